"""Active damping: fore-aft and of the platform by pitch, side-side and of the shaft by torque."""

from rtctrl.core._codes import PRODUCING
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

DRIVETRAIN_BAND_DAMPING = 0.5


def start_pitch_dampers(p: Parameters, s: State) -> None:
    """Start at rest: a host's first accelerations do not yet contain the aerodynamics."""
    for point in range(p.schedule_points):
        start_chain(s.tower_bank, p.tower_filter, point, p.tower_sections, s.clock_step, 0.0)
    start_chain(s.floating_chain, p.floating_filter, 0, p.floating_sections, s.clock_step, 0.0)
    s.damper_load = s.torque_demand
    s.damper_pitch = 0.0


def run_pitch_dampers(p: Parameters, s: State, index: int, fraction: float) -> None:
    added = 0.0
    if p.tower_sections > 0:
        signal = p.tower_arm * s.sensed_nacelle if p.tower_arm > 0.0 else s.sensed_tower
        lower, upper = run_bank(s.tower_bank, p.schedule_points, p.tower_sections, index, signal)
        blended = p.tower_gain * (lower + fraction * (upper - lower))
        added += (1.0 - s.guard_share) * clamp(blended, -p.tower_limit, p.tower_limit)
    if p.floating_sections > 0:
        platform = run_chain(s.floating_chain, 0, p.floating_sections, s.sensed_nacelle)
        added += clamp(platform, -p.floating_limit, p.floating_limit)
    # In partial load the rotor damps these modes by itself, and pitching would only cost energy.
    s.damper_load = lag(s.damper_load, s.torque_demand, p.schedule_filter_time, s.clock_step)
    s.damper_pitch = torque_fade(s, p.tower_fade_torque) * added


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


def run_drivetrain_damper(p: Parameters, s: State, torque: float) -> float:
    """Torque in phase with the speed ripple; never enough to drive the generator as a motor."""
    ripple = run_section(s.drivetrain_filter, 0, s.sensed_speed)
    limit = min(p.drivetrain_damper_limit * s.rated_torque, torque)
    return clamp(p.drivetrain_damper_gain * ripple, -limit, limit)


def start_side_damper(p: Parameters, s: State) -> None:
    start_chain(s.side_chain, p.side_filter, 0, p.side_sections, s.clock_step, 0.0)
    s.side_torque = 0.0


def run_side_damper(p: Parameters, s: State, torque: float) -> float:
    """The generator's reaction rolls the nacelle. The limit is even, so no mean power is lost."""
    wanted = p.side_gain * run_chain(s.side_chain, 0, p.side_sections, s.sensed_side)
    speed = max(s.sensed_speed / p.generator_rated_speed, 1.0)
    limit = max(min(p.side_limit * s.rated_torque / speed, torque, p.torque_max - torque), 0.0)
    # A power that is asked for has priority.
    free = s.supervisor_mode == PRODUCING and s.pac_request == 0.0
    s.side_torque = clamp(wanted, -limit, limit) if free else 0.0
    return s.side_torque
