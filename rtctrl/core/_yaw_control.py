"""Yaw: the vane's filter, and a drive that turns at one rate once the error leaves a dead band.

All angles are anticlockwise seen from above, as in OpenFAST and FLORIS, and may wrap anywhere.
"""

import math

from rtctrl.core._codes import BAD_VANE, PRODUCING
from rtctrl.core._numerics import clamp, direction, lag, wrap
from rtctrl.core._records import Measurements, Parameters, State

_FROZEN_TURN = 0.047  # rad by which the nacelle turned while the vane's signal stood still
_EXTRA_TRAVEL = 0.8  # rad beyond its widest error, at which a turn shows a vane that is stuck
# A small error that lasts also starts a turn, at this share of the dead band and so many filter
# times. Else the nacelle could stand at the band's edge for good.
_LASTING_SHARE, _LASTING_TIMES = 0.3, 10.0
_NEW_OFFSET = 0.026  # rad; the dead band must not swallow the farm's orders
_MOVED, _PATIENCE = 0.001, 10.0  # rad, and s
_LEAST_FACING = 0.5


def start_yaw_control(p: Parameters, s: State, m: Measurements) -> None:
    s.yaw_heading = m.heading if abs(m.heading) < 1e6 else 0.0
    s.vane_direction = s.vane_heading = s.yaw_anchor = s.yaw_heading
    s.vane_samples = s.vane_last = s.vane_loss = s.yaw_rate = s.yaw_lasting_error = 0.0
    s.yaw_served_offset = s.yaw_still_time = s.yaw_travel_left = s.yaw_widest_error = 0.0
    read_vane(p, s, m)


def _is_plausible(s: State, m: Measurements) -> bool:
    if not (abs(m.heading) < 1e6 and abs(m.yaw_error) <= 3.0 * math.pi):
        return False
    s.yaw_heading = m.heading
    if m.yaw_error != s.vane_last:
        s.vane_last, s.vane_heading = m.yaw_error, m.heading
    # A vane that was stuck shows its recovery by pointing back.
    points_back = wrap(m.yaw_error) * s.yaw_widest_error < 0.0
    if s.yaw_travel_left < 0.0 and (m.operator_stop != 0 or points_back):
        s.yaw_travel_left = s.vane_samples = 0.0
    return abs(wrap(m.heading - s.vane_heading)) < _FROZEN_TURN and s.yaw_travel_left >= 0.0


def measured_direction(p: Parameters, s: State) -> float:
    """The wind's direction by the last plausible samples, counted as the heading is."""
    return s.yaw_heading + s.vane_last + p.yaw_vane_offset


def read_vane(p: Parameters, s: State, m: Measurements) -> bool:
    """Update the filtered direction, which at first is the mean of all samples; say if it is."""
    if not _is_plausible(s, m):
        s.sensed_bad |= BAD_VANE * p.yaw_enabled
        s.vane_loss = 0.0
        return False
    s.vane_samples += 1.0
    weight = s.clock_step / min(p.yaw_filter_time, s.vane_samples * s.clock_step)
    change = wrap(measured_direction(p, s) - s.vane_direction)
    s.vane_direction = wrap(s.vane_direction + weight * change)
    facing = max(direction(s.vane_direction - s.yaw_heading)[0], _LEAST_FACING)
    s.vane_loss = p.rotor_yaw_loss * max(1.0 - facing, 0.0)
    return True


def _is_time_to_turn(p: Parameters, s: State, error: float, offset: float) -> bool:
    time = _LASTING_TIMES * p.yaw_filter_time
    s.yaw_lasting_error = lag(s.yaw_lasting_error, error, time, s.clock_step)
    # The first samples of a vane are no mean yet.
    settled = s.vane_samples * s.clock_step > 0.3 * p.yaw_filter_time
    return settled and (
        abs(error) > p.yaw_dead_band
        or abs(s.yaw_lasting_error) > _LASTING_SHARE * p.yaw_dead_band
        or abs(offset - s.yaw_served_offset) > _NEW_OFFSET
    )


def run_yaw_control(p: Parameters, s: State) -> None:
    """Update `yaw_rate`. With no sound vane the nacelle stays where it is."""
    if s.sensed_bad & BAD_VANE:
        s.yaw_rate = 0.0
        return
    offset = 0.0
    if s.supervisor_mode == PRODUCING:
        offset = clamp(p.yaw_offset + s.link_yaw, -p.yaw_max_offset, p.yaw_max_offset)
    error = wrap(s.vane_direction + offset - s.yaw_heading)
    if s.yaw_rate == 0.0:
        if _is_time_to_turn(p, s, error, offset):
            s.yaw_rate = p.yaw_rate if error > 0.0 else -p.yaw_rate
            s.yaw_travel_left = abs(error) + _EXTRA_TRAVEL + 2.0 * p.yaw_max_offset
            s.yaw_anchor, s.yaw_widest_error = s.yaw_heading, error
        return
    # The wind may go on turning. A stuck vane shows the same error however far the nacelle turns.
    if abs(error) > abs(s.yaw_widest_error):
        s.yaw_travel_left += abs(error) - abs(s.yaw_widest_error)
        s.yaw_widest_error = error
    s.yaw_served_offset, s.yaw_lasting_error = offset, 0.0
    moved = abs(wrap(s.yaw_heading - s.yaw_anchor))
    s.yaw_still_time += s.clock_step
    if moved > _MOVED:
        s.yaw_anchor, s.yaw_still_time = s.yaw_heading, 0.0
        s.yaw_travel_left -= moved
    if error * s.yaw_rate <= 0.0:
        s.yaw_rate = 0.0


def is_yaw_ignored(s: State) -> bool:
    return s.yaw_still_time > _PATIENCE


def facing_wind(s: State) -> float:
    """The wind speed itself. The estimator finds the part of it that acts on the rotor."""
    return s.estimator_wind / (1.0 - s.vane_loss)
