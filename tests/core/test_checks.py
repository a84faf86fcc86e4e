import pytest

from rtctrl.core._checks import PROBLEMS, find_problem
from tests.core.driving import changed

BREAKS = [
    ("step", {}, 0.0),
    ("generator.min_speed", {"generator_min_speed": 200.0}, 0.01),
    ("pitch.max", {"pitch_max": -0.1}, 0.01),
    ("torque.max", {"torque_max": 4e4}, 0.01),
    ("schedule.pitch", {"schedule_pitch": [0.3, 0.2]}, 0.01),
    ("shaving.wind", {"shaving_wind": [3.0, 3.0]}, 0.01),
    ("rotor.tsr", {"rotor_tsr": [3.0, 2.0]}, 0.01),
    ("rotor.pitch", {"rotor_pitch": [0.3, 0.2]}, 0.01),
    ("pac.table_time", {"pac_table_points": 2, "pac_table_time": [2.0, 1.0]}, 0.01),
    ("pitch.filter", {"pitch_filter": [0, 0, 1, 1, -1, 1]}, 0.01),
    ("pitch.filter", {"pitch_filter": [1, 0, 1, 0, 1, 1]}, 0.01),
    ("pitch.filter", {"pitch_filter": [0, 0, 1, 1, 10, 1e6]}, 0.01),
    ("tower.filter", {"tower_filter": [0, 0, 1, 0, 1, 0]}, 0.01),
    ("floating.filter", {"floating_sections": 1, "floating_filter": [0, 0, 1, 1, 0, 1]}, 0.01),
    ("torque.filter_frequency", {"torque_filter_frequency": 400.0}, 0.01),
    ("drivetrain.damper_frequency", {}, 0.2),
    ("estimator.bandwidth", {"estimator_bandwidth": 20.0}, 0.05),
    ("supervisor.calm_wind", {"supervisor_calm_wind": 40.0}, 0.01),
    ("link.period", {"link_period": 1.005}, 0.01),
    ("side.filter", {"side_filter": [0, 0, 1, 1, -1, 1]}, 0.01),
    ("ipc.gain", {"ipc_enabled": 1, "ipc_gain": 0.0}, 0.01),
    ("exclusion.high", {"exclusion_low": 90.0, "exclusion_high": 80.0}, 0.01),
    ("yaw.offset", {"yaw_offset": 0.1}, 0.01),
]


@pytest.mark.parametrize(("key", "values", "step"), BREAKS)
def test_each_rule_names_its_key(tuned, key, values, step):
    assert PROBLEMS[find_problem(changed(tuned, **values), step)][0] == key


def test_every_rule_is_tried():
    assert {key for key, _, _ in BREAKS} == {key for key, _ in PROBLEMS[1:]}


@pytest.mark.parametrize("step", [0.001, 0.00625, 0.0125, 0.05])
def test_the_tuned_controller_suits_the_usual_steps(tuned, step):
    assert find_problem(changed(tuned, link_period=3.0), step) == 0
