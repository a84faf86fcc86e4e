import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rtctrl.core import _codes
from rtctrl.core._controller import start
from rtctrl.core._declare import fields
from rtctrl.core._records import Demands, Measurements, State
from tests.core.driving import STEP, Driver, changed

ANYTHING = st.floats()


def mostly(low, high):
    return st.one_of(st.floats(low, high), st.floats(low, high), ANYTHING)


MEASURED = st.fixed_dictionaries(
    {"generator_speed": mostly(0, 150)},
    optional={
        "host_time": ANYTHING,
        "generator_torque": mostly(0, 5e4),
        "generator_power": mostly(0, 6e6),
        "rotor_speed": mostly(0, 1.6),
        "blade_pitch": mostly(0, 0.6),
        "tower_acceleration": mostly(-30, 30),
        "nacelle_acceleration": mostly(-5, 5),
        "hub_wind": mostly(0, 40),
        "yaw_error": mostly(-4, 4),
        "pitch_spread": mostly(0, 0.04),
        "shaft_power": ANYTHING,
        "operator_stop": st.integers(-1, 1),
        "request_kind": st.integers(-1, 3),
        "request_power": mostly(-6e6, 6e6),
        "request_priority": st.integers(0, 1),
    },
)


def assert_sound(p, demands):
    assert all(math.isfinite(value) for value in vars(demands).values())
    assert p.pitch_min <= demands.pitch <= p.pitch_max
    assert 0 <= demands.torque <= p.torque_max


@settings(max_examples=120)
@given(MEASURED, st.lists(st.tuples(MEASURED, st.integers(1, 150)), min_size=1, max_size=8))
def test_any_inputs_give_finite_demands_within_position_and_rate_limits(tuned, first, later):
    driver = Driver(tuned, **first)
    assert_sound(tuned, driver.d)
    for measured, calls in later:
        for _ in range(calls):
            pitch, torque = driver.d.pitch, driver.d.torque
            demands = driver.step(**measured)
            assert abs(demands.pitch - pitch) <= tuned.pitch_rate * STEP * (1 + 1e-9)
            assert abs(demands.torque - torque) <= tuned.torque_rate * STEP * (1 + 1e-9)
        assert_sound(tuned, driver.d)


@given(ANYTHING)
def test_any_time_step_gives_sound_demands(tuned, step):
    assert_sound(tuned, Driver(tuned, host_step=step).run(1.0))


@pytest.mark.parametrize(
    ("speed", "pitch", "torque"), [(122.9, 0.25, 43093), (126, 0.1, 42000), (95, 0.0, 21000)]
)
def test_the_start_is_bumpless(tuned, speed, pitch, torque):
    driver = Driver(tuned, generator_speed=speed, blade_pitch=pitch, generator_torque=torque)
    assert (driver.d.pitch, driver.d.torque) == (pitch, torque)
    demands = driver.step()
    assert demands.pitch == pytest.approx(pitch, abs=0.2 * tuned.pitch_rate * STEP)
    assert demands.torque == pytest.approx(torque, rel=0.005)


def test_the_start_forgets_all_earlier_state(tuned):
    fresh, used = Driver(tuned), Driver(tuned)
    for field in fields(State):
        litter = [7.0] * field.capacity if field.kind == "array" else 7
        setattr(used.s, field.name, litter)
    used.d = Demands()
    start(tuned, used.s, Measurements(**vars(fresh.m)), used.d)
    request = {"request_kind": 1, "request_power": -1e6, "tower_acceleration": 0.1}
    assert used.d == fresh.d
    assert used.run(2.0, **request) == fresh.run(2.0, **request)


@pytest.mark.parametrize(
    "fault", [{"generator_speed": math.nan}, {"blade_pitch": math.inf}, {"rotor_speed": 0.9}]
)
def test_a_sensor_fault_is_held_briefly_then_feathers(tuned, fault):
    driver = Driver(tuned)
    held = driver.run(0.9 * tuned.supervisor_hold_time, **fault)
    assert held.supervisor_mode == _codes.PRODUCING
    assert held.supervisor_bad_sensors
    assert held.pitch == pytest.approx(0.2, abs=1e-3)
    stopped = driver.run(15.0, **fault)
    assert stopped.supervisor_mode == _codes.SENSOR_FAULT
    assert (stopped.pitch, stopped.torque) == (tuned.pitch_max, 0.0)
    sound = {"generator_speed": 1.0, "rotor_speed": 0.0}
    assert driver.run(tuned.supervisor_restart_delay, **sound).supervisor_mode == _codes.STARTING


def test_a_bad_accelerometer_only_silences_the_damper(tuned):
    demands = Driver(tuned).run(5.0, tower_acceleration=math.nan)
    assert (demands.supervisor_mode, demands.damper_pitch) == (_codes.PRODUCING, 0.0)
    assert demands.supervisor_bad_sensors == _codes.BAD_ACCELERATION


@pytest.mark.parametrize(("auto_reset", "mode"), [(0, _codes.TRIPPED), (1, _codes.STARTING)])
def test_a_trip_latches_unless_it_may_reset_itself(tuned, auto_reset, mode):
    driver = Driver(changed(tuned, supervisor_auto_reset=auto_reset))
    assert driver.step(generator_speed=200.0).supervisor_mode == _codes.PRODUCING
    assert driver.run(1.0, generator_speed=160.0).supervisor_mode == _codes.TRIPPED
    assert driver.run(70.0, generator_speed=1.0).supervisor_mode == mode
    assert driver.run(15.0, operator_stop=1).supervisor_mode == _codes.PARKED


def test_the_integrator_does_not_wind_up_at_fine_pitch(tuned):
    p = changed(tuned, shaving_points=0)
    driver = Driver(p, blade_pitch=0.0, generator_speed=100.0)
    driver.run(60.0)
    assert driver.run(2.0, generator_speed=130.0).pitch > 0.02
