"""The controller: `start` on the host's first call, `step` on every later one."""

from rtctrl.core._codes import FLAG_STALE, IGNORED_BLADES, IGNORED_YAW, PRODUCING, STARTING
from rtctrl.core._dampers import (
    run_drivetrain_damper,
    run_side_damper,
    start_drivetrain_damper,
    start_side_damper,
)
from rtctrl.core._estimator import follow_anemometer, run_estimator, start_estimator
from rtctrl.core._full_envelope import run_full_envelope, start_full_envelope
from rtctrl.core._individual_pitch import (
    limit_offsets,
    run_individual_pitch,
    start_individual_pitch,
)
from rtctrl.core._numerics import approach, clamp
from rtctrl.core._records import Demands, Measurements, Parameters, State
from rtctrl.core._torque import normal_torque
from rtctrl.core._yaw_control import (
    facing_wind,
    is_yaw_ignored,
    read_vane,
    run_yaw_control,
    start_yaw_control,
)
from rtctrl.core.power._add_on import run_add_on
from rtctrl.core.power._link import gather_report, is_stale, run_link, start_link, write_report
from rtctrl.core.power._pac import bypass_pac, capped_torque, run_pac, start_pac
from rtctrl.core.supervision._blades import wait_for_blades
from rtctrl.core.supervision._guard import run_guard, start_guard
from rtctrl.core.supervision._loads import read_loads, start_loads
from rtctrl.core.supervision._modes import is_running
from rtctrl.core.supervision._sensors import read_sensors, start_sensors
from rtctrl.core.supervision._stop import run_down
from rtctrl.core.supervision._supervisor import first_mode, run_supervisor, run_up, start_supervisor

MIN_STEP, MAX_STEP = 1e-5, 0.25


def start(p: Parameters, s: State, m: Measurements, d: Demands) -> None:
    """Take over from the host's state, whatever `s` held. `find_problem` has passed `p`."""
    s.clock_step = clamp(m.host_step, MIN_STEP, MAX_STEP)
    s.clock_start = m.host_time if abs(m.host_time) < 1e12 else 0.0
    s.clock_calls = 0
    s.rated_torque = p.generator_rated_power / (p.generator_efficiency * p.generator_rated_speed)
    s.overspeed_is_near = 0
    start_sensors(p, s, m)
    start_loads(s, m)
    start_yaw_control(p, s, m)
    s.supervisor_mode = first_mode(p, s)
    s.last_pitch = _first_pitch(p, s, m)
    s.last_torque = _first_torque(p, s, m)
    start_estimator(p, s, s.last_torque, m.hub_wind)
    start_supervisor(p, s, m)
    start_guard(s)
    start_full_envelope(p, s, s.estimator_wind)
    start_drivetrain_damper(p, s)
    start_side_damper(p, s)
    start_individual_pitch(s)
    start_pac(p, s)
    start_link(p, s)
    _write_demands(s, d, 0.0, s.pac_flags)
    _write_further_demands(p, s, m, d)
    write_report(s, d, False)


def step(p: Parameters, s: State, m: Measurements, d: Demands) -> None:
    """Advance by one step."""
    s.clock_calls += 1
    read_sensors(p, s, m)
    read_loads(p, s, m)
    has_vane = read_vane(p, s, m)
    run_link(p, s, m)
    wind = s.estimator_wind
    run_estimator(p, s)
    if p.estimator_anemometer_time > 0.0:
        follow_anemometer(p, s, m.hub_wind)
    damping = 0.0
    if p.wrap_enabled:
        run_add_on(p, s, m, wind)
    else:
        damping = _control(p, s, m, wind)
    if p.yaw_enabled:
        run_yaw_control(p, s)
    flags = s.pac_flags + FLAG_STALE * is_stale(p, s)
    _write_demands(s, d, damping, flags)
    _write_further_demands(p, s, m, d)
    write_report(s, d, gather_report(p, s, m, flags, has_vane))


