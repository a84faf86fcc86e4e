"""The supervisor against faults of the plant, which it has to find by itself."""

import math

import numpy as np
import pytest

import rtctrl
from rtctrl.core._codes import (
    GRID_LOSS,
    MISALIGNED,
    PARKED,
    PITCH_FAULT,
    PRODUCING,
    STARTING,
    STOPPING,
    STORM,
)
from tests.core.driving import STEP, Driver, changed
from tests.core.simulating import modes, simulate_case

TURBINES = ["nrel5mw", "iea15mw"]


def first_time(run, mode):
    return run["Time"][run["CtrlMode"] == mode][0]


@pytest.mark.parametrize("name", TURBINES)
def test_a_lost_grid_stops_the_turbine_until_it_is_back(name):
    loss = {"kind": "grid-loss", "at": 30, "until": 200}
    run = simulate_case(name, 16, duration=500, faults=[loss], kind="steady")
    assert [m for m in modes(run) if m != PARKED] == [PRODUCING, GRID_LOSS, STARTING, PRODUCING]
    assert first_time(run, GRID_LOSS) == pytest.approx(30.25, abs=0.06)
    assert 200 < first_time(run, STARTING) < 201
    assert not run["AvailPwr"][run["CtrlMode"] == GRID_LOSS].any()
    assert run["WindEst"][run["Time"] == 36] == pytest.approx(run["WindEst"][500], abs=1.5)
    assert run["GenPwr"][-1] == pytest.approx(run["GenPwr"][500], rel=0.03)


def test_a_short_dip_of_the_grid_is_ridden_through():
    dip = {"kind": "grid-loss", "at": 30, "until": 30.15}
    assert modes(simulate_case("nrel5mw", 16, duration=60, faults=[dip])) == [PRODUCING]


@pytest.mark.parametrize(("shaft_power", "mode"), [(0.0, PRODUCING), (5e6, GRID_LOSS)])
def test_no_torque_at_all_is_a_fault_only_in_a_host_that_measures(tuned, shaft_power, mode):
    assert Driver(tuned).run(2, generator_torque=0, shaft_power=shaft_power).supervisor_mode == mode


def test_the_farm_keeps_its_reserve_without_a_turbine(tmp_path):
    case = {"duration": 240, "transient": 120, "wind.speed": 16, "wind.kind": "steady"}
    case |= {"farm.power": None, "farm.reserve": 0.2, "farm.strategy": "even"}
    case |= {"output.report": False, "faults": [{"kind": "grid-loss", "at": 60, "turbine": 2}]}
    metrics = rtctrl.run("row3", tmp_path / "run", settings=case).summary["metrics"]
    assert (metrics["power"], metrics["trips"]) == (pytest.approx(0.8 * 2 * 5000, rel=0.02), 1)


@pytest.mark.parametrize("name", TURBINES)
@pytest.mark.parametrize("blade", [2, "all"])
@pytest.mark.parametrize("kind", ["stuck-blade", "pitch-runaway", "frozen-pitch-sensor"])
def test_a_pitch_fault_is_found(name, kind, blade):
    fault = {"kind": kind, "at": 64, "blade": blade}
    can_feather = blade == 2 or kind == "frozen-pitch-sensor"
    run = simulate_case(
        name,
        16,
        duration=160 if can_feather else 85,
        faults=[fault],
        kind="ramp",
        length=30,
        change=6,
    )
    assert modes(run)[:2] == [PRODUCING, PITCH_FAULT]
    assert first_time(run, PITCH_FAULT) < (68 if kind == "pitch-runaway" else 85)
    if can_feather:
        assert run["RotSpeed"].max() < 1.3 * run["RotSpeed"][0]  # the limit of `verify`
        assert run["RotSpeed"][-1] < 0.4 * run["RotSpeed"][0]


@pytest.mark.parametrize(("speed", "pitch"), [(1.0, math.pi / 2), (130.0, 0.1)])
def test_the_demand_waits_for_blades_that_the_host_holds(tuned, speed, pitch):
    driver = Driver(tuned, generator_speed=speed, blade_pitch=pitch)
    held = driver.run(60, blade_pitch=pitch)
    assert (held.pitch, held.pitch_held) == (pytest.approx(pitch, abs=0.0045), 1)
    released = [held.pitch, *(driver.step().pitch for _ in range(200))]
    assert np.abs(np.diff(released)).max() <= tuned.pitch_rate * STEP * 1.001
    assert abs(released[-1] - pitch) > 0.02
    assert driver.d.supervisor_mode in (STARTING, PRODUCING)


