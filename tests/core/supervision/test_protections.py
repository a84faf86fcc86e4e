"""Protections against real sensors: each must act on its fault, say so, and do no harm."""

import math
from pathlib import Path

import numpy as np
import pytest

import rtctrl
from rtctrl.core import _codes
from rtctrl.fatigue._damage import equivalent_load
from tests.core.driving import STEP, Driver, changed
from tests.core.simulating import modes


def run(name, folder, **settings):
    changes = {key.replace("__", "."): value for key, value in settings.items()}
    results = rtctrl.run(
        name, folder / str(len(list(folder.iterdir()))), settings=changes | {"output.report": False}
    )
    return results.series() | {"warnings": results.summary["warnings"]}


def late_load(series, channel):
    return equivalent_load(series[channel][series["Time"] > 400], 4, 200)


@pytest.mark.parametrize(
    ("name", "error", "channel", "off", "loop"),
    [
        ("nrel5mw", {"signal": "tower_acceleration", "gain": -1}, "TwrBsMyt", "tower__gain", 0),
        ("nrel5mw", {"signal": "side_acceleration", "gain": -1}, "TwrBsMxt", "side__gain", 2),
        (
            "nrel5mw",
            {"signal": "generator_speed", "delay": 0.15},
            "RotTorq",
            "drivetrain__damper_gain",
            3,
        ),
    ],
)
def test_a_damper_that_feeds_its_mode_is_taken_out(name, error, channel, off, loop, tmp_path):
    case = {"wind__speed": 18, "duration": 600, "sensors": [error]}
    guarded, free, without = (
        run(name, tmp_path, **case, **more) for more in ({}, {"guard__enabled": 0}, {off: 0})
    )
    assert late_load(free, channel) > 2 * late_load(without, channel)
    assert late_load(guarded, channel) < 1.3 * late_load(without, channel)
    assert int(guarded["OscLoops"][-1]) & 1 << loop
    assert any(f"switched {_codes.LOOP_NAMES[loop]} off" in line for line in guarded["warnings"])


def test_individual_pitch_that_drives_the_blades_is_taken_out(tmp_path):
    wrong = {"ipc__enabled": 1, "ipc__offset": -2.5, "ipc__limit": 0.12, "wind__speed": 18}
    series = run("nrel5mw", tmp_path, **wrong, duration=200)
    assert series["OscLoops"][-1] == 1 << _codes.BLADE_LOOP
    assert np.ptp((series["BldPitch1"] - series["BldPitch2"])[-400:]) < 0.01


def sway(driver, signal, amplitudes, frequency):
    """The guard's verdicts while an acceleration swings with these amplitudes, one a step."""
    angles = frequency * STEP * np.arange(len(amplitudes))
    return [driver.step(**{signal: value}).guard_loops for value in amplitudes * np.sin(angles)]


def test_a_damper_returns_if_the_motion_grows_without_it(tuned):
    driver, frequency = Driver(tuned), tuned.guard_frequency
    rising = np.linspace(0.0, 1.0, round(40 / STEP)) ** 2 * 8 + 1
    assert not any(sway(driver, "tower_acceleration", rising, frequency))
    assert driver.s.guard_marks[_codes.TOWER_LOOP] > 1


def test_platform_feedback_is_watched_and_is_tried_again(tuned):
    feedback = changed(tuned, floating_sections=1, floating_filter=[0, 0, 2, 0, 1, 0.1])
    feedback.floating_limit = 0.02
    driver = Driver(feedback)
    swinging = np.full(round(600 / STEP), 0.002)
    assert sway(driver, "nacelle_acceleration", swinging, 0.2)[-1] == 1 << _codes.PLATFORM_LOOP
    assert driver.run(400, nacelle_acceleration=0.0).guard_loops == 0


@pytest.mark.parametrize("name", ["nrel5mw", "iea15mw"])
def test_the_azimuth_exposes_a_frozen_speed(name, tmp_path):
    sensors = [
        {"signal": "rotor_speed", "gain": 0},
        {"signal": "generator_speed", "frozen": True, "at": 55},
    ]
    wind = {"wind__kind": "ramp", "wind__speed": 10, "wind__change": 8, "wind__length": 40}
    series = run(name, tmp_path, sensors=sensors, duration=110, **wind)
    assert modes(series) == [_codes.PRODUCING, _codes.SENSOR_FAULT]
    assert series["RotSpeed"].max() < 1.3 * {"nrel5mw": 12.1, "iea15mw": 7.56}[name]


def test_frozen_pitch_sensors_never_hold_the_blades_in_an_overspeed(tuned):
    driver = Driver(tuned, generator_speed=130.0)
    assert driver.run(5, blade_pitch=0.2).pitch_held == 1
    demands = driver.run(1, blade_pitch=0.2, generator_speed=1.09 * tuned.generator_rated_speed)
    assert (demands.supervisor_mode, demands.pitch > 0.22) == (_codes.PITCH_FAULT, True)


def test_starts_are_tried_ever_more_seldom_while_the_grid_is_away(tmp_path):
    case = {"faults": [{"kind": "grid-loss", "at": 10}], "plant__least_speed": 0.2}
    series = run("nrel5mw", tmp_path, **case, wind__kind="steady", duration=1700)
    tries = series["Time"][1:][np.diff((series["CtrlMode"] == _codes.STARTING) * 1) > 0]
    assert tries == pytest.approx([190, 620, 1400], abs=60)
    assert series["RotSpeed"][series["Time"] > 100].max() < 0.5 * 12.1


def test_a_stuck_vane_ends_the_turn_and_its_recovery_is_followed(tuned):
    driver, heading, noise = Driver(changed(tuned, yaw_enabled=1)), 0.0, np.random.default_rng(1)
    for call in range(round(900 / STEP)):
        error = 0.3 if call < 400 / STEP else -heading
        demands = driver.step(heading=heading, yaw_error=error + noise.normal(0, 0.01))
        heading += demands.yaw_rate * STEP
        if call == 399 / STEP:
            assert demands.supervisor_bad_sensors == _codes.BAD_VANE
            assert heading < math.radians(120)
    assert (demands.supervisor_bad_sensors, heading) == (0, pytest.approx(0, abs=0.05))


def test_a_stop_for_a_pitch_fault_does_not_linger_in_resonance(tmp_path):
    case = Path(__file__).parents[1] / "slow_stop.yaml"
    assert np.abs(run(case, tmp_path)["TwrBsMyt"]).max() <= 189e3


def test_the_exclusion_zone_excludes_on_a_heavy_rotor(tmp_path):
    heavy = {"turbine__drivetrain__generator_inertia": 8000, "turbine__tower__frequency": 0.9}
    case = heavy | {"turbine__operation__minimum_speed": 0.7, "wind__speed": 7.5, "duration": 2400}

    def share_inside(**settings):
        speed = run("nrel5mw", tmp_path, **case, **settings)["RotSpeed"] * math.pi / 30
        return np.mean(np.abs(speed / 0.9 - 1) < 0.06)

    assert share_inside() < 0.5 * share_inside(exclusion__high=0)


@pytest.mark.openfast
def test_a_deck_at_fine_pitch_in_high_wind_is_pitched_at_once(tmp_path):
    case = {"engine": "openfast", "wind__kind": "steady", "wind__speed": 24, "duration": 3}
    series = run("nrel5mw", tmp_path, **case, transient=0, initial__pitch=0)
    assert np.interp(1.0, series["Time"], series["BldPitch1"]) > 7  # the full rate, behind its lag
