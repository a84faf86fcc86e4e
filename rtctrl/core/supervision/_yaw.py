"""A large yaw error: a sudden one in strong wind, or a lasting one in any useful wind.

The wind is filtered as a vector, because in a lull its direction alone swings widely.
"""

import math

from rtctrl.core._numerics import direction, lag
from rtctrl.core._records import Measurements, Parameters, State

_QUICK, _SLOW = 0, 2  # where each filter keeps the wind along the axis, and then across it
_QUICK_TIME, _SLOW_TIME = 2.0, 30.0  # s
# Cross winds that extreme turbulence does not reach through these filters, m/s.
_QUICK_CROSS_WIND, _SLOW_CROSS_WIND = 14.0, 5.0


def _measured_wind(m: Measurements) -> tuple[float, float]:
    if not (0.0 < m.hub_wind < 100.0 and abs(m.yaw_error) <= 3.0 * math.pi):
        return 0.0, 0.0
    cosine, sine = direction(m.yaw_error)
    return m.hub_wind * cosine, m.hub_wind * sine


def start_yaw(s: State) -> None:
    for entry in range(len(s.yaw_wind)):
        s.yaw_wind[entry] = 0.0


def watch_yaw(s: State, m: Measurements) -> None:
    wind, step = s.yaw_wind, s.clock_step
    along, across = _measured_wind(m)
    for at, time in ((_QUICK, _QUICK_TIME), (_SLOW, _SLOW_TIME)):
        wind[at] = lag(wind[at], along, time, step)
        wind[at + 1] = lag(wind[at + 1], across, time, step)


def is_misaligned(p: Parameters, s: State, share: float) -> bool:
    """Whether the error is beyond this share of its limit."""
    if p.supervisor_yaw_error == 0.0:
        return False
    for at, least in ((_QUICK, _QUICK_CROSS_WIND), (_SLOW, _SLOW_CROSS_WIND)):
        along, across = s.yaw_wind[at], abs(s.yaw_wind[at + 1])
        if max(across, -along) > share * least:
            cosine, sine = direction(share * p.supervisor_yaw_error)
            if across * cosine > along * sine:
                return True
    return False