def _control(p: Parameters, s: State, m: Measurements, wind: float) -> float:
    """Update pitch and torque, and return the drivetrain damper's part of the torque."""
    if run_supervisor(p, s, m):
        start_full_envelope(p, s, wind)
    run_guard(p, s, m, s.supervisor_mode == PRODUCING)
    pitch, torque = _operate(p, s, wind)
    if p.pac_enabled:
        torque = capped_torque(p, s, torque)
    damping = run_drivetrain_damper(p, s, torque)
    if p.side_sections > 0:
        torque += run_side_damper(p, s, torque)
    before = s.last_pitch
    limit_demands(p, s, pitch, torque + damping)
    if p.ipc_enabled:
        wanted = run_individual_pitch(p, s, m)
        limit_offsets(p, s, s.ipc_offsets, wanted, (before, s.last_pitch))
    return damping


def limit_demands(p: Parameters, s: State, pitch: float, torque: float) -> None:
    """The last guard, apart from the laws. NaN heads for feather and for zero torque."""
    pitch = -clamp(-pitch, -p.pitch_max, -p.pitch_min)
    torque = clamp(torque, 0.0, p.torque_max)
    s.last_pitch = approach(s.last_pitch, pitch, p.pitch_rate * s.clock_step)
    s.last_torque = approach(s.last_torque, torque, p.torque_rate * s.clock_step)


def _first_pitch(p: Parameters, s: State, m: Measurements) -> float:
    """If one of three sensors reads too low, the blades are a third of that above the mean."""
    is_apart = 0.0 < p.supervisor_pitch_error < m.pitch_spread < 10.0
    pitch = s.sensed_pitch + m.pitch_spread / 3.0 if is_apart else s.sensed_pitch
    return clamp(pitch, p.pitch_min, p.pitch_max)


def _first_torque(p: Parameters, s: State, m: Measurements) -> float:
    # OpenFAST reports zero on its first call, whatever the rotor is doing.
    if 0.0 < m.generator_torque <= 2.0 * p.torque_max:
        return min(m.generator_torque, p.torque_max)
    if s.supervisor_mode == PRODUCING:
        return normal_torque(p, s, s.sensed_speed, s.last_pitch)
    return 0.0


def _operate(p: Parameters, s: State, wind: float) -> tuple[float, float]:
    mode = s.supervisor_mode
    if is_running(mode):
        least_pitch = run_up(p, s) if mode == STARTING else p.pitch_min
        run_full_envelope(p, s, s.sensed_speed - s.pac_speed, wind, least_pitch)
        if s.blades_held:
            wait_for_blades(p, s)
        if p.pac_enabled and not s.blades_held:
            return run_pac(p, s, wind)
        pitch, torque = s.pitch_demand, s.torque_demand
    else:
        s.torque_speed = s.supervisor_speed
        pitch, torque = run_down(p, s)
    bypass_pac(p, s, torque)
    return pitch, torque


def _write_demands(s: State, d: Demands, damping: float, flags: int) -> None:
    d.pitch = s.sent_pitch = s.last_pitch
    d.torque = s.sent_torque = s.last_torque
    d.supervisor_mode = s.supervisor_mode
    d.supervisor_bad_sensors = s.sensed_bad
    d.estimated_wind = facing_wind(s)
    d.estimated_thrust = s.estimator_thrust
    d.filtered_speed = s.torque_speed
    d.minimum_pitch = s.pitch_floor
    d.damper_pitch = s.damper_pitch
    d.damper_torque = damping
    d.available_power = s.pac_available
    d.pac_request = s.pac_request
    d.pac_change = s.pac_change
    d.pac_speed = s.pac_speed
    d.pac_pitch = s.pac_pitch
    d.pac_flags = flags
    d.pac_refusal = s.pac_refusal
    d.guard_active, d.guard_loops = s.guard_active, s.guard_loops
    d.pitch_held = s.blades_held if is_running(s.supervisor_mode) else 0


def _write_further_demands(p: Parameters, s: State, m: Measurements, d: Demands) -> None:
    d.pitch_offset_1 = s.ipc_offsets[0]
    d.pitch_offset_2 = s.ipc_offsets[1]
    d.pitch_offset_3 = s.ipc_offsets[2]
    d.yaw_rate = s.yaw_rate
    d.side_torque = s.side_torque
    blades_ignored = p.ipc_enabled != 0 and m.collective_only != 0
    d.ignored_demands = IGNORED_BLADES * blades_ignored + IGNORED_YAW * is_yaw_ignored(s)
