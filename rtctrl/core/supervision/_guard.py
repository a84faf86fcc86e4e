"""The oscillation guard: it takes out any loop that feeds a mode.

Wind and waves also shake the turbine, and the loop's own sensor may be reversed, late or noisy. So
the guard judges by trial. When a damping loop has worked unusually hard for several cycles, and the
motion does not die away, the loop is switched off. If the motion then grows, it comes from outside,
and the loop returns. Else the loop stays off, the host is told, and it is tried again much later.
Only the size of a signal counts here, so neither its sign nor its phase need be right.

The speed loop cannot be switched off, so a plain PI replaces it. A motion can only sustain itself
if pitch raises thrust while the tower top moves downwind. The guard measures that work near the
tower's frequency, as the mean of -pitch x velocity.
"""

import math

from rtctrl.core._codes import LOOPS, PRODUCING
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
# Of a loop's trial: cycles above the threshold that begin it, and cycles that it may last.
_SUSPECT_CYCLES, _TRIAL_CYCLES = 4.0, 10.0
_FALLEN, _GROWN = 0.4, 1.6  # mean squares, over that at the start of the trial
_STEADY = 0.75  # of the highest mean square; the filter's own ripple is less
_URGENT, _HASTE = 2.0, 2.5
_RETRY_TIME = 600.0  # s
_FORGETTING_TIME = 600.0  # s, in which the raised threshold of a cleared loop sinks again


def start_guard(s: State) -> None:
    s.guard_lags[_PITCH] = s.sensed_pitch
    for entry in (_PITCH_AGAIN, _VELOCITY, _VELOCITY_AGAIN):
        s.guard_lags[entry] = 0.0
    s.guard_work = s.guard_motion = s.guard_time = s.guard_share = 0.0
    s.guard_active = s.guard_off = s.guard_loops = 0
    for loop in range(LOOPS):
        s.guard_levels[loop] = s.guard_marks[loop] = s.guard_times[loop] = s.guard_cuts[loop] = 0.0
        s.guard_peaks[loop] = 0.0


def guard_loop(p: Parameters, s: State, loop: int, size: float, frequency: float) -> float:
    """The share of its output that a loop may give.

    `size` is the mean square, or the square, of its signal over that at which a trial begins.
    """
    cycles, bit = s.clock_step * frequency * (1.0 / math.tau), 1 << loop
    level = s.guard_levels[loop] = s.guard_levels[loop] + (size - s.guard_levels[loop]) * cycles
    if s.guard_off & bit:
        _judge_trial(s, loop, level, frequency)
    elif level > 1.0 + s.guard_marks[loop] and p.guard_enabled and s.supervisor_mode == PRODUCING:
        # A motion that dies away after a shock is no cause for suspicion.
        if level < _STEADY * s.guard_peaks[loop] or s.guard_times[loop] == 0.0:
            s.guard_peaks[loop], s.guard_times[loop] = level, 0.0
        s.guard_peaks[loop] = max(s.guard_peaks[loop], level)
        # One that is far beyond its threshold and still grows cannot wait as long.
        is_urgent = level > _URGENT and level == s.guard_peaks[loop]
        s.guard_times[loop] += s.clock_step * (_HASTE if is_urgent else 1.0)
        if s.guard_times[loop] * frequency > _SUSPECT_CYCLES * math.tau:
            s.guard_off, s.guard_marks[loop], s.guard_times[loop] = s.guard_off | bit, level, 0.0
    else:
        s.guard_times[loop] = 0.0
        s.guard_marks[loop] *= 1.0 - s.clock_step * (1.0 / _FORGETTING_TIME)
        if s.guard_cuts[loop] == 0.0:
            return 1.0
    cut = 1.0 if s.guard_off & bit else 0.0
    s.guard_cuts[loop] = approach(s.guard_cuts[loop], cut, cycles / _TRANSFER)
    return 1.0 - s.guard_cuts[loop]


def _judge_trial(s: State, loop: int, level: float, frequency: float) -> None:
    bit, mark = 1 << loop, s.guard_marks[loop]
    time = s.guard_times[loop] = s.guard_times[loop] + s.clock_step
    if time * frequency < math.tau:  # the level lags the motion by a cycle
        s.guard_marks[loop] = max(mark, level)
    elif level > _GROWN * mark or time > _RETRY_TIME:
        s.guard_marks[loop] = level if level > _GROWN * mark else 0.0
        s.guard_off, s.guard_loops = s.guard_off & ~bit, s.guard_loops & ~bit
        s.guard_times[loop] = 0.0
    elif level < _FALLEN * mark or time * frequency > _TRIAL_CYCLES * math.tau:
        s.guard_loops |= bit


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
