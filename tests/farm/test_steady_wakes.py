import numpy as np
import pytest

from rtctrl.farm._curves import (
    OUTPUTS,
    WINDS,
    Curves,
    disc_power_coefficient,
    disc_thrust_coefficient,
)
from rtctrl.farm._steady_wakes import SteadyWakes
from rtctrl.turbine._steady import SteadyRotor
from rtctrl.wakes._catalogue import WakeParameters

FRANDSEN, GAUSSIAN = WakeParameters.usual("frandsen"), WakeParameters.usual("gaussian")
CUBIC = Curves.from_power_curve(100.0, WINDS, 1e3 * WINDS**3, np.full(WINDS.size, 0.8))


def test_disc_thrust_inverts_disc_power():
    ct = np.linspace(0, 8 / 9, 50)
    assert disc_thrust_coefficient(disc_power_coefficient(ct)) == pytest.approx(ct, abs=1e-7)


def test_a_row_merges_its_wakes_as_a_sum_of_squares():
    positions = np.array([[0.0, 0.0], [700.0, 0.0], [1400.0, 0.0]])
    flow = SteadyWakes(positions, [CUBIC] * 3, np.radians(270), FRANDSEN, 0.1).solve(10.0)
    beta = (1 + 0.2**0.5) / (2 * 0.2**0.5)
    near, far = (0.5 - 0.5 * (1 - 1.6 / (beta + 0.5 * s)) ** 0.5 for s in (7, 14))
    assert flow.wind == pytest.approx(10 * (1 - np.array([0, near, np.hypot(near, far)])))
    assert flow.added_turbulence[1:] == pytest.approx(1 / (1.5 + 0.8 * 7 / 0.8**0.5))


def test_turning_farm_and_wind_together_changes_nothing():
    positions = np.random.default_rng(1).uniform(0, 3000, (20, 2))
    turn = np.radians(37)
    turned = positions @ np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
    before = SteadyWakes(positions, [CUBIC] * 20, 0.3, GAUSSIAN, 0.1).solve(9.0).power
    assert before.min() < 0.9 * before.max()
    after = SteadyWakes(turned, [CUBIC] * 20, 0.3 + turn, GAUSSIAN, 0.1).solve(9.0).power
    assert after == pytest.approx(before)


def test_turbines_abreast_lose_nothing(make_farm):
    assert make_farm(direction=90).wakes.solve(9.0).wind == pytest.approx(9.0)


def test_curtailing_weakens_the_wake_and_cases_broadcast(make_farm):
    flow = make_farm().wakes.solve([9.0, 9.0], output=[[1, 1, 1], [0.5, 1, 1]])
    assert flow.power[1, 0] == pytest.approx(0.5 * flow.power[0, 0])
    assert flow.wind[1, 1] > flow.wind[0, 1] + 0.3


@pytest.mark.parametrize("wind", [8.0, 11.0, 16.0])
def test_curves_agree_with_the_rotor_solved_directly(make_farm, wind):
    farm = make_farm()
    curves, row = farm.curves[0], np.flatnonzero(wind == WINDS)[0]
    point = SteadyRotor(farm.turbines[0]).operating_point(wind, OUTPUTS[24] * curves.power[row])
    assert curves.thrust[row, 24] == pytest.approx(point.thrust, rel=5e-3)