def test_a_short_override_ends_without_a_bump_and_a_long_one_in_a_stop(tuned):
    driver = Driver(tuned, generator_speed=130.0)
    pitch = driver.run(3).pitch
    assert driver.run(9, blade_pitch=pitch).pitch == pytest.approx(pitch, abs=0.0045)
    assert (driver.run(2).supervisor_mode, driver.d.pitch_held) == (PRODUCING, 0)
    assert driver.run(20, blade_pitch=driver.d.pitch).supervisor_mode == PITCH_FAULT


@pytest.mark.parametrize(("speed", "error"), [(10, 68), (10, -175), (25, -50)])
def test_a_large_yaw_error_stops_the_turbine_until_the_wind_is_back(speed, error):
    table = [[20, speed, 0], [21, speed, error], [200, speed, error], [201, speed, 0]]
    run = simulate_case("nrel5mw", speed, duration=400, kind="table", table=table)
    assert [mode for mode in modes(run) if mode != PARKED][-3:] == [MISALIGNED, STARTING, PRODUCING]
    assert first_time(run, MISALIGNED) < (60 if speed == 10 else 25)
    assert run["Time"][run["CtrlMode"] == MISALIGNED][-1] > 200


def test_a_moderate_yaw_error_is_no_fault():
    assert modes(simulate_case("nrel5mw", 20, duration=200, yaw_error=30)) == [PRODUCING]


def test_each_check_can_be_turned_off(tuned):
    off = changed(
        tuned, supervisor_grid_time=0.0, supervisor_pitch_error=0.0, supervisor_yaw_error=0.0
    )
    faults = {"generator_torque": 0, "shaft_power": 1, "pitch_spread": 1, "yaw_error": 1.5}
    assert Driver(off).run(20, hub_wind=20, **faults).supervisor_mode == PRODUCING


@pytest.mark.parametrize(("speed", "last"), [(25, PRODUCING), (27, PARKED)])
def test_no_start_above_cut_out(speed, last):
    assert (
        modes(simulate_case("nrel5mw", speed, None, 200, "standstill", kind="steady"))[-1] == last
    )


def test_a_fault_in_a_storm_does_not_end_the_wait_for_calm():
    table = [[0, 24], [1, 34], [200, 34], [201, 24]]
    blind = {"supervisor.restart_delay": 5}
    loss = {"kind": "grid-loss", "at": 20, "until": 250}
    run = simulate_case("nrel5mw", 24, blind, 900, faults=[loss], kind="table", table=table)
    assert modes(run) == [PRODUCING, GRID_LOSS, STORM]


@pytest.mark.parametrize("name", TURBINES)
def test_the_tower_damper_works_on_through_a_stop(name):
    def ringing(gain):
        run = simulate_case(name, 13, {"tower.gain": gain}, 70, stops=((40, 70),), kind="steady")
        assert modes(run) == [PRODUCING, STOPPING]
        assert np.diff(run["BldPitch1"][run["Time"] > 42]).min() > -1e-3
        return run["YawBrTAxp"][run["Time"] > 43].std()

    assert ringing(1) < 0.9 * ringing(0)


def test_the_tower_is_still_soon_after_a_grid_loss_in_a_gust():
    loss = {"kind": "grid-loss", "at": 64}
    run = simulate_case("nrel5mw", 13.7, None, 110, law="default", faults=[loss], kind="eog")
    assert np.ptp(run["TwrBsMyt"][run["Time"] > 100]) < 0.2 * np.ptp(run["TwrBsMyt"])
    assert run["BldPitch1"][-1] == pytest.approx(90, abs=0.1)


def test_extra_pitch_lowers_the_peak_speed_in_extreme_turbulence():
    def peak(settings):
        run = simulate_case("iea15mw", 23, settings, law="default", turbulence_model="extreme")
        return run["RotSpeed"].max() / 7.56

    assert peak(None) < min(peak({"overspeed.level": 3}) - 0.01, 1.2)
