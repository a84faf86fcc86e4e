import numpy as np
import pytest

from rtctrl.sim.machine import _dynamics as dynamics
from rtctrl.sim.machine._aerodynamics import blade_loads
from rtctrl.sim.machine._integrator import correct, predict
from rtctrl.sim.machine._model import describe_model
from rtctrl.sim.machine._trim import trim
from rtctrl.turbine._catalogue import load_turbine
from rtctrl.turbine._steady import SteadyRotor


def at_rest(name, wind, overrides=None, step=0.0):
    steady = SteadyRotor(load_turbine(name, overrides))
    model, point = describe_model(steady, step), steady.operating_point(wind)
    state = (point.rotor_speed, point.pitch, point.generator_torque)
    return steady, model, trim(model, steady, wind, *map(float, state)), point


def poles(model, rotor):
    jacobian = np.zeros((dynamics.STATES, dynamics.STATES))
    for index in range(dynamics.STATES):
        for nudge in (1e-3, -1e-3):
            rotor.state[index] += nudge
            dynamics.derivative(model, rotor)
            jacobian[:, index] += rotor.rate / (2 * nudge)
            rotor.state[index] -= nudge
    return np.linalg.eigvals(jacobian)


@pytest.mark.parametrize("name", ["nrel5mw", "iea15mw"])
@pytest.mark.parametrize("wind", [5.0, 9.0, 12.0, 24.0])
def test_trimmed_rotor_rests_with_the_loads_of_the_tables(name, wind):
    steady, _, rotor, point = at_rest(name, wind, {"rotor.induction_lags": True})
    turbine = steady.turbine
    assert rotor.thrust == pytest.approx(point.thrust, rel=0.005)
    power = rotor.blade_torque.sum() * point.rotor_speed * turbine.efficiency
    assert power == pytest.approx(point.power, abs=0.003 * turbine.operation.rated_power)
    rotor.rate[dynamics.AZIMUTH] = 0.0
    assert np.abs(rotor.rate).max() < 0.3


def test_modes_lie_where_the_turbine_file_puts_them():
    steady, model, rotor, _ = at_rest("nrel5mw", 16.0)
    model.air.table[:] = 0.0
    found = np.abs(poles(model, rotor))
    turbine = steady.turbine
    for part in (
        turbine.tower.frequency,
        turbine.blade.flap_frequency,
        turbine.drivetrain.frequency,
    ):
        assert np.abs(found / part - 1).min() < 0.02


def test_air_damps_the_tower():
    steady, model, rotor, _ = at_rest("nrel5mw", 16.0)
    found = poles(model, rotor)
    nearest = found[np.argsort(np.abs(found - 1j * steady.turbine.tower.frequency))[:2]]
    side_side, fore_aft = np.sort(-nearest.real / np.abs(nearest))
    assert 0.002 < side_side < 0.01
    assert 0.04 < fore_aft < 0.15


def test_thrust_overshoots_a_pitch_step_while_the_induction_lags():
    steady, model, rotor, point = at_rest("nrel5mw", 9.0, {"rotor.induction_lags": True})
    speed, pitch = float(point.rotor_speed), np.radians(4.0)
    flow = 9.0 - rotor.state[dynamics.INDUCTION]
    at_once = 3 * blade_loads(model.air, flow, speed, pitch)[1] - point.thrust
    in_the_end = steady.load("thrust", 9.0, speed, pitch) - point.thrust
    assert at_once < 1.2 * in_the_end < 0


def test_integrator_neither_adds_nor_removes_tower_damping():
    steady, model, rotor, _ = at_rest("nrel5mw", 9.0)
    model.air.table[:], model.flap_coupling, model.top_slope = 0.0, 0.0, 0.0
    rotor.state[:], rotor.generator_torque = 0.0, 0.0
    rotor.state[dynamics.TOWER] = 1.0
    dynamics.derivative(model, rotor)
    for _ in range(200):
        predict(rotor, 0.05)
        correct(model, rotor, 0.05)
    tower, state = steady.turbine.tower, rotor.state
    amplitude = np.hypot(state[dynamics.TOWER], state[dynamics.VELOCITY] / tower.frequency)
    assert amplitude == pytest.approx(np.exp(-tower.damping * tower.frequency * 10.0), rel=0.01)


def test_shaft_too_stiff_for_the_step_is_rigid():
    assert at_rest("nrel5mw", 9.0, step=0.025)[1].shaft_stiffness > 0
    assert at_rest("nrel5mw", 9.0, {"drivetrain.frequency": 190}, 0.025)[1].shaft_stiffness == 0
