"""The oscillation guard, open loop on known signals and closed loop in the simulator."""

import math
from pathlib import Path

import numpy as np
import pytest

import rtctrl
from rtctrl.fatigue._damage import equivalent_load
from rtctrl.scenario._scenario import CoreController, Scenario, Site
from rtctrl.scenario._settings import WindSettings
from rtctrl.sim._engine import record
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine
from tests.core.driving import STEP, Driver, changed
from tests.core.simulating import simulate_case

# A design for an instant actuator, which is unstable behind the turbine's own.
UNSTABLE = Path(__file__).parents[2] / "design" / "samples" / "controller-v1-iea15mw.yaml"


def shake(driver, velocity, pitch, phase, seconds=40):
    """The tower top swings at its own frequency, and pitch leads its velocity by `phase` deg."""
    frequency, demands = driver.p.guard_frequency, []
    for angle in frequency * np.arange(0, seconds, STEP):
        driver.step(
            tower_acceleration=velocity * frequency * math.cos(angle),
            blade_pitch=0.2 + pitch * math.sin(angle + math.radians(phase)),
        )
        demands.append(driver.d.pitch)
    return np.array(demands)


@pytest.mark.parametrize(
    ("velocity", "pitch", "phase", "fires"),
    [
        (1.0, 0.025, 180, True),
        (1.0, 0.03, 130, True),
        (1.0, 0.05, 0, False),  # a damper at work
        (1.0, 0.05, 90, False),
        (0.2, 0.005, 180, False),  # too small to matter
        (3.0, 0.01, 180, False),  # waves drive the tower, and pitch could not
    ],
)
def test_it_fires_only_if_pitch_could_sustain_the_motion(tuned, velocity, pitch, phase, fires):
    driver = Driver(tuned)
    shake(driver, velocity, pitch, phase)
    assert driver.d.guard_active == fires


def test_one_large_swing_is_not_enough(tuned):
    driver = Driver(tuned)
    shake(driver, 1.0, 0.02, 180, seconds=2 * math.pi / tuned.guard_frequency)
    assert driver.run(30, tower_acceleration=0.0).guard_active == 0


def test_the_transfer_has_no_bump_and_ends_with_the_damper_off(tuned):
    guarded, free = (
        shake(Driver(changed(tuned, guard_enabled=enabled, tower_gain=0.3)), 1.0, 0.025, 180)
        for enabled in (1, 0)
    )
    assert np.abs(np.diff(guarded)).max() < 1.5 * np.abs(np.diff(free)).max()
    assert np.ptp(guarded[-500:]) < 1e-4 < np.ptp(free[-500:]) / 100


def test_it_stays_active_until_the_operator_stops_the_turbine(tuned):
    driver = Driver(tuned)
    shake(driver, 1.0, 0.025, 180)
    assert driver.run(60, tower_acceleration=0.0).guard_active == 1
    assert driver.step(operator_stop=1).guard_active == 0


@pytest.mark.parametrize("speed", [13, 19, 25])
def test_an_unstable_design_ends_near_roscos_tower_load(speed, rosco_folder, tmp_path):
    settings = {"wind.speed": speed, "output.report": False}
    both = rtctrl.compare(
        "iea15mw", tmp_path / "out", controllers=["rosco", UNSTABLE], settings=settings
    )
    theirs, ours = (one["metrics"] for one in both.summary["variants"])
    (warning,) = both.summary["warnings"]
    assert ours["del_TwrBsMyt"] < 1.3 * theirs["del_TwrBsMyt"]
    assert ours["trips"] == 0
    assert "oscillation guard switched to its fallback PI" in warning


def test_without_the_guard_that_design_is_unstable():
    guarded, free = (
        simulate_case("iea15mw", 19, {"guard.enabled": on}, law=UNSTABLE) for on in (1, 0)
    )
    loads = [equivalent_load(run["TwrBsMyt"][2400:], 4, 540) for run in (guarded, free)]
    assert loads[1] > 4 * loads[0]
    assert not free["OscGuard"].any()


@pytest.mark.parametrize("name", ["nrel5mw", "iea15mw"])
@pytest.mark.parametrize("law", ["default", "pi"])
@pytest.mark.parametrize("data", [{}, {"pitch.actuator_frequency": None}], ids=["own", "instant"])
def test_it_never_fires_in_extreme_turbulence(name, law, data):
    turbine = load_turbine(name, data)
    site = Site(turbine, CoreController(controller_parameters(turbine, law)))
    for speed in (11, 15, 24):
        # IEC 61400-1, class I A.
        deviation = 2 * 0.16 * (0.072 * 8 * (speed / 2 - 4) + 10)
        wind = WindSettings(speed=speed, intensity=deviation / speed)
        assert not record(Scenario((site,), wind, duration=1200, seed=speed))["OscGuard"].any()
