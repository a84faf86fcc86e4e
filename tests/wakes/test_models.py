import numba
import numpy as np
import pytest
from floris import FlorisModel

from rtctrl.farm._curves import Curves
from rtctrl.farm._steady_wakes import SteadyWakes
from rtctrl.wakes._catalogue import MODELS, WakeParameters, model_number, wake_model
from rtctrl.wakes._disc import NO_EFFECT, overlap
from rtctrl.wakes._effects import NO_WAKES, merge, merged_deficit, wake
from rtctrl.wakes._navier_stokes import FlowField


def source(name, expansion=None, yaw=0.0, ct=0.8, intensity=0.1):
    return 100.0, ct, yaw, intensity, intensity, expansion or wake_model(name).EXPANSION, 1.0


@pytest.mark.parametrize(
    ("name", "expansion", "deficit"),
    [
        ("frandsen", 0.25, 0.138),
        ("frandsen", 0.5, 0.085),
        ("frandsen", 1.0, 0.049),
        ("park", 0.5, (1 - 0.2**0.5) / 1.7**2),
    ],
)
def test_deficit_seven_diameters_behind_a_rotor(name, expansion, deficit):
    found = wake_model(name).wake(source(name, expansion), (700.0, 0.0, 0.0, 100.0, 0.0))
    assert (found[0], found[2]) == pytest.approx((deficit, 1.0), abs=1e-3)


@pytest.mark.parametrize("name", MODELS)
def test_every_model_keeps_the_interface(name):
    model, shed = wake_model(name), source(name)

    def at(left, yaw=0.0):
        return model.wake(source(name, yaw=yaw), (500.0, left, 0.0, 80.0, 0.0))

    assert at(model.reach(shed, 500.0) + 60.0)[0] < 0.01 * at(0.0)[0]
    assert at(1000.0) == NO_EFFECT
    assert model.reach(shed, 900.0) > model.reach(shed, 300.0)
    # A nacelle that is turned anticlockwise sends its wake to the right.
    assert at(-70.0, yaw=0.3)[0] < at(70.0, yaw=0.3)[0]
    compiled = numba.njit(lambda number, arguments: wake(number, arguments))
    found = compiled(model_number(name), (shed, (500.0, 30.0, 0.0, 80.0, 0.0)))
    assert found == pytest.approx(at(30.0))


@pytest.mark.parametrize(
    ("width", "offset"), [(200, 0), (200, 80), (200, -140), (60, 10), (99, 200)]
)
def test_overlap_equals_a_count_of_points(width, offset):
    y, z = np.meshgrid(*[np.linspace(-50, 50, 601)] * 2)
    inside = np.hypot(y - offset, z)[np.hypot(y, z) <= 50] <= width / 2
    assert overlap(100.0, width, offset) == pytest.approx(inside.mean(), abs=2e-3)


@pytest.mark.parametrize(("name", "deficit"), [("park", 0.5), ("gaussian", 0.3 + 0.7 * 0.4)])
def test_deficits_merge_by_their_models_rule_and_the_largest_turbulence_counts(name, deficit):
    model = model_number(name)
    merged = merge(model, merge(model, NO_WAKES, 0.3, 0.1, 1.0), 0.4, 0.05, 0.7)
    assert (merged_deficit(merged), merged[2]) == pytest.approx((deficit, 0.1))


@pytest.mark.parametrize("intensity", [0.06, 0.12])
@pytest.mark.parametrize("yaw", [0.0, 20.0, -20.0])
def test_the_gaussian_wake_is_that_of_floris(yaw, intensity):
    settings = FlorisModel.get_defaults()
    added = ("secondary_steering", "yaw_added_recovery", "transverse_velocities")
    settings["wake"] |= {f"enable_{name}": False for name in added}
    floris = FlorisModel(settings)
    inflow = {"wind_speeds": [8.0], "wind_directions": [270.0], "wind_shear": 0.0}
    floris.set(layout_x=[0.0], layout_y=[0.0], turbulence_intensities=[intensity], **inflow)
    floris.set(yaw_angles=[[yaw]])
    floris.run()
    ct, diameter = floris.get_turbine_thrust_coefficients()[0, 0], 125.88
    x, y = (diameter * grid.ravel() for grid in np.meshgrid([6.0, 10.0], np.linspace(-1, 1, 9)))
    theirs = 1 - floris.sample_flow_at_points(x, y, np.full(x.size, 90.0))[0] / 8
    # FLORIS's coefficient already holds the cosine that ours is multiplied by.
    shed = diameter, ct / np.cos(np.radians(yaw)), np.radians(yaw), intensity, intensity, 1.0, 1.0
    model = wake_model("gaussian")
    ours = [model.wake(shed, (a, -b, 0.0, 0.1, 0.0))[0] for a, b in zip(x, y, strict=True)]
    assert theirs.max() > 0.15
    assert ours == pytest.approx(theirs, abs=0.05 * theirs.max())


def test_a_row_at_horns_rev_has_the_measured_powers():
    # Power over the first turbine's at 270 +- 2.5 deg and 8 m/s, from PyWake's validation data.
    measured = [1, 0.697, 0.694, 0.688, 0.687, 0.677, 0.671, 0.662, 0.641, 0.629]
    winds = [4, 5, 6, 7, 8, 9]
    curves = Curves.from_power_curve(80.0, winds, [66, 154, 282, 460, 696, 996], [0.81] * 6)
    places = np.array([(560.0 * x, 560.0 * y) for y in range(3) for x in range(10)])
    turns = np.linspace(-15, 15, 31)
    model = WakeParameters.usual("gaussian")
    rows = [SteadyWakes(places, [curves] * 30, np.radians(270 + t), model, 0.056) for t in turns]
    powers = [wakes.solve(8.0).power[10:20] for wakes in rows]
    mean = np.average(powers, axis=0, weights=np.exp(-0.5 * turns**2 / (5**2 + 5**2 / 12)))
    assert np.abs(mean / mean[0] - measured)[1:].mean() < 0.05


def solved(yaw, ct=0.75):
    """Winds at a rotor, and at probes with no thrust: behind it, on its left and on its right."""
    places = np.array([0, 600, 600 + 60j, 600 - 60j, 1200])
    field = FlowField(places, np.full(5, 100.0), 8.0 + 0j)
    for _ in range(80):
        loading = np.array([0.5 * ct * field.rotor_winds()[0] ** 2, 0, 0, 0, 0])
        field.advance(5.0, 8.0 + 0j, loading, np.full(5, np.exp(1j * yaw)))
    return field.rotor_winds()


def test_the_solved_flow_has_a_wake_that_recovers_and_that_yaw_deflects():
    own, behind, left, right, far = solved(0.0)
    assert own == pytest.approx(8.0, rel=0.02)
    assert 8.0 * (1 - 0.75) ** 0.5 < behind < far < 7.5  # momentum theory's deepest wake
    assert left == pytest.approx(right, rel=0.02)
    _, _, left, right, _ = solved(0.35)
    assert left > right + 0.5
    assert solved(0.0, ct=0.0) == pytest.approx(8.0)
