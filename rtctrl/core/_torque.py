"""Generator torque: the optimal law between two constant-speed regions (Bossanyi 2003)."""

from rtctrl.core._filters import discretise, run_section, settle_section
from rtctrl.core._numerics import approach, clamp
from rtctrl.core._records import Parameters, State

_FILTER_DAMPING = 0.7


def _full_load(p: Parameters, s: State, speed: float) -> float:
    if p.torque_constant_power:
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


def start_torque(p: Parameters, s: State, speed: float, torque: float) -> None:
    corner = p.torque_filter_frequency
    denominator = (1.0, 2.0 * _FILTER_DAMPING * corner, corner * corner)
    discretise(s.torque_filter, 0, (0.0, 0.0, corner * corner), denominator, s.clock_step)
    s.torque_speed = settle_section(s.torque_filter, 0, 1.0, speed)
    s.torque_integral = s.torque_demand = torque


def run_torque(p: Parameters, s: State, measured_speed: float) -> None:
    """One PI serves both constant-speed regions; between them it rests on the optimal law."""
    speed = s.torque_speed = run_section(s.torque_filter, 0, measured_speed)
    full = _full_load(p, s, speed)
    optimal = min(p.torque_optimal_gain * speed * speed, full)
    middle = 0.5 * (p.generator_min_speed + p.generator_rated_speed)
    if speed < middle:
        target, low, high = p.generator_min_speed, 0.0, optimal
    else:
        lowered = p.generator_rated_speed * (1.0 - max(s.handover_shift, 0.0))
        target, low, high = max(lowered, middle), optimal, full
    error = speed - target
    s.torque_integral = clamp(s.torque_integral + p.torque_ki * s.clock_step * error, low, high)
    wanted = clamp(s.torque_integral + p.torque_kp * error, low, high)
    s.torque_demand = approach(s.torque_demand, wanted, p.torque_rate * s.clock_step)
