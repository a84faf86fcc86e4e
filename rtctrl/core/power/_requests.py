"""Which change of power the PAC is asked for, and how much of it is granted."""

from rtctrl.core._codes import (
    REFUSED_NOTHING,
    REFUSED_POWER,
    REFUSED_RECOVERY,
    REFUSED_WIND,
    REFUSED_ZONE,
)
from rtctrl.core._numerics import clamp, interpolate
from rtctrl.core._parameters import NO_LIMIT
from rtctrl.core._records import Parameters, State
from rtctrl.core.power._safe_zones import BOUNDARY, RED, permitted_change

# Pitch this far above its floor shows that the wind has power to spare.
_SPARE_PITCH = 0.05  # rad


def has_priority(p: Parameters, s: State) -> bool:
    return p.pac_priority != 0 or s.link_priority != 0


def _tabled(p: Parameters, s: State) -> float:
    time = s.clock_start + s.clock_calls * s.clock_step
    return interpolate(p.pac_table_time, p.pac_table_power, p.pac_table_points, time)


def power_limit(p: Parameters, s: State) -> float:
    """The lowest set point, or NO_LIMIT."""
    limit = min(p.pac_power_limit, s.link_limit)
    if p.pac_table_points > 0 and p.pac_table_absolute:
        limit = min(limit, max(_tabled(p, s), 0.0))
    return limit


def gather_requests(p: Parameters, s: State) -> bool:
    """Set `pac_request`: changes add up, the lowest set point caps them. Say if one does."""
    change, limit = p.pac_delta_power + s.link_change, power_limit(p, s)
    if p.pac_table_points > 0 and not p.pac_table_absolute:
        change += _tabled(p, s)
    gap = limit - s.pac_available
    # Only priority lets a set point draw on the rotor's energy.
    absolute = gap < change or (limit < NO_LIMIT and change == 0.0 and has_priority(p, s))
    s.pac_request = gap if absolute else change
    return absolute


def _watch_envelope(p: Parameters, s: State) -> None:
    """Begin recovery once a request has pushed the turbine as far as it may go."""
    pushing = s.pac_request > 0.0 if s.pac_zone < 0 else s.pac_request < 0.0
    on_boundary = pushing and abs(s.pac_zone) == BOUNDARY
    s.pac_boundary_time = s.pac_boundary_time + s.clock_step if on_boundary else 0.0
    spent = pushing and s.pac_zone <= -RED and not has_priority(p, s)
    if s.pac_active and (spent or s.pac_boundary_time > p.pac_dwell_time):
        s.pac_recovering = 1
        s.pac_exhausted = 1 if s.pac_zone < 0 else 0
    elif s.pac_request <= 0.0 or s.pitch_feedback > s.pitch_floor + _SPARE_PITCH:
        # Until then a standing request for more would drain the rotor again and again.
        s.pac_exhausted = 0


def grant_request(p: Parameters, s: State, is_limit: bool) -> float:
    """The change that may be delivered; `pac_refusal` says why it is less than the request."""
    _watch_envelope(p, s)
    request = s.pac_request
    s.pac_refusal = REFUSED_NOTHING
    if request == 0.0:
        return 0.0
    # Shedding power helps a slow rotor to recover, and a limit must hold at all times.
    helps = request < 0.0 and s.pac_zone <= 0 and s.pac_speed <= 0.0
    if helps:
        s.pac_recovering = 0
    if s.pac_recovering or s.pac_exhausted:
        s.pac_refusal = REFUSED_RECOVERY
        return 0.0
    if request > 0.0 and s.estimator_wind < p.pac_min_wind:
        s.pac_refusal = REFUSED_WIND
        return 0.0
    granted = request
    # A limit is owed to the grid, so like a priority request it obeys only the hard boundary.
    if not (has_priority(p, s) or is_limit):
        least, most = permitted_change(p, s.pac_zone)
        granted = clamp(request, least, most)
        if granted != request:
            s.pac_refusal = REFUSED_ZONE
    if granted < -s.pac_available:
        s.pac_refusal = REFUSED_POWER
        return -s.pac_available
    return granted
