"""The power adjusting controller, after Stock et al. (2020).

A change of power acts at once through torque. A second copy of the rotor model runs as the
turbine would have without it; the difference in speed is hidden from the main controller, and
pitch removes it. With the main controller's torque T0 and speed w0, and the real speed w:

    power       eta T w = eta T0 w0 + dP
    speed       J d(dw)/dt = Q(V, w, pitch) - Q(V, w0, pitch - d_pitch) - (T - T0)
"""

from rtctrl.core import _codes
from rtctrl.core._numerics import approach, clamp, lag
from rtctrl.core._parameters import NO_LIMIT
from rtctrl.core._records import Parameters, State
from rtctrl.core._rotor import run_rotor
from rtctrl.core.power._requests import gather_requests, grant_request, has_priority, power_limit
from rtctrl.core.power._safe_zones import RED, boundary_torque, update_zone, zone_flag

# Near the optimum pitch has no slope to work with. Assume this much, per unit of torque.
_LEAST_PITCH_SLOPE = 1.5  # 1/rad
_QUICK_TIME = 0.2  # s; a shorter filter in a law of constant power would undamp the drivetrain
_GUST_LEAD = 0.4  # s; makes up for that filter, and for the drivetrain damper's torque in a gust
_LEAST_RETURN_RATE = 0.002  # rad/s
# What is left when the PAC lets go: speed over rated, and pitch. Both are under sensor noise.
_SETTLED_SPEED, _SETTLED_PITCH = 2e-4, 2e-4


def rest_pac(s: State) -> None:
    s.pac_active = s.pac_recovering = 0
    s.pac_change = s.pac_speed = s.pac_pitch = s.pac_boundary_time = s.pac_spared_thrust = 0.0


def start_pac(p: Parameters, s: State) -> None:
    rest_pac(s)
    s.pac_exhausted = s.pac_zone = s.pac_flags = s.pac_refusal = 0
    s.pac_zone_time = s.pac_request = 0.0
    s.pac_torque_demand = s.pac_capped_torque = s.last_torque
    s.pac_quick_speed = s.sensed_speed
    s.pac_available = p.generator_efficiency * s.last_torque * max(s.sensed_speed, 0.0)


def bypass_pac(p: Parameters, s: State, torque: float) -> None:
    """Outside normal production the PAC only reports."""
    rest_pac(s)
    s.pac_torque_demand = torque
    s.pac_available = p.generator_efficiency * torque * max(s.sensed_speed, 0.0) * (1 - s.grid_lost)
    gather_requests(p, s)
    s.pac_flags = 0
    s.pac_refusal = _codes.REFUSED_MODE if s.pac_request != 0.0 else _codes.REFUSED_NOTHING


def capped_torque(p: Parameters, s: State, torque: float) -> float:
    """No more than the power limit allows, in any mode, up to the hard boundary of speed.

    The PAC's own law follows a slower speed, and so would pass the limit in a gust.
    """
    s.pac_quick_speed = lag(s.pac_quick_speed, s.sensed_speed, _QUICK_TIME, s.clock_step)
    speed = s.pac_quick_speed + _GUST_LEAD * max(s.supervisor_acceleration, 0.0)
    limit, fastest = power_limit(p, s), (1.0 + p.pac_fast_boundary) * p.generator_rated_speed
    if limit < NO_LIMIT and 0.0 < s.pac_quick_speed < fastest:
        falling = s.pac_capped_torque - p.pac_rate * s.rated_torque * s.clock_step
        torque = min(torque, max(limit / (p.generator_efficiency * speed), falling))
    s.pac_capped_torque = torque
    return torque


def _returning_change(p: Parameters, s: State, speed: float) -> float:
    """With nothing to deliver, torque brings the speed back: in low wind, pitch cannot."""
    most = p.pac_recovery_torque * s.rated_torque
    wanted = p.drivetrain_inertia * s.pac_speed / p.pac_speed_time
    torque = s.torque_demand + clamp(wanted, -min(most, 0.5 * s.torque_demand), most)
    return p.generator_efficiency * torque * speed - s.pac_available


def _adjust_torque(p: Parameters, s: State, target: float, speed: float) -> None:
    change = approach(s.pac_change, target, p.pac_rate * p.generator_rated_power * s.clock_step)
    wanted = (s.pac_available + change) / (p.generator_efficiency * speed)
    least, most = boundary_torque(p, s, speed)
    bounded = clamp(wanted, least, most)
    torque = approach(s.pac_torque_demand, bounded, p.torque_rate * s.clock_step)
    if s.pac_request != 0.0 and s.pac_refusal == _codes.REFUSED_NOTHING:
        if bounded != wanted:
            at_limit = bounded == p.torque_max
            s.pac_refusal = _codes.REFUSED_TORQUE if at_limit else _codes.REFUSED_BOUNDARY
        elif change != target or torque != bounded:
            s.pac_refusal = _codes.REFUSED_RATE
    s.pac_torque_demand = torque
    s.pac_change = p.generator_efficiency * torque * speed - s.pac_available


