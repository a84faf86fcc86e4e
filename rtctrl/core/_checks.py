"""Rules between parameters, for all forms. Each field's own bounds are checked before these."""

import math

from rtctrl.core._controller import MAX_STEP, MIN_STEP
from rtctrl.core._parameters import SECTION_TERMS, Parameters

_SOUND_FILTER = (
    "has a section that is improper, not stable, or has a resonance above the Nyquist frequency of "
    "the time step; only the pitch loop's own ki may integrate"
)
_TOO_FAST = "is too high for the time step; lower it or shorten the step"

# The key at fault and what is wrong with it, in the order of `find_problem`.
PROBLEMS = (
    ("", ""),
    ("step", f"the time between calls must lie between {MIN_STEP} and {MAX_STEP} s"),
    ("generator.min_speed", "must be below generator.rated_speed"),
    ("pitch.max", "must be above pitch.min"),
    ("torque.max", "must be at least rated power / (efficiency x rated speed)"),
    ("schedule.pitch", "must rise from point to point"),
    ("shaving.wind", "must rise from point to point"),
    ("rotor.tsr", "must rise from point to point"),
    ("rotor.pitch", "must rise from point to point"),
    ("pac.table_time", "must not fall from row to row"),
    ("pitch.filter", _SOUND_FILTER),
    ("tower.filter", _SOUND_FILTER),
    ("floating.filter", _SOUND_FILTER),
    ("torque.filter_frequency", _TOO_FAST),
    ("drivetrain.damper_frequency", _TOO_FAST),
    ("estimator.bandwidth", _TOO_FAST),
    ("supervisor.calm_wind", "must be below supervisor.storm_wind"),
    ("link.period", "must be a whole multiple of the time step"),
    ("side.filter", _SOUND_FILTER),
    ("ipc.gain", "must be above zero for ipc.enabled; `rtctrl build` tunes it"),
    ("exclusion.high", "needs generator.min_speed <= exclusion.low < exclusion.high < rated speed"),
    ("yaw.offset", "needs yaw.enabled, and must lie within yaw.max_offset"),
)


def _rises(values: list[float], points: int, least_gap: float) -> bool:
    for point in range(1, points):  # noqa: SIM110 - numba cannot compile a generator in all()
        if values[point] - values[point - 1] < least_gap:
            return False
    return True


def _is_sound(terms: list[float], sections: int, step: float) -> bool:
    for section in range(sections):
        row = section * SECTION_TERMS
        a0 = terms[row + 5]
        if abs(a0) < 1e-12:
            return False
        a2, a1 = terms[row + 3] / a0, terms[row + 4] / a0
        if a2 < 0.0 or a1 < 0.0 or (a2 > 0.0 and a1 == 0.0):
            return False
        if (a2 == 0.0 and terms[row] != 0.0) or (a1 == 0.0 and terms[row + 1] != 0.0):
            return False
        if a1 * a1 < 4.0 * a2 and step > math.pi * math.sqrt(a2):
            return False
    return True


def find_problem(p: Parameters, step: float) -> int:
    """The index in PROBLEMS of the first rule that is broken, or 0."""
    if not MIN_STEP <= step <= MAX_STEP:
        return 1
    rated_torque = p.generator_rated_power / (p.generator_efficiency * p.generator_rated_speed)
    calls = p.link_period / step
    kept = (
        p.generator_min_speed < p.generator_rated_speed,
        p.pitch_max > p.pitch_min,
        p.torque_max >= rated_torque,
        _rises(p.schedule_pitch, p.schedule_points, 1e-9),
        _rises(p.shaving_wind, p.shaving_points, 1e-9),
        _rises(p.rotor_tsr, p.rotor_tsr_points, 1e-9),
        _rises(p.rotor_pitch, p.rotor_pitch_points, 1e-9),
        _rises(p.pac_table_time, p.pac_table_points, 0.0),
        _is_sound(p.pitch_filter, p.schedule_points * p.pitch_sections, step),
        _is_sound(p.tower_filter, p.schedule_points * p.tower_sections, step),
        _is_sound(p.floating_filter, p.floating_sections, step),
        p.torque_filter_frequency * step < math.pi,
        # A step of delay shifts the damper's phase by frequency x step; at 90 deg it damps no more.
        p.drivetrain_damper_gain == 0.0 or p.drivetrain_damper_frequency * step < 1.0,
        p.estimator_bandwidth * step < 0.5,
        p.supervisor_calm_wind < p.supervisor_storm_wind,
        abs(calls - int(calls + 0.5)) <= 1e-5 * calls,
        _is_sound(p.side_filter, p.side_sections, step),
        p.ipc_enabled == 0 or p.ipc_gain > 0.0,
        p.exclusion_high == 0.0
        or p.generator_min_speed <= p.exclusion_low < p.exclusion_high < p.generator_rated_speed,
        abs(p.yaw_offset) <= p.yaw_max_offset * p.yaw_enabled,
    )
    rule = 0
    while rule < len(kept):  # with `for`, the compiler cannot see that the index stays in range
        if not kept[rule]:
            return rule + 2
        rule += 1
    return 0
