"""Whether the blades follow the pitch demand, judged with no model of the actuator.

Blades that stand still may be held by the host, or their sensors may be frozen. The two look alike.
So the demand waits beside them, which makes a release bumpless, but only while the speed is
moderate. Blades that move, and still stay away from the demand, are a fault at once.
"""

from rtctrl.core._codes import BAD_PITCH
from rtctrl.core._numerics import clamp, lag
from rtctrl.core._records import Measurements, Parameters, State
from rtctrl.core.supervision._modes import is_running
from rtctrl.core.supervision._overspeed import predicted_speed

_MOVED = 0.0017  # rad; above a sensor's noise and resolution
_PROBE = 0.0044  # rad by which a waiting demand may differ, so that a release shows
_FIRST_GAP = 0.015  # rad to the demand that blades at the start must answer; more than an offset
_PATIENCE = 1.5  # s; longer than any actuator takes to start moving
_APART_TIME = 0.2  # s
_ASTRAY_TIME = 1.0  # s; under _PATIENCE, or the demand would wait beside a wrong reading
_LONGEST_LAG = 2.0  # s, of actuator and sensor together
_FIRST_CALLS = 3  # a host may put the blades elsewhere at once, as OpenFAST's PitNeut does


def start_blades(s: State) -> None:
    s.blades_unmoved, s.blades_held, s.blades_anchor = 1, 0, s.sensed_pitch
    s.blades_time = s.blades_apart_time = s.blades_astray_time = 0.0
    s.blades_below = s.blades_above = 0.0
    s.blades_demand = s.last_pitch


def _reachable(p: Parameters, s: State) -> float:
    """A sensor's offset can put its reading beyond any demand."""
    return clamp(s.sensed_pitch, p.pitch_min - 0.5 * _MOVED, p.pitch_max + 0.5 * _MOVED)


def _is_astray(p: Parameters, s: State) -> bool:
    """Whether the blades are outside the range that the recent demands have covered."""
    moved, s.blades_demand = s.sent_pitch - s.blades_demand, s.sent_pitch
    s.blades_below = max(lag(s.blades_below + moved, 0.0, _LONGEST_LAG, s.clock_step), 0.0)
    s.blades_above = max(lag(s.blades_above - moved, 0.0, _LONGEST_LAG, s.clock_step), 0.0)
    gap, room = s.sensed_pitch - s.sent_pitch, p.supervisor_pitch_error
    return not -s.blades_below - room <= gap <= s.blades_above + room


def watch_blades(p: Parameters, s: State, m: Measurements) -> None:
    """Update `blades_held` and the times that `has_pitch_fault` judges."""
    if p.supervisor_pitch_error == 0.0 or s.sensed_bad & BAD_PITCH:
        return
    step = s.clock_step
    apart = m.pitch_spread > p.supervisor_pitch_error + s.sent_spread
    s.blades_apart_time = s.blades_apart_time + step if apart else 0.0
    counts = is_running(s.supervisor_mode) and not (s.blades_unmoved or s.blades_held)
    s.blades_astray_time = s.blades_astray_time + step if _is_astray(p, s) and counts else 0.0
    if s.clock_calls <= _FIRST_CALLS:
        s.blades_anchor = s.sensed_pitch
    room = _FIRST_GAP if s.blades_unmoved else p.supervisor_pitch_error
    if abs(s.sensed_pitch - s.blades_anchor) > _MOVED:
        s.blades_unmoved = s.blades_held = 0
        s.blades_anchor, s.blades_time = s.sensed_pitch, 0.0
    elif s.blades_held or abs(s.sent_pitch - _reachable(p, s)) > room:
        s.blades_time += step
        s.blades_held = 1 if s.blades_time > _PATIENCE else 0
    else:
        s.blades_time = 0.0


def has_pitch_fault(p: Parameters, s: State) -> bool:
    """Blades that have never moved are the host's to release, however late."""
    if s.blades_apart_time > _APART_TIME or s.blades_astray_time > _ASTRAY_TIME:
        return True
    if not s.blades_held:
        return False
    too_long = not s.blades_unmoved and s.blades_time > _PATIENCE + p.supervisor_override_time
    highest = 0.5 * (1.0 + min(p.overspeed_level, p.supervisor_overspeed))
    return too_long or predicted_speed(p, s) > highest


def wait_for_blades(p: Parameters, s: State) -> None:
    """Keep the demand beside held blades, and set the loop back to it so that it cannot wind up."""
    blades = _reachable(p, s)
    waiting = clamp(s.pitch_demand, blades - _PROBE, blades + _PROBE)
    s.pitch_integral += waiting - s.pitch_feedback
    s.pitch_feedback = s.pitch_demand = s.start_floor = waiting
