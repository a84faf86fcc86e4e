"""The gate for the blades' root moments and the azimuth. Losing them stops only their laws."""

from rtctrl.core._codes import BAD_AZIMUTH, BAD_LOAD, BAD_SPEED
from rtctrl.core._numerics import wrap
from rtctrl.core._records import Measurements, Parameters, State

# Moments are in units of the largest steady one.
_LARGEST_MOMENT, _LARGEST_OFFSET = 5.0, 0.35
_OFFSET_TIME = 30.0  # s; several turns, so that 1P passes
_FROZEN_TIME, _LONGEST_REST, _PLAIN_CHANGE = 2.0, 60.0, 0.2  # s, s, and a moment
_LARGEST_SLIP, _SLIP_TIME = 0.5, 3.0  # rad, and s
_DOUBT_TIME = 10.0  # s after the last implausible sample
_TURNING = 0.3  # of rated speed


def start_loads(s: State, m: Measurements) -> None:
    for blade in range(3):
        s.loads_cyclic[blade] = s.loads_offset[blade] = 0.0
        s.loads_last[blade] = s.loads_still_time[blade] = s.loads_neighbour[blade] = 0.0
    s.loads_mean = s.loads_doubt_time = s.azimuth_slip = s.azimuth_doubt_time = 0.0
    s.loads_are_sound = 0
    s.azimuth_last = m.azimuth if abs(m.azimuth) < 1e6 else 0.0


def _moments_are_plausible(p: Parameters, s: State, m: Measurements) -> bool:
    """A blade's mean must be near the others', and on a turning rotor its moment must change."""
    moments, unit = (m.root_moment_1, m.root_moment_2, m.root_moment_3), 1.0 / p.rotor_root_moment
    if not (abs(moments[0]) + abs(moments[1]) + abs(moments[2])) * unit < 3.0 * _LARGEST_MOMENT:
        return False
    s.loads_mean = (moments[0] + moments[1] + moments[2]) * (unit / 3.0)
    step, plausible = s.clock_step, True
    turning = s.sensed_speed > _TURNING * p.generator_rated_speed and not s.sensed_bad & BAD_SPEED
    for blade in range(3):
        apart = moments[blade] * unit - s.loads_mean - s.loads_offset[blade]
        s.loads_offset[blade] += apart * (step * (1.0 / _OFFSET_TIME))
        s.loads_cyclic[blade] = apart
        neighbour = moments[blade - 1 if blade > 0 else 2] * unit
        if turning and moments[blade] == s.loads_last[blade]:
            s.loads_still_time[blade] += step
            # A coarse sensor rests too in a calm wind, but not while the next blade's load moves.
            has_moved = abs(neighbour - s.loads_neighbour[blade]) > _PLAIN_CHANGE
            if s.loads_still_time[blade] > (_FROZEN_TIME if has_moved else _LONGEST_REST):
                plausible = False
        else:
            s.loads_still_time[blade], s.loads_neighbour[blade] = 0.0, neighbour
        s.loads_last[blade] = moments[blade]
        if turning and abs(s.loads_offset[blade]) > _LARGEST_OFFSET:
            plausible = False
    return plausible


def _azimuth_is_plausible(p: Parameters, s: State, m: Measurements) -> bool:
    """It must advance as the rotor turns. A constant offset cancels between the transforms."""
    if not abs(m.azimuth) < 1e6:
        return False
    step = s.clock_step
    slip = wrap(m.azimuth - s.azimuth_last) - s.sensed_speed * step / p.drivetrain_ratio
    if s.sensed_bad & BAD_SPEED:  # then the speed is no measure for it
        slip = 0.0
    s.azimuth_slip += slip - s.azimuth_slip * (step * (1.0 / _SLIP_TIME))
    s.azimuth_last = m.azimuth
    return abs(s.azimuth_slip) < _LARGEST_SLIP


def _doubt(time_left: float, plausible: bool, step: float) -> float:
    return max(time_left - step, 0.0) if plausible else _DOUBT_TIME


def read_loads(p: Parameters, s: State, m: Measurements) -> None:
    """Only individual pitch insists on them: the thrust limiter does without, if there are none."""
    measured = m.root_moment_1 != 0.0 or m.root_moment_2 != 0.0 or m.root_moment_3 != 0.0
    s.loads_are_sound = 0
    if not (p.ipc_enabled or (measured and p.thrust_gain > 0.0)):
        return
    s.loads_doubt_time = _doubt(s.loads_doubt_time, _moments_are_plausible(p, s, m), s.clock_step)
    if s.loads_doubt_time > 0.0:
        s.sensed_bad |= BAD_LOAD
    else:
        s.loads_are_sound = 1
    if p.ipc_enabled:
        plausible = _azimuth_is_plausible(p, s, m)
        s.azimuth_doubt_time = _doubt(s.azimuth_doubt_time, plausible, s.clock_step)
        if s.azimuth_doubt_time > 0.0:
            s.sensed_bad |= BAD_AZIMUTH
