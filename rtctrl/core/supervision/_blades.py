"""Whether the blades follow the pitch demand, judged with no model of the actuator.

Blades that stand still may be held by the host, or their sensors may be frozen. The two look alike.
So the demand first waits beside the measured pitch, which makes a release bumpless, and the turbine
stops if that lasts too long or the speed runs away.
"""

from rtctrl.core._codes import BAD_PITCH
from rtctrl.core._numerics import clamp
from rtctrl.core._records import Measurements, Parameters, State

_MOVED = 0.0017  # rad
_PROBE = 0.0044  # rad by which a waiting demand may differ, so that a release shows
_PATIENCE = 1.5  # s; longer than any actuator takes to start moving
_APART_TIME = 0.2  # s
_FIRST_CALLS = 3  # a host may put the blades elsewhere at once, as OpenFAST's PitNeut does


def start_blades(s: State) -> None:
    s.blades_unmoved, s.blades_held, s.blades_anchor = 1, 0, s.sensed_pitch
    s.blades_time = s.blades_apart_time = 0.0


def watch_blades(p: Parameters, s: State, m: Measurements) -> None:
    """Update `blades_held` and the times that `has_pitch_fault` judges."""
    if p.supervisor_pitch_error == 0.0 or s.sensed_bad & BAD_PITCH:
        return
    apart = m.pitch_spread > p.supervisor_pitch_error + s.sent_spread
    s.blades_apart_time = s.blades_apart_time + s.clock_step if apart else 0.0
    if s.clock_calls <= _FIRST_CALLS:
        s.blades_anchor = s.sensed_pitch
    error, travel = s.sent_pitch - s.sensed_pitch, s.sensed_pitch - s.blades_anchor
    wanted = s.sent_pitch - s.blades_anchor
    follows = abs(travel) > _MOVED and (s.blades_unmoved != 0 or travel * wanted > 0.0)
    near = abs(error) <= (_PROBE if s.blades_unmoved else p.supervisor_pitch_error)
    if follows:
        s.blades_unmoved = s.blades_held = 0
    if follows or (near and not s.blades_held):
        s.blades_time = 0.0
        if not s.blades_unmoved:
            s.blades_anchor = s.sensed_pitch
    else:
        s.blades_time += s.clock_step
        if s.blades_time > _PATIENCE:
            s.blades_held = 1


def has_pitch_fault(p: Parameters, s: State) -> bool:
    """Blades that have never moved are the host's to release, however late."""
    if s.blades_apart_time > _APART_TIME:
        return True
    if not s.blades_held or s.blades_unmoved:
        return False
    return (
        s.blades_time > _PATIENCE + p.supervisor_override_time
        or abs(s.sensed_pitch - s.blades_anchor) > p.supervisor_pitch_error
        or s.supervisor_speed > p.overspeed_level * p.generator_rated_speed
    )


def wait_for_blades(s: State) -> None:
    """Keep the demand beside held blades, and set the loop back to it so that it cannot wind up."""
    waiting = clamp(s.pitch_demand, s.sensed_pitch - _PROBE, s.sensed_pitch + _PROBE)
    s.pitch_integral += waiting - s.pitch_feedback
    s.pitch_feedback = s.pitch_demand = s.start_floor = waiting
