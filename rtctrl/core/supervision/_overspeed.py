"""Pitching ahead of an overspeed, in production and in stops."""

from rtctrl.core._numerics import clamp, lag
from rtctrl.core._records import Parameters, State

_BAND = 0.08  # of rated speed, over which the rate grows from none to the full one
_FADE_TIME = 10.0  # s


def predicted_speed(p: Parameters, s: State) -> float:
    """Over rated. It is the real rotor's, whatever the PAC hides from the main controller."""
    ahead = s.supervisor_speed + p.overspeed_lead * s.supervisor_acceleration
    return ahead / p.generator_rated_speed


def protecting_rate(p: Parameters, s: State, level: float) -> float:
    """A pitch rate towards feather, once the predicted speed is above `level` times rated."""
    return p.pitch_rate * clamp((predicted_speed(p, s) - level) / _BAND, 0.0, 1.0)


def run_relief(p: Parameters, s: State) -> None:
    """Update the pitch that production adds in a gust. It fades, or passes to the integrator."""
    rate = protecting_rate(p, s, p.overspeed_level)
    s.overspeed_is_near = 1 if rate > 0.0 else 0
    if s.grid_time > 0.0 and p.supervisor_grid_time > 0.0:  # no waiting to see if the dip will last
        rate = p.pitch_rate
    if rate == 0.0:
        left = lag(s.pitch_relief, 0.0, _FADE_TIME, s.clock_step)
        # Else a slow integrator would leave the rotor at this level, in a cycle with the tower.
        if s.supervisor_speed - s.pac_speed > p.generator_rated_speed:
            s.pitch_integral += s.pitch_relief - left
        s.pitch_relief = left
    elif s.pitch_feedback + s.damper_pitch <= s.pitch_demand:  # the rate limit has room for it
        s.pitch_relief += rate * s.clock_step
