"""The speed exclusion zone: the torque loop holds one edge, and crosses quickly (Bossanyi 2003).

It crosses once the torque at the edge that is held has reached the optimal torque of the zone's
far half.
The rotor is inside the zone while it crosses, so that torque is averaged over several crossings.
"""

from rtctrl.core._numerics import approach, lag
from rtctrl.core._records import Parameters, State

_AVERAGED_CROSSINGS = 3.0
_PLAINLY_MORE = 1.4  # times the torque for a crossing, at which there is no need to wait


def start_exclusion(p: Parameters, s: State, speed: float, torque: float) -> None:
    s.exclusion_above = 1 if 2.0 * speed > p.exclusion_low + p.exclusion_high else 0
    s.exclusion_target = min(max(speed, p.exclusion_low), p.exclusion_high)
    s.exclusion_torque = torque


def _edge(p: Parameters, s: State) -> float:
    return p.exclusion_high if s.exclusion_above else p.exclusion_low


def run_exclusion(p: Parameters, s: State) -> None:
    step, low, high = s.clock_step, p.exclusion_low, p.exclusion_high
    if is_crossing(p, s):
        # The torque now changes the speed, and says nothing about the wind.
        s.exclusion_torque = p.torque_optimal_gain * s.exclusion_target * s.exclusion_target
        move = (high - low) * step / p.exclusion_time
        s.exclusion_target = approach(s.exclusion_target, _edge(p, s), move)
        return
    time = _AVERAGED_CROSSINGS * p.exclusion_time
    s.exclusion_torque = lag(s.exclusion_torque, s.torque_demand, time, step)
    # Where the torque cannot hold an edge, the rotor crosses in any case.
    middle = 0.5 * (low + high)
    is_high = s.torque_speed > middle
    if s.exclusion_above:
        is_weak = s.exclusion_torque < p.torque_optimal_gain * low * middle
        if (is_weak and s.torque_speed < 1.02 * high) or (not is_high and s.torque_demand == 0.0):
            s.exclusion_above = 0
    else:
        enough, most = p.torque_optimal_gain * high * middle, 0.98 * s.rated_torque
        is_strong = s.torque_demand > min(_PLAINLY_MORE * enough, most)
        if is_strong or s.exclusion_torque > enough or s.torque_speed > 0.25 * low + 0.75 * high:
            s.exclusion_above = 1


def is_crossing(p: Parameters, s: State) -> bool:
    return s.exclusion_target != _edge(p, s)


def speed_range(p: Parameters, s: State, highest: float) -> tuple[float, float]:
    """The speeds between which the optimal law runs, up to `highest`."""
    if p.exclusion_high == 0.0:
        return p.generator_min_speed, highest
    target = min(s.exclusion_target, highest)
    if is_crossing(p, s):
        return target, target
    return (target, highest) if s.exclusion_above else (p.generator_min_speed, target)
