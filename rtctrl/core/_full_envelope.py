"""The main controller. It sees only the speed and wind handed to it, and knows of no PAC."""

from rtctrl.core._dampers import run_pitch_dampers, start_pitch_dampers
from rtctrl.core._numerics import approach, clamp, lag, locate
from rtctrl.core._pitch import run_floor, run_pitch, scheduled_floor, start_pitch
from rtctrl.core._records import Parameters, State
from rtctrl.core._torque import run_torque, start_torque

_GENTLE_GAP = 0.05  # rad under the minimum pitch, which are closed through its filter


def _handover_shift(p: Parameters, s: State) -> float:
    """Move the idle loop's speed target out of the way, so that the two never fight.

    This is set point smoothing (Schlipf 2019; Abbas et al. 2022).
    """
    pitched = p.handover_pitch_gain * (s.pitch_feedback - s.pitch_floor)
    unloaded = max(1.0 - s.torque_demand / s.rated_torque, 0.0)
    return pitched - p.handover_torque_gain * unloaded


def start_full_envelope(p: Parameters, s: State, wind: float) -> None:
    """Take over from the last demands without a bump, unless the blades are far too fine."""
    s.torque_demand = s.last_torque
    s.pitch_feedback = s.schedule_pitch = s.last_pitch
    floor = scheduled_floor(p, wind)
    s.pitch_floor = clamp(s.last_pitch, floor - _GENTLE_GAP, floor)
    s.handover_shift = _handover_shift(p, s)
    start_torque(p, s, s.sensed_speed, s.last_torque)
    start_pitch(p, s, s.sensed_speed, s.last_pitch)
    start_pitch_dampers(p, s)


def run_full_envelope(
    p: Parameters, s: State, speed: float, wind: float, least_pitch: float
) -> None:
    """Update `torque_demand` and `pitch_demand`, both within their position and rate limits."""
    step = s.clock_step
    s.handover_shift = lag(s.handover_shift, _handover_shift(p, s), p.handover_filter_time, step)
    s.schedule_pitch = lag(s.schedule_pitch, s.pitch_feedback, p.schedule_filter_time, step)
    index, fraction = locate(p.schedule_pitch, p.schedule_points, s.schedule_pitch)
    run_torque(p, s, speed)
    run_floor(p, s, wind, least_pitch)
    run_pitch(p, s, speed, index, fraction)
    run_pitch_dampers(p, s, index, fraction)
    wanted = clamp(s.pitch_feedback + s.damper_pitch, p.pitch_min, p.pitch_max)
    s.pitch_demand = approach(s.pitch_demand, wanted, p.pitch_rate * step)
