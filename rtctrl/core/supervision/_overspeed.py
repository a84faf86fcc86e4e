"""Pitching ahead of an overspeed, in production and in stops."""

from rtctrl.core._numerics import clamp, lag
from rtctrl.core._records import Parameters, State

_BAND = 0.08  # of rated speed, over which the rate grows from none to the full one
_FADE_TIME = 10.0  # s


def protecting_rate(p: Parameters, speed: float, acceleration: float, level: float) -> float:
    """A pitch rate towards feather, once the predicted speed is above `level` times rated."""
    predicted = (speed + p.overspeed_lead * acceleration) / p.generator_rated_speed
    return p.pitch_rate * clamp((predicted - level) / _BAND, 0.0, 1.0)


def run_relief(p: Parameters, s: State) -> None:
    """Update the pitch that production adds in a gust. It fades, so the mean speed stays rated."""
    # The PAC speeds the rotor up on purpose.
    acceleration = 0.0 if s.pac_active else s.supervisor_acceleration
    rate = protecting_rate(p, s.supervisor_speed - s.pac_speed, acceleration, p.overspeed_level)
    if s.grid_time > 0.0 and p.supervisor_grid_time > 0.0:  # no waiting to see if the dip will last
        rate = p.pitch_rate
    if rate == 0.0:
        s.pitch_relief = lag(s.pitch_relief, 0.0, _FADE_TIME, s.clock_step)
    elif s.pitch_feedback + s.damper_pitch <= s.pitch_demand:  # the rate limit has room for it
        s.pitch_relief += rate * s.clock_step
