"""The conditions that change the mode, and the demands while starting and stopping."""

from rtctrl.core._codes import (
    BAD_PITCH,
    BAD_SPEED,
    PARKED,
    PRODUCING,
    SENSOR_FAULT,
    STARTING,
    TRIPPED,
)
from rtctrl.core._numerics import approach, clamp, lag
from rtctrl.core._pitch import scheduled_floor
from rtctrl.core._records import Measurements, Parameters, State
from rtctrl.core.supervision import _modes
from rtctrl.core.supervision._modes import next_mode

_TRIP_FILTER_TIME = 0.1  # s; one noisy sample is no overspeed
_ACCELERATION_TIME = 1.0  # s
# Speeds over rated: below the first the blades are stalled; at the second fine pitch is safe.
_STALLED_SPEED, _UNSTALLED_SPEED, _RUN_UP_SPEED = 0.15, 0.35, 0.97
_STANDSTILL_PITCH = 0.6  # rad; a resting rotor makes little torque at fine pitch
_HIGHEST_WORKING_PITCH = 0.8  # rad
# Generator torque fades over this much feathering, about what takes the rotor's torque away.
UNLOADING_PITCH = 0.15  # rad


def _has_anemometer(m: Measurements) -> bool:
    return 0.0 < m.hub_wind < 100.0


def first_mode(p: Parameters, s: State) -> int:
    """Carry on producing if the host hands over a working rotor."""
    if s.sensed_bad & (BAD_SPEED | BAD_PITCH):
        return SENSOR_FAULT
    turning = s.sensed_speed > _STALLED_SPEED * p.generator_rated_speed
    return PRODUCING if turning and s.sensed_pitch < _HIGHEST_WORKING_PITCH else PARKED


def start_supervisor(p: Parameters, s: State, m: Measurements) -> None:
    s.supervisor_time = 0.0
    s.supervisor_speed = s.sensed_speed
    if s.supervisor_mode == PRODUCING:
        # One instant says little about a mean wind, so only lasting wind makes a storm.
        s.supervisor_wind = min(s.estimator_wind, p.supervisor_calm_wind)
    else:
        s.supervisor_wind = m.hub_wind if _has_anemometer(m) else 0.0


def _storm_wind(p: Parameters, s: State, m: Measurements) -> float:
    if s.supervisor_mode == PRODUCING:
        return s.estimator_wind
    if _has_anemometer(m):
        return m.hub_wind
    # A feathered rotor cannot tell the wind. Creep under the threshold, and try again.
    return 0.99 * p.supervisor_calm_wind


def _conditions(p: Parameters, s: State, m: Measurements) -> int:
    speed = s.supervisor_speed / p.generator_rated_speed
    rested = s.supervisor_time >= p.supervisor_restart_delay and s.sensed_bad_time == 0.0
    floor_is_down = s.supervisor_mode == STARTING and s.start_floor <= scheduled_floor(
        p, s.estimator_wind
    )
    return (
        _modes.OVERSPEED * (speed > p.supervisor_overspeed)
        + _modes.BLIND * (s.sensed_bad_time > p.supervisor_hold_time)
        + _modes.STORMY * (s.supervisor_wind > p.supervisor_storm_wind)
        + _modes.CALM * (s.supervisor_wind < p.supervisor_calm_wind)
        + _modes.STOP_ASKED * (m.operator_stop != 0)
        + _modes.FEATHERED * (s.last_pitch >= p.pitch_max)
        + _modes.RESTED * rested
        + _modes.RESET * (m.operator_stop != 0 or (rested and p.supervisor_auto_reset != 0))
        + _modes.RUN_UP * (speed > _RUN_UP_SPEED or (floor_is_down and speed > _UNSTALLED_SPEED))
        + _modes.STALLED * (speed < _STALLED_SPEED)
    )


def run_supervisor(p: Parameters, s: State, m: Measurements) -> bool:
    """Update the mode; return whether the main controller is to take over afresh.

    That is also so after the run-up, whose long speed deficit a slow filter would remember.
    """
    step = s.clock_step
    s.supervisor_speed = lag(s.supervisor_speed, s.sensed_speed, _TRIP_FILTER_TIME, step)
    wind = _storm_wind(p, s, m)
    s.supervisor_wind = lag(s.supervisor_wind, wind, p.supervisor_storm_filter_time, step)
    s.supervisor_time += step
    mode = next_mode(s.supervisor_mode, _conditions(p, s, m))
    if mode == s.supervisor_mode:
        return False
    s.supervisor_mode, s.supervisor_time = mode, 0.0
    s.start_floor, s.start_speed = s.last_pitch, s.sensed_speed
    return mode == STARTING or mode == PRODUCING


def run_up(p: Parameters, s: State) -> float:
    """The pitch floor: lowered as far as a steady acceleration asks, in any wind."""
    step, rated = s.clock_step, p.generator_rated_speed
    s.start_speed = lag(s.start_speed, s.sensed_speed, _ACCELERATION_TIME, step)
    acceleration = (s.sensed_speed - s.start_speed) / _ACCELERATION_TIME
    haste = clamp(acceleration * p.supervisor_start_time / rated - 1.0, -1.0, 1.0)
    slowness = clamp(1.0 - s.start_speed / (_UNSTALLED_SPEED * rated), 0.0, 1.0)
    move = min(p.supervisor_pitch_rate, p.pitch_rate) * step
    wanted = max(s.start_floor + haste * move, p.pitch_min + _STANDSTILL_PITCH * slowness)
    s.start_floor = min(approach(s.start_floor, wanted, move), p.pitch_max)
    return s.start_floor


def run_down(p: Parameters, s: State) -> tuple[float, float]:
    """Pitch and torque on the way to feather: at the full rate for a trip or a fault."""
    urgent = s.supervisor_mode == TRIPPED or s.supervisor_mode == SENSOR_FAULT
    rate = p.pitch_rate if urgent else min(p.supervisor_pitch_rate, p.pitch_rate)
    move = rate * s.clock_step
    pitch = approach(s.last_pitch, p.pitch_max, move)
    if s.sensed_speed > p.generator_rated_speed and not s.sensed_bad & BAD_SPEED:
        return pitch, s.pac_torque_demand
    return pitch, approach(s.pac_torque_demand, 0.0, s.rated_torque * move / UNLOADING_PITCH)
