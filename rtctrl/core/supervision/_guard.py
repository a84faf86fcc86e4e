"""The oscillation guard: when pitch feeds the tower's motion, a plain PI takes over.

Turbulence and waves also shake the tower, so a large motion alone proves nothing. But a motion can
only sustain itself if pitch raises thrust while the tower top moves downwind. The guard measures
that work near the tower's frequency, as the mean of -pitch x velocity.
"""

import math

from rtctrl.core._numerics import approach
from rtctrl.core._records import Measurements, Parameters, State

_PITCH, _PITCH_AGAIN, _VELOCITY, _VELOCITY_AGAIN = range(4)
# In periods of the tower.
_AVERAGING, _PERSISTENCE, _TRANSFER = 1.0, 2.0, 0.5
# A pitch of about 1.7 x velocity / tip speed cancels a rotor's aerodynamic damping. The guard asks
# for half of that, so that it ignores a tower which waves drive hard while pitch only follows.
_LEAST_FEEDING = 0.85
# Heavy damping keeps the overspeed low, although the loop is slow.
_DAMPING = 1.2
# Near fine pitch the true slope would ask for high gains. This one is per unit of rated torque.
_LEAST_PITCH_SLOPE = 5.0


def start_guard(s: State) -> None:
    s.guard_lags[_PITCH] = s.sensed_pitch
    for entry in (_PITCH_AGAIN, _VELOCITY, _VELOCITY_AGAIN):
        s.guard_lags[entry] = 0.0
    s.guard_work = s.guard_motion = s.guard_time = s.guard_share = 0.0
    s.guard_active = 0


def _high_pass(lags: list[float], entry: int, signal: float, weight: float) -> float:
    lags[entry] += (signal - lags[entry]) * weight
    return signal - lags[entry]


def _pitch_feeds_tower(p: Parameters, s: State, period: float) -> bool:
    """Pitch and velocity pass the same two high-passes, so their phases stay comparable."""
    lags, step, time = s.guard_lags, s.clock_step, period / math.pi
    weight = step / (time + step)
    pitch = _high_pass(lags, _PITCH_AGAIN, _high_pass(lags, _PITCH, s.sensed_pitch, weight), weight)
    # The high-pass of an integral is a low-pass times its time constant.
    lags[_VELOCITY] += (time * s.sensed_tower - lags[_VELOCITY]) * weight
    velocity = _high_pass(lags, _VELOCITY_AGAIN, lags[_VELOCITY], weight)
    weight = step / (_AVERAGING * period + step)
    s.guard_work += (-pitch * velocity - s.guard_work) * weight
    s.guard_motion += (velocity * velocity - s.guard_motion) * weight
    if s.guard_work <= p.guard_threshold:
        return False
    tip_speed = p.rotor_radius * p.generator_rated_speed / p.drivetrain_ratio
    return s.guard_work * tip_speed > _LEAST_FEEDING * s.guard_motion


def run_guard(p: Parameters, s: State, m: Measurements, producing: bool) -> None:
    """The guard stays active until an operator's stop, because the cause is still there."""
    period = 2.0 * math.pi / p.guard_frequency
    feeding = _pitch_feeds_tower(p, s, period)
    s.guard_time = s.guard_time + s.clock_step if feeding and producing else 0.0
    if m.operator_stop != 0:
        s.guard_active = 0
    elif p.guard_enabled and s.guard_time > _PERSISTENCE * period:
        s.guard_active = 1
    if s.guard_active or s.guard_share > 0.0:
        move = s.clock_step / (_TRANSFER * period)
        s.guard_share = approach(s.guard_share, 1.0 * s.guard_active, move)


def fallback_gains(p: Parameters, s: State) -> tuple[float, float]:
    """kp and ki by pole placement on the rigid rotor. They use none of the suspect gains."""
    slope = max(-s.estimator_pitch_slope, _LEAST_PITCH_SLOPE * s.rated_torque)
    scale = p.guard_bandwidth * p.drivetrain_inertia / slope
    return 2.0 * _DAMPING * scale, p.guard_bandwidth * scale
