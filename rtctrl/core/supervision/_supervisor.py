"""The conditions that change the mode, and the pitch floor while starting."""

from rtctrl.core._codes import (
    BAD_PITCH,
    BAD_SPEED,
    MISALIGNED,
    PARKED,
    PRODUCING,
    SENSOR_FAULT,
    STARTING,
    STOPPING,
    STORM,
)
from rtctrl.core._numerics import approach, clamp, lag
from rtctrl.core._pitch import scheduled_floor
from rtctrl.core._records import Measurements, Parameters, State
from rtctrl.core.supervision import _modes
from rtctrl.core.supervision._blades import has_pitch_fault, start_blades, watch_blades
from rtctrl.core.supervision._grid import start_grid, watch_grid
from rtctrl.core.supervision._modes import is_running, next_mode
from rtctrl.core.supervision._sensors import is_speed_disputed
from rtctrl.core.supervision._yaw import is_misaligned, start_yaw, watch_yaw

_TRIP_FILTER_TIME = 0.1  # s; one noisy sample is no overspeed
_ACCELERATION_TIME = 1.0  # s
# Speeds over rated: below the first the blades are stalled; at the second fine pitch is safe.
_STALLED_SPEED, _UNSTALLED_SPEED, _RUN_UP_SPEED = 0.15, 0.35, 0.97
_STANDSTILL_PITCH = 0.6  # rad; a resting rotor makes little torque at fine pitch
_HIGHEST_WORKING_PITCH = 0.8  # rad
_GUST_FILTER_TIME = 0.4  # s, on the acceleration; the drivetrain's ripple must not pass
_ALIGNED = 0.6  # of the largest yaw error, for a start after a stop for it


def _has_anemometer(m: Measurements) -> bool:
    return 0.0 < m.hub_wind < 100.0


def first_mode(p: Parameters, s: State) -> int:
    """Carry on producing if the host hands over a working rotor."""
    if s.sensed_bad & (BAD_SPEED | BAD_PITCH):
        return SENSOR_FAULT
    turning = s.sensed_speed > _STALLED_SPEED * p.generator_rated_speed
    return PRODUCING if turning and s.sensed_pitch < _HIGHEST_WORKING_PITCH else PARKED


def start_supervisor(p: Parameters, s: State, m: Measurements) -> None:
    start_grid(s)
    start_blades(s)
    start_yaw(s)
    s.supervisor_time = s.supervisor_acceleration = 0.0
    s.supervisor_speed, s.supervisor_in_storm = s.sensed_speed, 0
    # One instant says little about a mean wind, so only lasting wind makes a storm.
    if s.supervisor_mode == PRODUCING:
        s.supervisor_wind = min(s.estimator_wind, p.supervisor_calm_wind)
    else:
        highest = 0.25 * p.supervisor_calm_wind + 0.75 * p.supervisor_storm_wind
        s.supervisor_wind = min(m.hub_wind, highest) if _has_anemometer(m) else 0.0


def _storm_wind(p: Parameters, s: State, m: Measurements) -> float:
    if s.supervisor_mode == PRODUCING:
        return s.estimator_wind
    if _has_anemometer(m):
        return m.hub_wind
    # A feathered rotor cannot tell the wind. Creep under the threshold, and try again.
    return 0.99 * p.supervisor_calm_wind


def _is_too_windy(p: Parameters, s: State) -> bool:
    """For a start. The tuning rule puts this near the cut-out wind."""
    return s.supervisor_wind > 0.5 * (p.supervisor_calm_wind + p.supervisor_storm_wind)


def _conditions(p: Parameters, s: State, m: Measurements) -> int:
    speed = s.supervisor_speed / p.generator_rated_speed
    rested = s.supervisor_time >= p.supervisor_restart_delay and s.sensed_bad_time == 0.0
    floor_is_down = s.supervisor_mode == STARTING and s.start_floor <= scheduled_floor(
        p, s.estimator_wind
    )
    running = is_running(s.supervisor_mode)
    # A turbine that stops as it was asked to has no further need of a cause.
    watches_yaw = running or (m.operator_stop == 0 and s.supervisor_mode != STOPPING)
    allowed_yaw = _ALIGNED if s.supervisor_mode == MISALIGNED else 1.0
    # A speed that is too high stops the turbine at once, whether it is true or not.
    too_fast = speed > p.supervisor_overspeed
    doubted = too_fast and (is_speed_disputed(p, s) or s.supervisor_mode == SENSOR_FAULT)
    return (
        _modes.OVERSPEED * (too_fast and not doubted)
        + _modes.BLIND * (doubted or s.sensed_bad_time > p.supervisor_hold_time)
        + _modes.BLADE_FAULT * has_pitch_fault(p, s)
        + _modes.NO_GRID * s.grid_lost
        + _modes.ASKEW * (watches_yaw and is_misaligned(p, s, allowed_yaw))
        + _modes.STORMY * s.supervisor_in_storm
        + _modes.TOO_WINDY * _is_too_windy(p, s)
        + _modes.STOP_ASKED * (m.operator_stop != 0)
        + _modes.FEATHERED * (s.last_pitch >= p.pitch_max)
        + _modes.RESTED * rested
        + _modes.RESET * (m.operator_stop != 0 or (rested and p.supervisor_auto_reset != 0))
        + _modes.RUN_UP * (speed > _RUN_UP_SPEED or (floor_is_down and speed > _UNSTALLED_SPEED))
        + _modes.STALLED * (speed < _STALLED_SPEED)
    )


def _watch(p: Parameters, s: State, m: Measurements) -> None:
    step, before = s.clock_step, s.supervisor_speed
    s.supervisor_speed = lag(before, s.sensed_speed, _TRIP_FILTER_TIME, step)
    acceleration = (s.supervisor_speed - before) / step
    s.supervisor_acceleration = lag(
        s.supervisor_acceleration, acceleration, _GUST_FILTER_TIME, step
    )
    wind = _storm_wind(p, s, m)
    s.supervisor_wind = lag(s.supervisor_wind, wind, p.supervisor_storm_filter_time, step)
    stormy = s.supervisor_in_storm != 0 or s.supervisor_mode == STORM
    limit = p.supervisor_calm_wind if stormy else p.supervisor_storm_wind
    s.supervisor_in_storm = 1 if s.supervisor_wind > limit else 0
    watch_grid(p, s, m, not _is_too_windy(p, s))
    watch_blades(p, s, m)
    watch_yaw(s, m)


def run_supervisor(p: Parameters, s: State, m: Measurements) -> bool:
    """Update the mode; return whether the main controller is to take over afresh.

    That is also so after the run-up, whose long speed deficit a slow filter would remember.
    """
    _watch(p, s, m)
    s.supervisor_time += s.clock_step
    mode = next_mode(s.supervisor_mode, _conditions(p, s, m))
    if mode == s.supervisor_mode:
        return False
    s.supervisor_mode, s.supervisor_time = mode, 0.0
    s.start_floor, s.start_speed = s.last_pitch, s.sensed_speed
    return is_running(mode)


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
    # A slow speed loop would hold the pitch above the floor, and so decide the pace itself.
    s.pitch_integral = min(s.pitch_integral, s.start_floor)
    return s.start_floor
