"""The deterministic wind events of IEC 61400-1, as wind tables."""

import math

import numpy as np

from rtctrl._arrays import Array
from rtctrl.scenario._settings import History, WindSettings

LENGTHS = {"eog": 10.5, "edc": 6.0, "ecd": 10.0, "ews-vertical": 12.0, "ews-horizontal": 12.0}  # s
_ROWS = 241  # straight lines between them stay within 0.1 % of the formulas
_COHERENT_GUST = 15.0  # m/s


def event_table(wind: WindSettings, diameter: float, hub_height: float) -> Array:
    """`[row, History]` from the event's start to its end; engines hold the first and last row."""
    speed, deviation, phase = wind.speed, wind.normal_deviation, np.linspace(0.0, 1.0, _ROWS)
    size = diameter / min(0.7 * hub_height, 42.0)  # over the turbulence's scale
    rise, pulse = (1 - np.cos(math.pi * phase)) / 2, 1 - np.cos(math.tau * phase)
    rows = np.zeros((_ROWS, len(History)))
    rows[:, History.TIME], rows[:, History.SPEED] = wind.start + LENGTHS[wind.kind] * phase, speed
    if wind.kind == "eog":
        yearly_gust = 0.8 * 1.4 * wind.reference_speed
        gust = min(1.35 * max(yearly_gust - speed, 0.0), 3.3 * deviation / (1 + 0.1 * size))
        rows[:, History.GUST] = -0.37 * gust * np.sin(3 * math.pi * phase) * pulse
    elif wind.kind == "edc":
        turn = 4 * math.degrees(math.atan(deviation / (speed * (1 + 0.1 * size))))
        rows[:, History.TURN] = wind.sign * min(turn, 180.0) * rise
    elif wind.kind == "ecd":
        rows[:, History.GUST] = _COHERENT_GUST * rise
        rows[:, History.TURN] = wind.sign * min(720.0 / speed, 180.0) * rise
    else:
        column = History.UP_SHEAR if wind.kind == "ews-vertical" else History.SIDE_SHEAR
        rows[:, column] = wind.sign * (2.5 + 1.28 * deviation * size**0.25) * pulse / speed
    return rows
