"""The power adjusting controller, against the same wind without it."""

import numpy as np
import pytest

from rtctrl.core import _codes
from rtctrl.core.power._safe_zones import AMBER, BOUNDARY, GREEN, RED, locate_zone
from rtctrl.tuning._disc_average import averaged_torque_table
from rtctrl.turbine._catalogue import load_turbine
from tests.core.driving import Driver, changed
from tests.core.simulating import modes, simulate_case


def adjusted(speed, settings=None, **options):
    return simulate_case("nrel5mw", speed, settings, law="default", **options)


def mean(run, channel="GenPwr"):
    return run[channel][run["Time"] >= 60].mean()


def pulse(power, begin=60, end=160):
    return {"pac.table_time": [begin, begin, end, end], "pac.table_power": [0, power, power, 0]}


def flagged(run, flag):
    return run["PACFlags"].astype(int) & flag > 0


@pytest.mark.parametrize("speed", [9, 12, 16])
@pytest.mark.parametrize("share", [-0.1, -0.3])
def test_the_mean_delivered_change_is_within_5_percent(speed, share):
    without = mean(adjusted(speed))
    run = adjusted(speed, {"pac.delta_power": 1e3 * share * without})
    assert mean(run) - without == pytest.approx(share * without, rel=0.05)


def test_a_step_is_delivered_within_half_a_second():
    run = adjusted(16, pulse(-1.5e6), kind="steady", duration=61)
    assert run["GenPwr"][run["Time"] >= 60.5].max() < 5000 - 0.9 * 1500


def test_a_set_point_holds_while_the_wind_moves_under_it():
    run = adjusted(11, {"pac.power_limit": 1.2e6})
    assert np.std(run["AvailPwr"]) > 400
    assert np.sqrt(np.mean((run["GenPwr"][200:] - 1200) ** 2)) < 30


@pytest.mark.parametrize("speed", [6, 12, 20])
@pytest.mark.parametrize("settings", [{}, {"pac.power_limit": 6e6}])
def test_with_no_request_the_demands_are_exactly_those_without_a_pac(speed, settings):
    ours, without = adjusted(speed, settings), adjusted(speed, {"pac.enabled": 0})
    for channel in ("BldPitch1", "GenTq"):
        np.testing.assert_array_equal(ours[channel], without[channel])


@pytest.mark.parametrize("name", ["nrel5mw", "iea15mw"])
@pytest.mark.parametrize("speed", [7, 9, 12, 18])
@pytest.mark.parametrize(("share", "priority"), [(-1.2, 0), (0.2, 0), (0.2, 1)])
def test_extreme_requests_and_their_release_are_safe(name, speed, share, priority):
    operation = load_turbine(name).operation
    settings = pulse(share * operation.rated_power) | {"pac.priority": priority}
    run, without = (
        simulate_case(name, speed, s, duration=420, law="default") for s in (settings, {})
    )
    assert modes(run) == [_codes.PRODUCING]
    assert run["RotSpeed"].max() * np.pi / 30 < 1.2 * operation.rated_speed
    assert np.min(run["RotSpeed"] / without["RotSpeed"]) > 0.7
    assert not flagged(run, _codes.FLAG_ACTIVE)[-1]
    assert run["RotSpeed"][-1] == pytest.approx(without["RotSpeed"][-1], rel=0.01)


def test_more_power_below_rated_is_borrowed_once_and_paid_back_without_a_bump():
    run = adjusted(8, pulse(3e5, end=400), kind="steady", duration=400)
    time, gain = run["Time"], run["GenPwr"] - run["GenPwr"][1100:1200].mean()
    assert gain[(time > 61) & (time < 63)] == pytest.approx(300, abs=30)
    assert flagged(run, _codes.FLAG_RECOVERING).any()
    assert gain.min() < -100
    ended = np.flatnonzero(flagged(run, _codes.FLAG_ACTIVE))[-1]
    assert time[ended] < 200
    assert np.abs(gain[ended - 20 :]).max() < 30


@pytest.mark.parametrize("speed", [9, 16])
@pytest.mark.parametrize("factor", [0.9, 1.1])
def test_tables_10_percent_wrong_leave_the_loop_stable(speed, factor):
    tables = load_turbine("nrel5mw").tables
    wrong = {"rotor.torque_coefficients": factor * np.array(tables.torque)}
    without = adjusted(speed)
    run = adjusted(speed, wrong | {"pac.delta_power": -300 * mean(without)})
    assert mean(run, "AvailPwr") == pytest.approx(mean(without), rel=0.04)
    assert np.std(run["GenSpeed"][1200:] - without["GenSpeed"][1200:]) < 20


@pytest.mark.parametrize(
    ("speed", "torque_over_optimal", "zone"),
    [
        (0.8, 1.0, GREEN),
        (0.7, 1.45, -AMBER),
        (0.7, 1.65, -RED),
        (0.7, 2.0, -BOUNDARY),
        (1.15, 0.5, AMBER),
        (1.19, 0.5, RED),
        (1.23, 0.5, BOUNDARY),
    ],
)
def test_zones(tuned, speed, torque_over_optimal, zone):
    speed *= tuned.generator_rated_speed
    torque = torque_over_optimal * tuned.torque_optimal_gain * speed**2
    assert locate_zone(tuned, speed, torque) == zone


@pytest.mark.parametrize(
    ("power", "measured", "seconds", "cause"),
    [
        (-1e6, {}, 0.1, _codes.REFUSED_RATE),
        (-1e6, {}, 1.0, _codes.REFUSED_NOTHING),
        (-9e6, {}, 1.0, _codes.REFUSED_POWER),
        (1e6, {}, 1.0, _codes.REFUSED_TORQUE),
        (-1e6, {"generator_speed": 147.0}, 0.5, _codes.REFUSED_ZONE),
        (1e5, {"generator_speed": 55.0, "blade_pitch": 0.0}, 0.5, _codes.REFUSED_WIND),
        (-1e6, {"operator_stop": 1}, 0.5, _codes.REFUSED_MODE),
    ],
)
def test_a_refusal_names_its_cause(tuned, power, measured, seconds, cause):
    driver = Driver(changed(tuned, pac_delta_power=power), **measured)
    assert driver.run(seconds).pac_refusal == cause


@pytest.mark.parametrize("factor", [0.9, 1.1])
def test_the_anemometer_corrects_a_rotor_table_that_is_wrong(nrel, factor):
    def power(settings):
        run = adjusted(9, settings, duration=3000)
        return run["GenPwr"][run["Time"] > 1500].mean()

    wrong = {"rotor.torque_coefficients": factor * averaged_torque_table(nrel)}
    wrong |= {"rotor.thrust_coefficients": factor * np.array(nrel.tables.thrust)}
    asked, free = wrong | {"pac.delta_power": -5e5}, power({})
    assert free - power(asked) != pytest.approx(500, rel=0.05)
    assert free - power(asked | {"estimator.anemometer_time": 600}) == pytest.approx(500, rel=0.02)
