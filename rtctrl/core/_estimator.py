"""The rotor-effective wind, from speed, pitch and torque alone.

An observer integrates the torque balance. Its speed error corrects the wind, scaled by the
present slope of torque with wind, so that the bandwidth is the same at every operating point.
"""

from rtctrl.core._codes import PRODUCING
from rtctrl.core._numerics import clamp
from rtctrl.core._records import Parameters, State
from rtctrl.core._rotor import (
    MAX_WIND,
    MIN_WIND,
    run_rotor,
    start_inflow,
    steady_loads,
    torque_scale,
)
from rtctrl.core._yaw_control import facing_wind
from rtctrl.core.supervision._grid import acting_torque

_DAMPING = 0.8
# In stall, torque hardly grows with wind. A slope of this Cq keeps the correction bounded there.
_LEAST_SLOPE = 0.04
_BANDWIDTH_UNDER_TOWER = 0.45
_FAR_MORE_WIND = 1.3  # turbulence seldom puts the wind at a point this far above the rotor's
_SCAN_STEP = 0.25
_LARGEST_EXCESS, _LARGEST_MISMATCH = 0.25, 0.5


def _balancing_wind(p: Parameters, s: State, torque: float) -> float:
    """The lowest wind that holds the present speed against this torque."""
    wind = MIN_WIND
    before = 0.0
    while wind < MAX_WIND:
        surplus = steady_loads(p, s.estimator_inflow, wind, s.sensed_speed, s.sensed_pitch)[0]
        surplus -= torque
        if surplus >= 0.0:
            return wind - _SCAN_STEP * surplus / (surplus - before) if before < 0.0 else wind
        before = surplus
        wind += _SCAN_STEP
    return MIN_WIND


def start_estimator(p: Parameters, s: State, torque: float, measured: float) -> None:
    """The host may hand over a rotor that is far from balance. Only the anemometer shows that."""
    start_inflow(p, s.estimator_inflow, MIN_WIND, s.sensed_speed, s.sensed_pitch)
    s.estimator_wind = _balancing_wind(p, s, torque)
    if _FAR_MORE_WIND * s.estimator_wind < measured < MAX_WIND:
        s.estimator_wind = measured
    start_inflow(p, s.estimator_inflow, s.estimator_wind, s.sensed_speed, s.sensed_pitch)
    s.estimator_speed, s.estimator_excess = s.sensed_speed, 0.0
    s.estimator_torque, _, s.estimator_pitch_slope, s.estimator_thrust = run_rotor(
        p, s.estimator_inflow, s.estimator_wind, s.sensed_speed, s.sensed_pitch, 0.0
    )


def run_estimator(p: Parameters, s: State) -> None:
    step, wind, bandwidth = s.clock_step, s.estimator_wind, p.estimator_bandwidth
    if s.pac_active:  # the PAC pitches by this wind, so the tower's motion must stay out of it
        bandwidth = min(bandwidth, _BANDWIDTH_UNDER_TOWER * p.guard_frequency)
    torque, wind_slope, s.estimator_pitch_slope, s.estimator_thrust = run_rotor(
        p, s.estimator_inflow, wind, s.sensed_speed, s.sensed_pitch, step
    )
    torque *= 1.0 + s.estimator_excess
    s.estimator_torque = torque
    error = s.sensed_speed - s.estimator_speed
    surplus = (torque - acting_torque(s)) * (step / p.drivetrain_inertia)
    s.estimator_speed += surplus + 2.0 * _DAMPING * bandwidth * step * error
    slope = max(wind_slope, _LEAST_SLOPE * torque_scale(p) * max(wind, 4.0))
    correction = bandwidth * bandwidth * p.drivetrain_inertia * step * error / slope
    s.estimator_wind = clamp(wind + correction, MIN_WIND, MAX_WIND)


def follow_anemometer(p: Parameters, s: State, measured: float) -> None:
    """Scale the torque table until the estimate and the anemometer agree on average.

    Only the optimal law is used, where torque is close to the cube of the wind over speed.
    """
    mismatch = 1.0 - measured / facing_wind(s)
    is_optimal = s.supervisor_mode == PRODUCING and s.torque_demand < 0.9 * s.rated_torque
    if is_optimal and abs(mismatch) < _LARGEST_MISMATCH:
        excess = s.estimator_excess + 3.0 * mismatch * s.clock_step / p.estimator_anemometer_time
        s.estimator_excess = clamp(excess, -_LARGEST_EXCESS, _LARGEST_EXCESS)
