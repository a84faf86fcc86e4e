import numpy as np
import pytest

from rtctrl.core import _codes
from tests.core.driving import STEP, Driver, changed
from tests.core.simulating import simulate_case


class Nacelle:
    """Turns as the core demands. Angles are in deg, and the host wraps them as a sensor would."""

    def __init__(self, parameters, heading=0.0, **settings):
        self.heading, self.random = heading, np.random.default_rng(1)
        parameters = changed(parameters, yaw_enabled=1, **settings)
        self.driver = Driver(parameters, heading=np.radians(heading))

    def run(self, seconds, wind, moves=True, **measured):
        rates = []
        for _ in range(round(seconds / STEP)):
            error = (wind - self.heading + self.random.normal(0, 3) + 180) % 360 - 180
            angles = {"heading": np.radians(self.heading % 360), "yaw_error": np.radians(error)}
            rates.append(np.degrees(self.driver.step(**angles | measured).yaw_rate))
            self.heading += moves * rates[-1] * STEP
        return np.array(rates)


@pytest.mark.parametrize(("heading", "wind"), [(0, 20), (350, 370), (10, -10), (170, 190)])
def test_it_turns_the_short_way_at_its_rate_and_stops_in_the_wind(tuned, heading, wind):
    nacelle = Nacelle(tuned, heading)
    rates = nacelle.run(150, wind)
    assert nacelle.heading == pytest.approx(wind, abs=2)
    assert sorted(set(rates * np.sign(wind - heading))) == [0, np.degrees(tuned.yaw_rate)]
    assert rates[-1] == 0


def test_a_small_error_causes_no_travel(tuned):
    assert not Nacelle(tuned).run(200, 2).any()


def test_the_farms_offset_is_followed_until_the_link_is_stale(tuned):
    nacelle = Nacelle(tuned, link_period=1.0)
    nacelle.run(100, 0, request_kind=_codes.REQUEST_CHANGE, request_yaw=np.radians(15))
    assert nacelle.heading == pytest.approx(15, abs=1)
    nacelle.run(100, 0)
    assert nacelle.heading == pytest.approx(0, abs=1)


@pytest.mark.parametrize("reading", [np.nan, 0.5])
def test_a_failed_vane_does_not_drive_the_nacelle_away(tuned, reading):
    nacelle = Nacelle(tuned)
    nacelle.run(30, 0)
    assert nacelle.run(200, 0, yaw_error=reading)[-1] == 0
    assert abs(nacelle.heading) < 3
    assert nacelle.driver.d.supervisor_bad_sensors == _codes.BAD_VANE


def test_a_host_that_does_not_turn_the_nacelle_is_told(tuned):
    nacelle = Nacelle(tuned)
    nacelle.run(60, 20, moves=False)
    assert nacelle.driver.d.ignored_demands == _codes.IGNORED_YAW


def test_an_offset_costs_power_as_in_openfast_and_the_estimate_keeps_the_true_wind():
    straight, yawed = (
        simulate_case("nrel5mw", 8, {"yaw.enabled": 1, "yaw.offset": offset}, 300, kind="steady")
        for offset in (0.0, np.radians(20))
    )
    assert yawed["NacYaw"][-1] == pytest.approx(20, abs=0.5)
    # OpenFAST's NREL 5 MW follows this power of the cosine up to 30 deg.
    ratio = yawed["GenPwr"][-800:].mean() / straight["GenPwr"][-800:].mean()
    assert ratio == pytest.approx(np.cos(np.radians(20)) ** 2.8, rel=0.02)
    assert yawed["WindEst"][-800:].mean() == pytest.approx(8, rel=0.02)
