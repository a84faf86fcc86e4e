"""The core on the built-in simulator."""

from functools import cache

import numpy as np
import pytest
from scipy.signal import welch

from rtctrl.core import _codes
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine
from rtctrl.turbine._steady import SteadyRotor
from tests.core.simulating import modes, simulate_case


@cache
def steady_rotor(name):
    return SteadyRotor(load_turbine(name))


@pytest.mark.parametrize("name", ["nrel5mw", "iea15mw"])
@pytest.mark.parametrize("speed", [5.5, 8, 10.5, 14, 24])
def test_steady_wind_settles_on_the_power_curve(name, speed):
    run, point = (
        simulate_case(name, speed, kind="steady"),
        steady_rotor(name).operating_point(speed),
    )
    assert run["GenPwr"][-1200:].mean() * 1e3 == pytest.approx(point.power, rel=0.02)
    assert run["RotSpeed"][-1200:].mean() * np.pi / 30 == pytest.approx(point.rotor_speed, rel=0.02)
    assert run["WindEst"][-1200:].mean() == pytest.approx(speed, rel=0.02)


@pytest.mark.parametrize("speed", [7, 12, 20])
def test_the_wind_estimate_follows_the_rotor_wind(speed):
    run = simulate_case("nrel5mw", speed)
    assert np.std(run["WindEst"] - run["RtVAvgxh"]) < 0.35 * np.std(run["RtVAvgxh"])


def test_peak_shaving_lowers_the_peak_of_thrust():
    ramp = {"kind": "ramp", "change": 5, "start": 10, "length": 600}
    shaved, plain = (
        simulate_case("nrel5mw", 9, settings, **ramp)["RtAeroFxh"].max()
        for settings in ({}, {"shaving.points": 0})
    )
    assert shaved / plain == pytest.approx(load_turbine("nrel5mw").operation.peak_shaving, abs=0.06)


@pytest.mark.parametrize(
    ("off", "channel", "part"),
    [("tower.gain", "YawBrTAxp", "tower"), ("drivetrain.damper_gain", "RotTorq", "drivetrain")],
)
def test_each_damper_calms_its_mode(off, channel, part):
    mode = getattr(load_turbine("nrel5mw"), part).frequency / (2 * np.pi)
    energies = []
    for settings in ({}, {off: 0}):
        frequency, density = welch(
            simulate_case("nrel5mw", 16, settings)[channel], fs=20, nperseg=2048
        )
        energies.append(density[np.abs(frequency / mode - 1) < 0.1].sum())
    assert energies[0] < 0.8 * energies[1]


@pytest.mark.parametrize("name", ["nrel5mw", "iea15mw"])
@pytest.mark.parametrize("speed", [6, 12, 22])
def test_start_stop_and_start_again(name, speed):
    run = simulate_case(name, speed, start="standstill", stops=((250, 380),))
    cycle = [_codes.STARTING, _codes.PRODUCING]
    assert modes(run) == [_codes.PARKED, *cycle, _codes.STOPPING, _codes.PARKED, *cycle]
    rated_rpm = load_turbine(name).operation.rated_speed * 30 / np.pi
    assert run["RotSpeed"].max() < 1.2 * rated_rpm
    assert abs(run["RotSpeed"][run["Time"] < 380][-1]) < 0.1 * rated_rpm
    assert run["GenPwr"][-1] > 0


def test_a_storm_stops_the_turbine_until_the_wind_is_well_down():
    table = [[0, 20], [50, 33], [400, 33], [450, 25], [900, 25], [950, 18]]
    run = simulate_case("nrel5mw", 20, kind="table", table=table, duration=1300)
    restart = [_codes.PARKED, _codes.STARTING, _codes.PRODUCING]
    assert modes(run) in ([_codes.PRODUCING, _codes.STORM, *restart[skip:]] for skip in (0, 1))
    assert np.all(run["GenPwr"][(run["Time"] > 400) & (run["Time"] < 900)] == 0)


def test_a_mean_wind_at_cut_out_is_no_storm():
    assert modes(simulate_case("iea15mw", 25)) == [_codes.PRODUCING]


def test_a_runaway_rotor_trips_and_is_brought_to_rest():
    dead_loop = {
        "pitch.kp": [0] * 7,
        "pitch.ki": [0] * 7,
        "shaving.points": 0,
        "overspeed.level": 3,
    }
    run = simulate_case("nrel5mw", 13, dead_loop, kind="ramp", change=8, length=60, duration=200)
    assert modes(run) == [_codes.PRODUCING, _codes.TRIPPED]
    p = controller_parameters(load_turbine("nrel5mw"), "pi")
    assert (
        run["GenSpeed"].max() * np.pi / 30 < 1.05 * p.supervisor_overspeed * p.generator_rated_speed
    )
    assert run["RotSpeed"][-1] < 1.0


def test_a_lull_in_high_wind_keeps_the_rated_torque():
    lull = [[0, 25], [20, 25], [23, 19], [60, 19]]
    run = simulate_case(
        "iea15mw", 25, {"side.gain": 0}, 60, law="default", kind="table", table=lull
    )
    assert run["GenSpeed"].min() < 0.82 * 7.56
    assert run["GenTq"].min() == pytest.approx(run["GenTq"][0], rel=1e-3)