def _adjust_pitch(p: Parameters, s: State, wind: float, returning: bool) -> float:
    """A PI on the speed change, in velocity form so that its limits cannot wind it up."""
    step, inertia = s.clock_step, p.drivetrain_inertia
    torque, _, _, thrust = run_rotor(
        p, s.pac_inflow, wind, s.sensed_speed - s.pac_speed, s.sensed_pitch - s.pac_pitch, step
    )
    unadjusted, s.pac_spared_thrust = (
        torque * (1.0 + s.estimator_excess),
        thrust - s.estimator_thrust,
    )
    surplus = s.estimator_torque - unadjusted - (s.pac_torque_demand - s.torque_demand)
    most = 0.5 * p.generator_rated_speed
    s.pac_speed = clamp(s.pac_speed + surplus * (step / inertia), -most, most)

    slope = max(
        -s.estimator_pitch_slope, _LEAST_PITCH_SLOPE * max(s.torque_demand, 0.1 * s.rated_torque)
    )
    rate = (surplus + s.pac_speed * (inertia / p.pac_speed_time)) / slope
    if s.estimator_torque < 0.0 and s.sensed_speed < p.generator_rated_speed:
        rate = min(rate, 0.0)  # the rotor may stay faster in a lull; the air need not brake it
    added = s.pac_pitch + rate * (step / p.pac_pitch_time)
    if returning:
        # Near the optimum the loop has no grip on the last degree, so that is taken out by force.
        leak = (s.pac_pitch / p.pac_speed_time + _LEAST_RETURN_RATE) * step
        added = min(added, max(s.pac_pitch - leak, 0.0))
    wanted = clamp(s.pitch_demand + added, min(s.pitch_demand, s.pitch_floor), p.pitch_max)
    pitch = approach(s.last_pitch, wanted, p.pitch_rate * step)
    s.pac_pitch = pitch - s.pitch_demand
    return pitch


def _has_settled(p: Parameters, s: State, target: float) -> bool:
    return (
        abs(s.pac_speed) < _SETTLED_SPEED * p.generator_rated_speed
        and abs(s.pac_pitch) < _SETTLED_PITCH
        and abs(s.pac_change - target) < 1e-4 * p.generator_rated_power
    )


def _flags(p: Parameters, s: State) -> int:
    safe = abs(s.pac_zone) < RED and not s.pac_recovering
    return (
        zone_flag(s.pac_zone)
        + _codes.FLAG_ACTIVE * s.pac_active
        + _codes.FLAG_RECOVERING * s.pac_recovering
        + _codes.FLAG_PRIORITY * has_priority(p, s)
        + _codes.FLAG_AVAILABLE * (safe and s.estimator_wind > p.pac_min_wind)
    )


def run_pac(p: Parameters, s: State, wind: float) -> tuple[float, float]:
    """Pitch and torque with the adjustment; at rest, exactly the main controller's.

    `wind` is the one at which the estimator's torque of this step was taken.
    """
    # Raw speed in a constant-power law would undamp the drivetrain.
    speed = max(s.torque_speed + s.pac_speed, 0.05 * p.generator_rated_speed)
    before = s.pac_available
    s.pac_available = p.generator_efficiency * s.torque_demand * max(s.torque_speed, 0.0)
    update_zone(p, s, speed)
    is_limit = gather_requests(p, s)
    if is_limit and s.pac_active:
        # The rate limit is on the set point's moves, not on those of the wind under it.
        s.pac_change -= s.pac_available - before
    granted = grant_request(p, s, is_limit)
    pitch = s.pitch_demand
    if s.pac_active:
        returning = granted == 0.0
        target = _returning_change(p, s, speed) if returning else granted
        _adjust_torque(p, s, target, speed)
        pitch = _adjust_pitch(p, s, wind, returning)
        if returning and _has_settled(p, s, target):
            rest_pac(s)
    elif granted != 0.0:
        s.pac_active = 1
        for entry in range(len(s.pac_inflow)):
            s.pac_inflow[entry] = s.estimator_inflow[entry]
        _adjust_torque(p, s, granted, speed)
    else:
        s.pac_torque_demand = s.torque_demand
    s.pac_flags = _flags(p, s)
    return pitch, s.pac_torque_demand
