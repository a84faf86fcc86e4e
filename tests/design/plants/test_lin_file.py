"""The .lin reader on a rotor with a known fixed-frame model, and on published files."""

import numpy as np
import pytest

from rtctrl._errors import InputError
from rtctrl.design import read_linearisation
from rtctrl.openfast._reference import decks_in

SPEED, FLAP = 1.2, 4.0
INPUTS = [
    "IfW Extended input: horizontal wind speed (steady/uniform wind) (hub), m/s",
    "ED Extended input: collective blade-pitch command, rad",
    "ED Generator torque, Nm",
]
OUTPUTS = ["ED GenSpeed, (rpm)", "ED YawBrTAxp, (m/s^2)", "ED TwrBsMyt, (kN-m)"]


def write_rotor(path, azimuth, wind=16.0, blades=3, outputs=OUTPUTS):
    """Write undamped blades that the wind drives as a shear does, by the cosine of azimuth."""
    states = [
        f"ED {rate}flap DOF of blade {n} (internal DOF index = DOF_BF({n},1)), {unit}"
        for rate, unit in (("", "m"), ("First time derivative of ", "m/s"))
        for n in range(1, blades + 1)
    ]
    cos, zero = np.cos(azimuth + 2 * np.pi / blades * np.arange(blades)), np.zeros(blades)
    a = np.kron([[0, 1], [-(FLAP**2), 0]], np.eye(blades))
    b = np.column_stack([np.r_[zero, cos], np.r_[zero, zero + 1], np.r_[zero, zero]])
    c = np.array([np.r_[zero + 1, zero], np.r_[zero, zero], np.r_[cos, zero]])
    lines = [f"Rotor Speed: {SPEED} rad/s", f"Azimuth: {azimuth} rad"]
    counts = {"continuous states": len(states), "discrete states": 0, "constraint states": 0}
    lines += [f"Number of {k}: {n}" for k, n in (counts | {"inputs": 3, "outputs": 3}).items()]
    lines += ["Jacobians included in this file? No"]
    for title, names, flag in (
        ("continuous states", states, "T"),
        ("inputs", INPUTS, "F"),
        ("outputs", outputs, "F"),
    ):
        lines += [f"Order of {title}:", "Derivative Order", "-"]
        lines += [f"{i + 1} {wind} {flag} 2 {name}" for i, name in enumerate(names)]
    for name, matrix in zip("ABCD", (a, b, c, np.zeros((3, 3))), strict=True):
        lines += [f"{name}: {len(matrix)} x {matrix.shape[1]}"]
        lines += [" ".join(map(str, row)) for row in matrix]
    path.write_text("\n".join(lines) + "\n")
    return path


def test_rotating_blades_whirl_forwards_and_backwards(tmp_path):
    files = [write_rotor(tmp_path / f"{n}.lin", 0.3 + n) for n in range(4)]
    system = read_linearisation(files).system
    modes = np.sort(system.poles().imag)[3:]
    assert modes == pytest.approx([FLAP - SPEED, FLAP, FLAP + SPEED], rel=1e-6)
    assert system["generator_speed", "pitch"].dcgain() == pytest.approx(np.pi / 10 / FLAP**2)
    assert system["tower_moment", "wind"].dcgain() == pytest.approx(1500 / (FLAP**2 - SPEED**2))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"wind": 17.0}, "one operating point at a time"),
        ({"blades": 2}, "states differ"),
        ({"outputs": [*OUTPUTS[:2], "ED TwrBsMxt, (kN-m)"]}, "'TwrBsMyt' is missing; add it"),
    ],
)
def test_a_file_that_does_not_fit_is_named(tmp_path, change, message):
    files = [write_rotor(tmp_path / "a.lin", 0), write_rotor(tmp_path / "b.lin", 1, **change)]
    with pytest.raises(InputError, match=f"b.lin: .*{message}"):
        read_linearisation(files)


def test_two_blades_and_a_truncated_file_are_refused(tmp_path):
    path = write_rotor(tmp_path / "a.lin", 0, blades=2)
    with pytest.raises(InputError, match="three blades"):
        read_linearisation(path)
    path.write_text(path.read_text()[:-30])
    with pytest.raises(InputError, match="as OpenFAST wrote it"):
        read_linearisation(path)


@pytest.fixture
def published(rosco_folder):
    decks = decks_in(rosco_folder)
    return lambda wind: read_linearisation(sorted(decks.rglob(f"lin_{wind - 5:02}.*.lin")))


def test_published_floating_turbine_at_16_metres_a_second(published):
    plant = published(16)
    speed = 8  # the tenth state of the file, after the azimuth has gone
    assert (plant.wind_speed, np.degrees(plant.pitch)) == pytest.approx((16, 12.77), abs=0.01)
    assert plant.system.A[speed, speed] == pytest.approx(-0.156, rel=0.01)
    assert plant.system.B[speed] == pytest.approx([0.0154, -0.656, -3.14e-9], rel=0.01)
    assert plant.system.C[0, speed] == pytest.approx(1, rel=1e-3)
    assert plant.system.poles().real.max() < 1e-9


def test_a_closed_torque_law_is_opened(published):
    assert published(8).system.A[8, 8] == pytest.approx(-0.05, abs=0.01)
