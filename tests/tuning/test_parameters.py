from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtctrl._errors import InputError
from rtctrl.tuning._controller_file import load_controller, save_controller
from rtctrl.tuning._parameters import controller_parameters, find_controller
from rtctrl.tuning._rules import tune_pi
from rtctrl.tuning._sections import to_pi_and_sections
from rtctrl.tuning._shipped import default_warnings
from rtctrl.turbine._catalogue import load_turbine

SAMPLE = Path(__file__).parents[1] / "design" / "samples" / "controller-v1.yaml"
SIZE = st.floats(0.1, 20)
STABLE_ROOTS = st.one_of(
    SIZE.map(lambda size: [-size]),
    st.tuples(SIZE, SIZE).map(lambda z: [complex(-z[0], z[1]), complex(-z[0], -z[1])]),
)
ANY_ROOTS = st.one_of(STABLE_ROOTS, STABLE_ROOTS.map(lambda roots: [-root for root in roots]))


@given(st.lists(ANY_ROOTS, max_size=4), st.lists(STABLE_ROOTS, max_size=4), st.booleans())
def test_any_proper_controller_factors_into_pi_and_proper_sections(zeros, poles, integrates):
    poles = [root for roots in poles for root in roots] + [0.0] * integrates
    while sum(map(len, zeros)) > len(poles):
        zeros.pop()
    top = np.atleast_1d(np.poly([root for roots in zeros for root in roots]))
    top, bottom = top * np.sign(top[-1]), np.atleast_1d(np.poly(poles))
    kp, ki, sections = to_pi_and_sections(top, bottom)
    s = 1j * np.logspace(-2, 2, 9)
    chain = np.prod([np.polyval(row[:3], s) / np.polyval(row[3:], s) for row in sections], axis=0)
    assert (kp + ki / s) * chain == pytest.approx(np.polyval(top, s) / np.polyval(bottom, s))
    for row in sections:
        assert len(np.trim_zeros(row[:3], "f")) <= len(np.trim_zeros(row[3:], "f"))


def test_the_stored_version_1_file_opens_whole(tmp_path):
    p = controller_parameters(load_turbine("nrel5mw"), SAMPLE)
    assert p.schedule_pitch[: p.schedule_points] == [0.1, 0.4]
    assert p.pitch_kp[:2] + p.pitch_ki[:2] == pytest.approx([0.02, 0.005, 0.008, 0.002])
    assert (p.tower_limit, p.tower_filter[2], p.tower_filter[8]) == (0.05, 0.03, 0.0)
    save_controller(tmp_path / "copy.yaml", load_controller(SAMPLE))
    assert load_controller(tmp_path / "copy.yaml") == load_controller(SAMPLE)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("[1, 2, 0]", "[1, -2, 0]", "pole at 2"),
        ("[1, 2, 0]", "[1, 0, 0]", "single, integrator"),
        ("[0.03]", "[1, 1, 1]", "more zeros than poles"),
        ("[0.04, 0.016]", "[-0.04, -0.016]", "change its sign"),
        ("pitch: 0.4", "pitch: 0.05", "must rise"),
        ("tower.limit", "tower.limt", "Did you mean 'tower.limit'"),
        ("version: 1", "version: 4", "Upgrade"),
    ],
)
def test_a_bad_controller_file_is_refused_with_the_cause(tmp_path, old, new, cause):
    path = tmp_path / "bad.yaml"
    path.write_text(SAMPLE.read_text().replace(old, new))
    with pytest.raises(InputError, match=cause) as refusal:
        controller_parameters(load_turbine("nrel5mw"), path)
    assert "bad.yaml" in str(refusal.value)


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        ({"pac.delta_power": "lots"}, "not a number"),
        ({"pac.delta_power": float("nan")}, "outside"),
        ({"pac.delta_power": [1, 2]}, "one number"),
        ({"pac.enabled": 0.5}, "whole number"),
        ({"pitch.kp": [0.01]}, "has 7 values"),
        ({"pac.table_time": [0, 1], "pac.table_power": [0]}, "pac.table_power has 1 values"),
        ({"generator.min_speed": 500}, "must be below"),
    ],
)
def test_a_bad_override_is_refused_with_the_cause(overrides, cause):
    with pytest.raises(InputError, match=cause):
        controller_parameters(load_turbine("nrel5mw"), "pi", overrides)


def test_the_optimal_gain_is_close_to_the_published_one():
    # Jonkman et al. 2009: 0.0255764 N m / rpm^2.
    p = controller_parameters(load_turbine("nrel5mw"), "pi")
    assert p.torque_optimal_gain == pytest.approx(0.0255764 * (30 / np.pi) ** 2, rel=0.12)


def test_the_stored_version_2_file_opens_with_its_design_settings():
    controller = load_controller(SAMPLE.with_name("controller-v2.yaml"))
    assert (controller.design.travel, controller.design.uncertainty.delays) == (0.66, (0.025, 0.1))
    assert controller_parameters(load_turbine("nrel5mw"), controller).schedule_points == 7


def test_the_stored_version_3_file_opens_with_its_laws_for_loads():
    controller = load_controller(SAMPLE.with_name("controller-v3.yaml"))
    assert (controller.design.site.mean_wind, controller.design.ipc_travel) == (10, 1.5)
    p = controller_parameters(load_turbine("nrel5mw"), controller)
    assert (p.ipc_offset, p.thrust_gain, p.side_filter[1]) == (0.7359, 0.1721, 14780.8)


@pytest.mark.parametrize(
    ("key", "value", "covered"),
    [
        ("pitch.actuator_frequency", None, True),
        ("pitch.actuator_frequency", 6.0, True),
        ("operation.air_density", 1.15, True),
        ("name", "mine", True),
        ("pitch.actuator_frequency", 1.2, False),
        ("pitch.actuator_damping", 1.0, False),
        ("pitch.actuator_time_constant", 0.2, False),
        ("operation.air_density", 1.0, False),
        ("tower.frequency", 0.9, False),
    ],
)
def test_an_edit_that_the_shipped_design_does_not_cover_gives_the_pi(key, value, covered):
    edited = load_turbine("iea15mw", {key: value})
    shipped = find_controller(load_turbine("iea15mw"), "default")
    assert find_controller(edited, "default") == (shipped if covered else tune_pi(edited))
    assert [key in line for line in default_warnings(edited, "default")] == [True] * (not covered)
    assert default_warnings(edited, "pi") == []


def test_the_papers_controller_is_refused_for_another_turbine():
    with pytest.raises(InputError, match="designed for iea15mw"):
        controller_parameters(load_turbine("nrel5mw"), "paper")
