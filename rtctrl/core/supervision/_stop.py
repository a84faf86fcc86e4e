"""The demands on the way to feather.

Feathering a turning rotor at the full rate reverses its thrust, and throws the tower forward. So
pitch moves fast only while the speed needs it, and the tower damper goes on working.
"""

from rtctrl.core._codes import BAD_SPEED, MISALIGNED, PITCH_FAULT, SENSOR_FAULT, STOPPING, STORM
from rtctrl.core._dampers import run_pitch_dampers
from rtctrl.core._numerics import approach, clamp, lag, locate
from rtctrl.core._records import Parameters, State
from rtctrl.core.supervision._grid import PROBING_TORQUE
from rtctrl.core.supervision._overspeed import protecting_rate

# Generator torque fades over this much feathering, about what takes the rotor's torque away.
UNLOADING_PITCH = 0.15  # rad
_BLIND_UNLOADING_PITCH = 0.4  # rad
_FAULT_HASTE = 2.0  # times the normal pitch rate
_NEAR = 1.15  # a tower mode up to this multiple of the rotor speed is within reach of 1P
_WIDE_SWING = 0.15  # m/s, RMS at the tower top
_LONGEST_PAUSE = 15.0  # s from the start of the stop
_PROTECTED_SPEED = 1.05  # of rated
_UNDAMPED_SPEED, _DAMPED_SPEED = 0.2, 0.5  # of rated; a slow rotor has no grip on the tower


def _damper_rate(p: Parameters, s: State) -> float:
    before, step = s.damper_pitch, s.clock_step
    s.schedule_pitch = lag(s.schedule_pitch, s.last_pitch, p.schedule_filter_time, step)
    index, fraction = locate(p.schedule_pitch, p.schedule_points, s.schedule_pitch)
    run_pitch_dampers(p, s, index, fraction)
    speed = s.supervisor_speed / p.generator_rated_speed
    s.damper_pitch *= clamp((speed - _UNDAMPED_SPEED) / (_DAMPED_SPEED - _UNDAMPED_SPEED), 0.0, 1.0)
    return (s.damper_pitch - before) / step


def _steady_rate(p: Parameters, mode: int) -> float:
    # A rotor that is out of balance must not linger where it turns at the tower's frequency.
    rotor_speed = p.generator_rated_speed / p.drivetrain_ratio
    if mode == SENSOR_FAULT or (mode == PITCH_FAULT and p.guard_frequency < _NEAR * rotor_speed):
        return p.pitch_rate
    if mode == STOPPING or mode == STORM:  # half of the rate is left for the damper and for gusts
        return min(p.supervisor_pitch_rate, 0.5 * p.pitch_rate)
    # Feathering adds to the load on a rotor that is askew or out of balance.
    haste = 1.0 if mode == PITCH_FAULT or mode == MISALIGNED else _FAULT_HASTE
    return min(haste * p.supervisor_pitch_rate, p.pitch_rate)


def _waits_for_tower(p: Parameters, s: State) -> bool:
    """Only a rotor that turns and faces the wind damps the tower, so the stop pauses for that."""
    return (
        s.supervisor_mode != PITCH_FAULT
        and s.supervisor_mode != MISALIGNED
        and s.supervisor_time < _LONGEST_PAUSE
        and s.supervisor_speed < p.generator_rated_speed
        and s.guard_motion > _WIDE_SWING * _WIDE_SWING
    )


def run_down(p: Parameters, s: State) -> tuple[float, float]:
    """Pitch and torque. With no sound speed or pitch it moves at the full rate."""
    step, steady = s.clock_step, _steady_rate(p, s.supervisor_mode)
    rate = steady
    if s.supervisor_mode == SENSOR_FAULT or s.last_pitch >= p.pitch_max:
        s.damper_pitch = 0.0
    else:
        needed = protecting_rate(p, s, _PROTECTED_SPEED)
        rate = _damper_rate(p, s)
        if needed > 0.0 or not _waits_for_tower(p, s):
            rate = max(steady + rate, needed)
    pitch = min(s.last_pitch + rate * step, p.pitch_max)
    if s.grid_lost:
        return pitch, PROBING_TORQUE * s.rated_torque
    if s.sensed_speed > p.generator_rated_speed and not s.sensed_bad & BAD_SPEED:
        brakes = s.supervisor_speed > _PROTECTED_SPEED * p.generator_rated_speed
        return pitch, max(s.pac_torque_demand, s.rated_torque * brakes)
    # With no speed to go by, the generator brakes for longer, in case the wind is rising.
    way = _BLIND_UNLOADING_PITCH if s.sensed_bad & BAD_SPEED else UNLOADING_PITCH
    unloading = s.rated_torque * steady * step / way
    return pitch, approach(s.pac_torque_demand, 0.0, unloading)
