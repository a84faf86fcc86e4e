"""The only gate between the host's numbers and the laws: what passes is finite and plausible."""

from rtctrl.core._codes import BAD_ACCELERATION, BAD_PITCH, BAD_SPEED, PARKED, SENSOR_FAULT
from rtctrl.core._numerics import lag, wrap
from rtctrl.core._records import Measurements, Parameters, State

_PITCH_OVERTRAVEL = 0.35  # rad
_MAX_TOWER_ACCELERATION = 30.0  # m/s^2
_MAX_NACELLE_ACCELERATION = 5.0  # rad/s^2
# The leak rate of the fault counter. With it, a sensor that mostly fails is a fault too.
_FAULT_LEAK_RATE = 0.25
_OFFSET, _SAMPLES = 0, 1
_QUICK, _SMOOTH = 0, 1
_GAP_TIME = 0.4  # s; two such lags smooth an azimuth with steps of a degree
_SLOWEST_UPDATE = 0.25  # s, of the azimuth
# Of supervisor.speed_mismatch. A lasting gap is free of noise and of the shaft's twisting.
_LASTING_SHARE, _DISPUTED_SHARE = 0.35, 0.2


def _witness(p: Parameters, s: State, m: Measurements) -> float:
    """The generator's speed by the rotor's sensor, or else by the azimuth, or else its own.

    An azimuth that stands still or jumps says nothing: the host may not supply it.
    """
    advance = 0.0
    if abs(m.azimuth) < 1e6:
        advance, s.sensed_azimuth = wrap(m.azimuth - s.sensed_azimuth), m.azimuth
    s.sensed_still_time = s.sensed_still_time + s.clock_step if advance == 0.0 else 0.0
    most, geared = 3.0 * p.generator_rated_speed, m.rotor_speed * p.drivetrain_ratio
    if 0.0 < geared <= most:
        s.sensed_has_rotor = 1
        return geared
    if advance != 0.0:
        s.sensed_has_azimuth = 1
    if s.sensed_still_time > _SLOWEST_UPDATE:
        if s.sensed_has_rotor and abs(geared) <= most:
            return geared
        if s.sensed_has_azimuth and s.supervisor_mode == SENSOR_FAULT:  # the rotor has come to rest
            return 0.0
        s.sensed_witness = m.generator_speed
        s.sensed_gaps[_QUICK] = s.sensed_gaps[_SMOOTH] = 0.0
        return m.generator_speed
    turned = advance * p.drivetrain_ratio
    if abs(turned) > most * _SLOWEST_UPDATE:
        return m.generator_speed
    return turned / s.clock_step


def _speed_is_plausible(p: Parameters, s: State, m: Measurements) -> bool:
    rated, gaps = p.generator_rated_speed, s.sensed_gaps
    if not -rated <= m.generator_speed <= 3.0 * rated:
        return False
    witness = _witness(p, s, m)
    s.sensed_witness = lag(s.sensed_witness, witness, _GAP_TIME, s.clock_step)
    gap = (m.generator_speed - witness) / rated
    gaps[_QUICK] = lag(gaps[_QUICK], gap, _GAP_TIME, s.clock_step)
    gaps[_SMOOTH] = lag(gaps[_SMOOTH], gaps[_QUICK], _GAP_TIME, s.clock_step)
    # Single samples of the azimuth's speed are too coarse to judge.
    now = witness if m.rotor_speed > 0.0 else s.sensed_witness
    sudden = abs(m.generator_speed - now) > p.supervisor_speed_mismatch * rated
    return not sudden and abs(gaps[_SMOOTH]) <= _LASTING_SHARE * p.supervisor_speed_mismatch


def is_speed_disputed(p: Parameters, s: State) -> bool:
    """Whether the speed is implausible, or is about to be found so."""
    disagrees = abs(s.sensed_gaps[_QUICK]) > _DISPUTED_SHARE * p.supervisor_speed_mismatch
    return disagrees or s.sensed_bad & BAD_SPEED != 0


def _less_offset(tracked: list[float], signal: float, time_constant: float, step: float) -> float:
    """The high-pass sT / (1 + sT), after a start in which the offset is the mean of all samples.

    With that start a constant offset has no effect at all, from the first call on.
    """
    tracked[_SAMPLES] += 1.0
    weight = max(1.0 / tracked[_SAMPLES], step / (time_constant + step))
    tracked[_OFFSET] += (signal - tracked[_OFFSET]) * weight
    return signal - tracked[_OFFSET]


def _read_accelerations(p: Parameters, s: State, m: Measurements) -> int:
    bad, step = 0, s.clock_step
    s.sensed_tower = s.sensed_nacelle = s.sensed_side = 0.0
    if abs(m.tower_acceleration) <= _MAX_TOWER_ACCELERATION:
        s.sensed_tower = _less_offset(
            s.sensed_tower_offset, m.tower_acceleration, p.tower_offset_time, step
        )
    else:
        bad = BAD_ACCELERATION
    if abs(m.nacelle_acceleration) <= _MAX_NACELLE_ACCELERATION:
        s.sensed_nacelle = _less_offset(
            s.sensed_nacelle_offset, m.nacelle_acceleration, p.floating_offset_time, step
        )
    else:
        bad = BAD_ACCELERATION
    if p.side_sections > 0:
        if abs(m.side_acceleration) <= _MAX_TOWER_ACCELERATION:
            s.sensed_side = _less_offset(
                s.sensed_side_offset, m.side_acceleration, p.tower_offset_time, step
            )
        else:
            bad = BAD_ACCELERATION
    return bad


def read_sensors(p: Parameters, s: State, m: Measurements) -> None:
    """Hold the last good speed and pitch. A bad acceleration only silences its damper."""
    bad = 0
    if _speed_is_plausible(p, s, m):
        s.sensed_speed = m.generator_speed
    else:
        bad |= BAD_SPEED
    if p.pitch_min - _PITCH_OVERTRAVEL <= m.blade_pitch <= p.pitch_max + _PITCH_OVERTRAVEL:
        s.sensed_pitch = m.blade_pitch
    else:
        bad |= BAD_PITCH
    if bad:
        s.sensed_bad_time = min(s.sensed_bad_time, p.supervisor_hold_time) + s.clock_step
    else:
        s.sensed_bad_time = max(s.sensed_bad_time - _FAULT_LEAK_RATE * s.clock_step, 0.0)
    s.sensed_bad = bad | _read_accelerations(p, s, m)


def start_sensors(p: Parameters, s: State, m: Measurements) -> None:
    """With no good value to hold yet, assume a feathered rotor at rest."""
    s.sensed_speed, s.sensed_pitch, s.sensed_bad_time = 0.0, p.pitch_max, 0.0
    for entry in (_OFFSET, _SAMPLES):
        s.sensed_tower_offset[entry] = s.sensed_nacelle_offset[entry] = 0.0
        s.sensed_side_offset[entry] = s.sensed_gaps[entry] = 0.0
    s.sensed_azimuth = m.azimuth if abs(m.azimuth) < 1e6 else 0.0
    s.sensed_still_time, s.sensed_has_rotor, s.sensed_has_azimuth = _SLOWEST_UPDATE, 0, 0
    s.sensed_witness, s.supervisor_mode = 0.0, PARKED
    read_sensors(p, s, m)
