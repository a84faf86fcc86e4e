"""Active damping: fore-aft and of the platform by pitch, side-side and of the shaft by torque."""

from rtctrl.core._codes import DRIVETRAIN_LOOP, PLATFORM_LOOP, PRODUCING, SIDE_LOOP, TOWER_LOOP
from rtctrl.core._filters import (
    discretise,
    run_bank,
    run_chain,
    run_section,
    settle_section,
    start_chain,
)
from rtctrl.core._numerics import clamp, lag
from rtctrl.core._records import Parameters, State
from rtctrl.core.power._requests import power_limit
from rtctrl.core.supervision._guard import guard_loop

DRIVETRAIN_BAND_DAMPING = 0.5
# The amplitude that a damper asks for, over its limit, at which the guard suspects it. Normal
# turbulence does not hold these for several cycles. The side-side damper's limit is low.
_SUSPECT_PITCH, _SUSPECT_PLATFORM, _SUSPECT_DRIVETRAIN, _SUSPECT_SIDE = 0.2, 0.6, 0.22, 3.0
_SIDE_PACE = 0.5  # the side-side mode has little damping, so it is watched for twice the cycles
_PLATFORM_FREQUENCY = 0.2  # rad/s; floating platforms pitch with periods near 30 s


def _size(wanted: float, amplitude: float) -> float:
    """Its mean is 1 for a sine of that amplitude."""
    return 2.0 * wanted * wanted / (amplitude * amplitude) if amplitude > 0.0 else 0.0


def start_pitch_dampers(p: Parameters, s: State) -> None:
    """Start at rest: a host's first accelerations do not yet contain the aerodynamics."""
    for point in range(p.schedule_points):
        start_chain(s.tower_bank, p.tower_filter, point, p.tower_sections, s.clock_step, 0.0)
    start_chain(s.floating_chain, p.floating_filter, 0, p.floating_sections, s.clock_step, 0.0)
    s.damper_load = s.torque_demand
    s.damper_pitch = 0.0


def run_pitch_dampers(p: Parameters, s: State, index: int, fraction: float) -> None:
    # In partial load the rotor damps these modes by itself, and pitching would only cost energy.
    s.damper_load = lag(s.damper_load, s.torque_demand, p.schedule_filter_time, s.clock_step)
    added, fade = 0.0, torque_fade(s, p.tower_fade_torque)
    if p.tower_sections > 0:
        signal = p.tower_arm * s.sensed_nacelle if p.tower_arm > 0.0 else s.sensed_tower
        lower, upper = run_bank(s.tower_bank, p.schedule_points, p.tower_sections, index, signal)
        wanted = p.tower_gain * (lower + fraction * (upper - lower))
        size = fade * _size(wanted, _SUSPECT_PITCH * p.tower_limit)
        share = 1.0 - s.guard_share
        if not s.guard_active:  # else the fallback PI calms the tower, and a trial says nothing
            share *= guard_loop(p, s, TOWER_LOOP, size, p.guard_frequency)
        else:
            share *= 1.0 - s.guard_cuts[TOWER_LOOP]
        added += share * clamp(wanted, -p.tower_limit, p.tower_limit)
    if p.floating_sections > 0:
        wanted = run_chain(s.floating_chain, 0, p.floating_sections, s.sensed_nacelle)
        size = fade * _size(wanted, _SUSPECT_PLATFORM * p.floating_limit)
        share = guard_loop(p, s, PLATFORM_LOOP, size, _PLATFORM_FREQUENCY)
        added += share * clamp(wanted, -p.floating_limit, p.floating_limit)
    s.damper_pitch = fade * added


def torque_fade(s: State, first_share: float) -> float:
    """From 0 at this share of rated torque, to 1 at three quarters of the way to rated."""
    begin = first_share * s.rated_torque
    return clamp((s.damper_load - begin) / (0.75 * (s.rated_torque - begin)), 0.0, 1.0)


def start_drivetrain_damper(p: Parameters, s: State) -> None:
    centre = p.drivetrain_damper_frequency
    width = 2.0 * DRIVETRAIN_BAND_DAMPING * centre
    denominator = (1.0, width, centre * centre)
    discretise(s.drivetrain_filter, 0, (0.0, width, 0.0), denominator, s.clock_step)
    settle_section(s.drivetrain_filter, 0, 0.0, s.sensed_speed)
    s.drivetrain_drift = 0.0


def run_drivetrain_damper(p: Parameters, s: State, torque: float) -> float:
    """Torque in phase with the speed ripple; never enough to drive the generator as a motor."""
    wanted = p.drivetrain_damper_gain * run_section(s.drivetrain_filter, 0, s.sensed_speed)
    if p.drivetrain_damper_gain == 0.0:
        return 0.0
    limit = p.drivetrain_damper_limit * s.rated_torque
    # The band-pass lets a gust's acceleration through, and that is no oscillation.
    time = 2.0 / p.drivetrain_damper_frequency
    s.drivetrain_drift = lag(s.drivetrain_drift, wanted, time, s.clock_step)
    size = _size(wanted - s.drivetrain_drift, _SUSPECT_DRIVETRAIN * limit)
    share = guard_loop(p, s, DRIVETRAIN_LOOP, size, p.drivetrain_damper_frequency)
    limit = min(limit, torque)
    return share * clamp(wanted, -limit, limit)


def start_side_damper(p: Parameters, s: State) -> None:
    start_chain(s.side_chain, p.side_filter, 0, p.side_sections, s.clock_step, 0.0)
    s.side_torque = 0.0


def run_side_damper(p: Parameters, s: State, torque: float) -> float:
    """The generator's reaction rolls the nacelle. Only under a power limit is its own uneven."""
    wanted = p.side_gain * run_chain(s.side_chain, 0, p.side_sections, s.sensed_side)
    ripple = p.side_limit * s.rated_torque / max(s.sensed_speed / p.generator_rated_speed, 1.0)
    lowest = highest = max(min(ripple, torque, p.torque_max - torque), 0.0)
    if p.pac_enabled:
        most = power_limit(p, s) / (p.generator_efficiency * max(s.sensed_speed, 1e-3))
        highest = clamp(most - torque, 0.0, highest)
        if s.pac_request != 0.0:  # a power that is asked for has priority, unless the swing is wide
            wanted -= clamp(wanted, -ripple, ripple)
    size = _size(wanted, _SUSPECT_SIDE * p.side_limit * s.rated_torque)
    share = guard_loop(p, s, SIDE_LOOP, size, _SIDE_PACE * p.guard_frequency)
    is_producing = s.supervisor_mode == PRODUCING
    s.side_torque = share * clamp(wanted, -lowest, highest) if is_producing else 0.0
    return s.side_torque
