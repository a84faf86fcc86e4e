"""The dispatch client: holds the farm's set point, falls back when it goes stale, and reports."""

import math

from rtctrl.core._codes import FLAG_NO_VANE, REQUEST_ABSOLUTE, REQUEST_CHANGE
from rtctrl.core._numerics import approach, clamp, wrap
from rtctrl.core._parameters import NO_LIMIT
from rtctrl.core._records import Demands, Measurements, Parameters, State
from rtctrl.core._yaw_control import facing_wind, measured_direction

_POWER, _AVAILABLE, _WIND, _THRUST, _DIRECTION = range(5)


def start_link(p: Parameters, s: State) -> None:
    s.link_change, s.link_limit, s.link_age = 0.0, NO_LIMIT, 0.0
    s.link_yaw = s.link_heading = s.link_reference = 0.0
    s.link_priority = s.link_calls = s.link_round = s.link_flags = 0
    s.link_period_calls = int(p.link_period / s.clock_step + 0.5)
    s.link_listening = 1 if s.link_period_calls > 0 else 0
    for signal in range(5):
        s.link_sums[signal] = s.link_means[signal] = 0.0


def is_stale(p: Parameters, s: State) -> bool:
    return s.link_listening != 0 and s.link_age > p.link_period + p.link_timeout


def _accept(p: Parameters, s: State, m: Measurements) -> None:
    most = 2.0 * p.generator_rated_power
    if m.request_kind == REQUEST_CHANGE:
        s.link_change, s.link_limit = clamp(m.request_power, -most, most), NO_LIMIT
    else:
        s.link_change, s.link_limit = 0.0, clamp(m.request_power, 0.0, most)
    s.link_priority = 1 if m.request_priority != 0 else 0
    s.link_yaw = m.request_yaw if abs(m.request_yaw) <= math.pi else 0.0
    s.link_listening, s.link_age = 1, 0.0


def _fall_back(p: Parameters, s: State) -> None:
    rated = p.generator_rated_power
    move = p.link_fallback_rate * rated * s.clock_step
    s.link_change = approach(s.link_change, 0.0, move)
    s.link_priority, s.link_yaw = 0, 0.0
    if p.link_fallback_power < 1.0:
        if s.link_limit == NO_LIMIT:
            s.link_limit = s.pac_available + s.pac_change
        s.link_limit = approach(s.link_limit, p.link_fallback_power * rated, move)
    elif s.link_limit != NO_LIMIT:
        s.link_limit = s.link_limit + move if s.link_limit < 1.25 * rated else NO_LIMIT


def run_link(p: Parameters, s: State, m: Measurements) -> None:
    """A message of unknown kind or with no finite power counts as silence."""
    known = m.request_kind == REQUEST_CHANGE or m.request_kind == REQUEST_ABSOLUTE
    if known and abs(m.request_power) < 1e300:
        _accept(p, s, m)
        return
    s.link_age += s.clock_step
    if is_stale(p, s):
        _fall_back(p, s)


def _bearing(p: Parameters, angle: float) -> float:
    """From 0 to 2 pi, clockwise from north."""
    return wrap(p.yaw_north - angle - math.pi) + math.pi


def gather_report(p: Parameters, s: State, m: Measurements, flags: int, has_vane: bool) -> bool:
    """Average over the period, so that the farm sees no aliased ripple; say if it has ended."""
    if s.link_period_calls == 0:
        return False
    power = m.generator_power
    if not abs(power) <= 3.0 * p.generator_rated_power:
        power = p.generator_efficiency * s.last_torque * s.sensed_speed
    s.link_sums[_POWER] += power
    s.link_sums[_AVAILABLE] += s.pac_available
    if s.link_calls == 0:
        s.link_reference = s.vane_direction
    s.link_sums[_DIRECTION] += wrap(measured_direction(p, s) - s.link_reference)
    s.link_sums[_WIND] += facing_wind(s)
    s.link_sums[_THRUST] += s.estimator_thrust
    s.link_calls += 1
    if s.link_calls < s.link_period_calls:
        return False
    for signal in range(5):
        s.link_means[signal] = s.link_sums[signal] / s.link_calls
        s.link_sums[signal] = 0.0
    s.link_means[_DIRECTION] = _bearing(p, s.link_reference + s.link_means[_DIRECTION])
    s.link_heading = _bearing(p, s.yaw_heading)
    s.link_calls, s.link_flags = 0, flags if has_vane else flags + FLAG_NO_VANE
    s.link_round += 1
    return True


def write_report(s: State, d: Demands, due: bool) -> None:
    d.report_due = 1 if due else 0
    d.report_round = s.link_round
    d.report_power = s.link_means[_POWER]
    d.report_available_power = s.link_means[_AVAILABLE]
    d.report_wind = s.link_means[_WIND]
    d.report_thrust = s.link_means[_THRUST]
    d.report_flags = s.link_flags
    d.report_heading = s.link_heading
    d.report_direction = s.link_means[_DIRECTION]
