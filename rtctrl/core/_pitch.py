"""The speed loop: (kp + ki/s) x a filter chain at each operating point, and its floor."""

from rtctrl.core._filters import run_bank, start_chain
from rtctrl.core._numerics import clamp, interpolate, lag, locate
from rtctrl.core._records import Parameters, State
from rtctrl.core._thrust import run_thrust, start_thrust
from rtctrl.core.supervision._guard import fallback_gains
from rtctrl.core.supervision._overspeed import run_relief

_NEAR_FLOOR = 0.05  # rad


def _speed_error(p: Parameters, s: State, speed: float) -> float:
    return speed - p.generator_rated_speed * (1.0 - min(s.handover_shift, 0.0))


def scheduled_floor(p: Parameters, wind: float) -> float:
    """Minimum pitch at this wind, which shaves the peak of thrust."""
    if p.shaving_points == 0:
        return p.pitch_min
    floor = interpolate(p.shaving_wind, p.shaving_pitch, p.shaving_points, wind)
    return clamp(floor, p.pitch_min, p.pitch_max)


def start_pitch(p: Parameters, s: State, speed: float, pitch: float) -> None:
    error = _speed_error(p, s, speed)
    index, fraction = locate(p.schedule_pitch, p.schedule_points, s.schedule_pitch)
    proportional = 0.0
    for point in range(p.schedule_points):
        output = start_chain(
            s.pitch_bank, p.pitch_filter, point, p.pitch_sections, s.clock_step, error
        )
        weight = 1.0 - fraction if point == index else fraction if point == index + 1 else 0.0
        proportional += weight * p.pitch_kp[point] * output
    # Near the floor, an integrator that made up for a large speed deficit would take minutes to
    # unwind, and would fight the torque loop meanwhile.
    resting = pitch <= s.pitch_floor + _NEAR_FLOOR and proportional < 0.0
    s.pitch_integral = pitch if resting else pitch - proportional
    s.pitch_feedback = s.pitch_demand = pitch
    s.pitch_relief = 0.0
    start_thrust(s)


def run_floor(p: Parameters, s: State, wind: float, least: float) -> None:
    wanted = scheduled_floor(p, wind)
    scheduled = lag(s.pitch_floor - s.thrust_pitch, wanted, p.shaving_filter_time, s.clock_step)
    if p.thrust_gain > 0.0:
        run_thrust(p, s)
    s.pitch_floor = max(scheduled + s.thrust_pitch, least)


def run_pitch(p: Parameters, s: State, speed: float, index: int, fraction: float) -> None:
    error = _speed_error(p, s, speed)
    lower, upper = run_bank(s.pitch_bank, p.schedule_points, p.pitch_sections, index, error)
    following = min(index + 1, p.schedule_points - 1)
    lower, upper = lower * (1.0 - fraction), upper * fraction
    proportional = p.pitch_kp[index] * lower + p.pitch_kp[following] * upper
    growth = (p.pitch_ki[index] * lower + p.pitch_ki[following] * upper) * s.clock_step
    if s.guard_share > 0.0:
        kp, ki = fallback_gains(p, s)
        error = _speed_error(p, s, s.torque_speed)
        proportional += s.guard_share * (kp * error - proportional)
        growth += s.guard_share * (ki * error * s.clock_step - growth)
    run_relief(p, s)
    # The points share one integrator, so that none winds up while it is out of the blend. It
    # also stands still while the rate limit keeps the demand from following it.
    unmet = s.pitch_feedback + s.damper_pitch - s.pitch_demand
    if growth * unmet > 0.0 and s.pitch_demand > p.pitch_min:
        growth = 0.0
    # A start in overspeed leaves the integrator under the floor; it climbs out without a jump.
    least = min(s.pitch_floor, max(s.pitch_integral, s.pitch_floor - proportional))
    s.pitch_integral = clamp(s.pitch_integral + growth, least, p.pitch_max)
    feedback = clamp(s.pitch_integral + proportional, s.pitch_floor, p.pitch_max)
    s.pitch_feedback = min(feedback + s.pitch_relief, p.pitch_max)
