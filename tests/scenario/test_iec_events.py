"""Each event over the whole rotor and its whole length, against IEC 61400-1's formulas."""

import math

import numpy as np
import pytest

import rtctrl
from rtctrl import InputError
from rtctrl.scenario._settings import History, WindSettings
from rtctrl.scenario._wind_file import wind_at_rotor
from rtctrl.study.case._file import load_case
from rtctrl.turbine._catalogue import load_turbine

DIAMETER, HUB, SCALE, SPEED, START = 126.0, 90.0, 42.0, 12.0, 2.0
SIGMA = 0.14 * (0.75 * SPEED + 5.6)
EVENTS = ["eog", "edc", "ecd", "ews-vertical", "ews-horizontal"]
POINTS = [(0.0, 0.0), (50.0, 0.0), (0.0, 50.0), (-30.0, -40.0)]  # to the left of the hub, and up


def formula(kind, sign, time, left, up):
    """The wind's speed, and its turn in deg."""
    speed, turn = SPEED * ((HUB + up) / HUB) ** 0.2, 0 * time
    period = {"eog": 10.5, "edc": 6, "ecd": 10}.get(kind, 12)
    t = np.clip(time - START, 0, period)
    half_wave, wave = 1 - np.cos(math.pi * t / period), 1 - np.cos(2 * math.pi * t / period)
    if kind == "eog":
        gust = min(1.35 * (56 - SPEED), 3.3 * SIGMA / (1 + 0.1 * DIAMETER / SCALE))
        return speed - 0.37 * gust * np.sin(3 * math.pi * t / period) * wave, turn
    if kind == "edc":
        angle = 4 * math.atan(SIGMA / (SPEED * (1 + 0.1 * DIAMETER / SCALE)))
        return speed + turn, sign * 0.5 * math.degrees(angle) * half_wave
    if kind == "ecd":
        return speed + 7.5 * half_wave, sign * 0.5 * 720 / SPEED * half_wave
    distance = up if kind == "ews-vertical" else left
    size = 2.5 + 0.2 * 6.4 * SIGMA * (DIAMETER / SCALE) ** 0.25
    return speed + sign * distance / DIAMETER * size * wave, turn


def settings(kind, sign):
    return {"kind": kind, "speed": SPEED, "start": START, "shear": 0.2, "sign": sign}


@pytest.mark.parametrize(
    ("kind", "sign"), [("eog", 1), *((k, s) for k in EVENTS[1:] for s in (1, -1))]
)
def test_an_event_has_the_shape_of_its_formula(kind, sign):
    time = np.linspace(0, 20, 997)
    rows = (
        wind_at_rotor(WindSettings(**settings(kind, sign)), load_turbine("nrel5mw")).history(time).T
    )
    for left, up in POINTS:
        slopes = (rows[History.SIDE_SHEAR] * left + rows[History.UP_SHEAR] * up) / DIAMETER
        speed = rows[History.SPEED] * (((HUB + up) / HUB) ** 0.2 + slopes) + rows[History.GUST]
        expected = formula(kind, sign, time, left, up)
        assert np.array([speed, rows[History.TURN]]) == pytest.approx(np.array(expected), abs=0.01)


@pytest.mark.openfast
@pytest.mark.parametrize("kind", ["ecd", "ews-horizontal"])
def test_openfast_blows_the_event(kind, tmp_path):
    case = {"engine": "openfast", "duration": 9, "transient": 0, "output.report": False}
    probe = {"NWindVel": 2, "WindVxiList": [0, 0], "WindVyiList": [0, 50], "WindVziList": [90, 90]}
    deck = {"patch": {"InflowWind": probe}, "channels": {"InflowWind": ["Wind2VelX", "Wind2VelY"]}}
    wind = settings(kind, 1) | {"yaw_error": 10 * (kind == "ecd")}
    run = rtctrl.run(case | {"wind": wind, "openfast": deck}, tmp_path / "run").series()
    speed, turn = formula(kind, 1, run["Time"], 50, 0)
    along, left = run["Wind2VelX"], run["Wind2VelY"]
    assert np.hypot(along, left) == pytest.approx(speed, abs=0.02)
    assert np.degrees(np.arctan2(left, along)) == pytest.approx(wind["yaw_error"] - turn, abs=0.05)


def test_the_direction_change_has_the_published_size():
    wind = WindSettings(kind="edc", speed=12)
    assert wind_at_rotor(wind, load_turbine("iea15mw")).table[-1][2] == pytest.approx(24.7, abs=0.1)


@pytest.mark.parametrize(
    ("wind", "deviation"),
    [
        ({"speed": 23, "turbulence_model": "extreme"}, 2 * 0.14 * (0.072 * 8 * 7.5 + 10)),
        ({"speed": 4, "turbulence_model": "extreme", "iec_class": "III"}, 0.28 * (10 - 0.972)),
        ({"speed": 50, "turbulence_model": "storm"}, 5.5),
    ],
)
def test_turbulence_models(wind, deviation):
    assert WindSettings(**wind).deviation == pytest.approx(deviation)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"wind.kind": "eog", "wind.change": 5}, "the standard sets the size"),
        ({"wind.sign": -1}, "`sign` is for"),
        ({"wind.kind": "steady", "wind.turbulence_model": "extreme"}, "needs `kind: turbulent`"),
        ({"faults": [{"kind": "pitch-runaway", "at": 1, "until": 2}]}, "Remove `until`"),
        ({"faults": [{"kind": "grid-loss", "at": 1, "blade": 2}]}, "no single blade"),
    ],
)
def test_a_setting_with_no_effect_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        load_case("nrel5mw", given)


@pytest.mark.parametrize(
    ("faults", "message"),
    [
        ([{"kind": "grid-loss", "at": 700}], "after the run's end"),
        ([{"kind": "grid-loss", "at": 7, "turbine": 2}], "give 1 to 1"),
        ([{"kind": "grid-loss", "at": 7, "until": 8}, {"kind": "grid-loss", "at": 9}], "once"),
    ],
)
def test_a_fault_that_cannot_happen_is_refused(faults, message, tmp_path):
    with pytest.raises(InputError, match=message):
        rtctrl.run("nrel5mw", tmp_path / "run", settings={"faults": faults})
