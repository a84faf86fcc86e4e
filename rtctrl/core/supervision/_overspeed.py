"""Pitching ahead of an overspeed, in production and in stops."""

from rtctrl.core._numerics import clamp
from rtctrl.core._records import Parameters, State

_BAND = 0.08  # of rated speed, over which the rate grows from none to the full one


def protecting_rate(p: Parameters, speed: float, acceleration: float, level: float) -> float:
    """A pitch rate towards feather, once the predicted speed is above `level` times rated."""
    predicted = (speed + p.overspeed_lead * acceleration) / p.generator_rated_speed
    return p.pitch_rate * clamp((predicted - level) / _BAND, 0.0, 1.0)


def gust_rate(p: Parameters, s: State, speed: float) -> float:
    """What production adds to the speed loop. The PAC speeds the rotor up on purpose."""
    acceleration = 0.0 if s.pac_active else s.supervisor_acceleration
    return protecting_rate(p, speed, acceleration, p.overspeed_level)
