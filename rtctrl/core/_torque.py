"""Generator torque: the optimal law between two constant-speed regions (Bossanyi 2003)."""

from rtctrl.core._exclusion import is_crossing, run_exclusion, speed_range, start_exclusion
from rtctrl.core._filters import discretise, run_section, settle_section
from rtctrl.core._numerics import approach, clamp
from rtctrl.core._records import Parameters, State

TORQUE_FILTER_DAMPING = 0.7
_TAKEOVER_RATE = 0.1  # of rated torque per second
_LOWEST_TARGET = 0.7  # of rated speed; down to it, pitched blades mean full torque


def _full_load(p: Parameters, s: State, speed: float) -> float:
    # Ahead of an overspeed, constant power would take the generator's braking away.
    if p.torque_constant_power and not (speed > p.generator_rated_speed and s.overspeed_is_near):
        ratio = p.generator_rated_speed / max(speed, 0.5 * p.generator_rated_speed)
        return min(s.rated_torque * ratio, p.torque_max)
    return s.rated_torque


def normal_torque(p: Parameters, s: State, speed: float, pitch: float) -> float:
    """The torque that goes with a speed and pitch in steady operation."""
    if speed < 0.95 * p.generator_min_speed or speed <= 0.0:
        return 0.0
    full = _full_load(p, s, speed)
    if speed > 0.97 * p.generator_rated_speed and pitch > p.pitch_min + 0.01:
        return full
    return min(p.torque_optimal_gain * speed * speed, full)


def _regulate(p: Parameters, s: State, step: float) -> float:
    """One PI serves both constant-speed regions; between them it rests on the optimal law."""
    speed = s.torque_speed
    full = _full_load(p, s, speed)
    optimal = min(p.torque_optimal_gain * speed * speed, full)
    lowered = p.generator_rated_speed * (1.0 - max(s.handover_shift, 0.0))
    lowered = max(lowered, p.generator_min_speed, _LOWEST_TARGET * p.generator_rated_speed)
    slowest, fastest = speed_range(p, s, lowered)
    # The border falls with the target, or a lull in high wind would drop the torque at once.
    if p.exclusion_high > 0.0 and is_crossing(p, s):
        target, low, high = slowest, 0.0, full
    elif speed < 0.5 * (slowest + fastest):
        target, low, high = slowest, 0.0, optimal
    else:
        target, low, high = fastest, optimal, full
    error = speed - target
    s.torque_integral = clamp(s.torque_integral + p.torque_ki * step * error, low, high)
    return clamp(s.torque_integral + p.torque_kp * error, low, high)


def start_torque(p: Parameters, s: State, speed: float, torque: float) -> None:
    corner = p.torque_filter_frequency
    denominator = (1.0, 2.0 * TORQUE_FILTER_DAMPING * corner, corner * corner)
    discretise(s.torque_filter, 0, (0.0, 0.0, corner * corner), denominator, s.clock_step)
    s.torque_speed = settle_section(s.torque_filter, 0, 1.0, speed)
    s.torque_integral = torque
    start_exclusion(p, s, speed, torque)
    s.torque_offset = torque - _regulate(p, s, 0.0)


def run_torque(p: Parameters, s: State, speed: float) -> None:
    step = s.clock_step
    s.torque_speed = run_section(s.torque_filter, 0, speed)
    if p.exclusion_high > 0.0:
        run_exclusion(p, s)
    s.torque_offset = approach(s.torque_offset, 0.0, _TAKEOVER_RATE * s.rated_torque * step)
    wanted = clamp(_regulate(p, s, step) + s.torque_offset, 0.0, p.torque_max)
    s.torque_demand = approach(s.torque_demand, wanted, p.torque_rate * step)
