"""The speed exclusion zone: the torque loop holds one edge, and crosses quickly (Bossanyi 2003).

It crosses once the torque at the edge that is held has reached the optimal torque at the other.
"""

from rtctrl.core._numerics import approach, lag
from rtctrl.core._records import Parameters, State

_TORQUE_FILTER_TIME = 5.0  # s; a short gust or lull causes no crossing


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
    s.exclusion_torque = lag(s.exclusion_torque, s.torque_demand, _TORQUE_FILTER_TIME, step)
    middle, speed = 0.5 * (low + high), s.torque_speed
    if s.exclusion_above:
        if s.exclusion_torque < p.torque_optimal_gain * low * low and speed < 1.02 * high:
            s.exclusion_above = 0
    elif speed > middle + 0.5 * (high - middle) or (
        s.exclusion_torque > min(p.torque_optimal_gain * high * high, 0.98 * s.rated_torque)
    ):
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
