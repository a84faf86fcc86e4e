"""The only owner of swap indices: the controller's side, then the host's.

Indices count from 0; Bladed's and OpenFAST's record numbers count from 1, hence each `- 1`.
The controller's side is plain Python that is compiled with the core. Its `swap` is a C pointer to
float32, and `1.0 *` widens a value before any arithmetic, as Python does by itself.
"""

from typing import Any

from rtctrl.core._controller import start, step
from rtctrl.core._numerics import direction
from rtctrl.core._records import Demands, Measurements, Parameters, State

SWAP_SIZE = 3300

FIRST_CALL, NEXT_CALL, LAST_CALL, SAVE_CALL, RESTORE_CALL = 0, 1, -1, -8, -9

# Bladed sends root moments and accelerations only on request. OpenFAST always sends as for this.
ALL_LOADS = 4

STATUS = 1 - 1
TIME = 2 - 1
STEP = 3 - 1
BLADE_PITCH_1 = 4 - 1
PITCH_ACTUATOR = 10 - 1  # 0 takes a position, and 1 a rate
SHAFT_POWER = 14 - 1
GENERATOR_POWER = 15 - 1
GENERATOR_SPEED = 20 - 1
ROTOR_SPEED = 21 - 1
GENERATOR_TORQUE = 23 - 1
YAW_ERROR = 24 - 1
HUB_WIND = 27 - 1
INDIVIDUAL_PITCH = 28 - 1
ROOT_MOMENT_1 = 30 - 1
ROOT_MOMENT_2 = 31 - 1
ROOT_MOMENT_3 = 32 - 1
BLADE_PITCH_2 = 33 - 1
BLADE_PITCH_3 = 34 - 1
CONTACTOR = 35 - 1
BRAKE = 36 - 1
HEADING = 37 - 1
PITCH_DEMAND_1 = 42 - 1
PITCH_DEMAND_2 = 43 - 1
PITCH_DEMAND_3 = 44 - 1
PITCH_DEMAND = 45 - 1
TORQUE_DEMAND = 47 - 1
YAW_RATE_DEMAND = 48 - 1
MESSAGE_CAPACITY = 49 - 1
INFILE_LENGTH = 50 - 1
OUTNAME_LENGTH = 51 - 1
TOWER_FORE_AFT = 53 - 1
TOWER_SIDE = 54 - 1
PITCH_OVERRIDE = 55 - 1
TORQUE_OVERRIDE = 56 - 1
AZIMUTH = 60 - 1
BLADE_COUNT = 61 - 1
OUTNAME_CAPACITY = 64 - 1
LOGGED_COUNT = 65 - 1
LOADS_REQUEST = 79 - 1
NACELLE_NODDING = 83 - 1
SHAFT_TORQUE = 109 - 1
SWAP_LENGTH = 129 - 1

# Our extension lies in a range that OpenFAST leaves at zero. The controller touches it only if the
# host has put EXTENSION_MARK into EXTENSION and says in SWAP_LENGTH that the array is long enough.
EXTENSION_MARK = 20001
EXTENSION = 1901 - 1
TRIAL = 1902 - 1  # 1: a trial start, with no log and no farm link
OPERATOR_STOP = 1903 - 1
REQUEST_KIND = 1904 - 1  # the controller clears it once read
REQUEST_POWER = 1905 - 1
REQUEST_PRIORITY = 1906 - 1
REQUEST_YAW = 1907 - 1
SPARE = 1900 - 1  # no controller reads it
SUPERVISOR_MODE = 1911 - 1
AVAILABLE_POWER = 1912 - 1
ESTIMATED_WIND = 1913 - 1
ESTIMATED_THRUST = 1914 - 1
PAC_CHANGE = 1915 - 1
PAC_FLAGS = 1916 - 1
PAC_REFUSAL = 1917 - 1
GUARD_ACTIVE = 1918 - 1
GUARD_LOOPS = 1919 - 1
BAD_SENSORS = 1920 - 1
REPORT_DUE = 1921 - 1
REPORT_ROUND = 1922 - 1
REPORT_POWER = 1923 - 1
REPORT_AVAILABLE_POWER = 1924 - 1
REPORT_WIND = 1925 - 1
REPORT_THRUST = 1926 - 1
REPORT_FLAGS = 1927 - 1
REPORT_HEADING = 1928 - 1
REPORT_DIRECTION = 1929 - 1
EXTENSION_END = 1950


def is_extended(swap: Any) -> bool:
    """Whether the host takes part in our extension."""
    return bool(swap[SWAP_LENGTH] >= EXTENSION_END and swap[EXTENSION] == EXTENSION_MARK)


def _decimal(value: float) -> float:
    """Round to six digits, which undoes the host's rounding of a step to float32."""
    if not 1e-9 < value < 1e5:
        return value
    scale = 1.0
    while value * scale < 1e5:
        scale *= 10.0
    return int(value * scale + 0.5) / scale


def _read_pitch(swap: Any, m: Measurements) -> None:
    first, second, third = 1.0 * swap[BLADE_PITCH_1], swap[BLADE_PITCH_2], swap[BLADE_PITCH_3]
    m.blade_pitch, m.pitch_spread = first, 0.0
    if swap[BLADE_COUNT] == 3:
        m.blade_pitch = (first + second + third) / 3.0
        m.pitch_spread = max(abs(first - second), abs(first - third), abs(1.0 * second - third))
    elif swap[BLADE_COUNT] == 2:
        m.blade_pitch, m.pitch_spread = (first + second) / 2.0, abs(first - second)


def _read_tower(swap: Any, m: Measurements) -> None:
    """OpenFAST's tower-top axes do not yaw with the nacelle."""
    m.heading = swap[HEADING]
    along, left = 1.0 * swap[TOWER_FORE_AFT], 1.0 * swap[TOWER_SIDE]
    if 0.0 < abs(m.heading) < 1e3:
        cosine, sine = direction(m.heading)
        along, left = along * cosine + left * sine, left * cosine - along * sine
    m.tower_acceleration, m.side_acceleration = along, left


def _read_blades(swap: Any, m: Measurements) -> None:
    m.root_moment_1 = m.root_moment_2 = m.root_moment_3 = 0.0
    if swap[BLADE_COUNT] == 3:
        m.root_moment_1 = swap[ROOT_MOMENT_1]
        m.root_moment_2 = swap[ROOT_MOMENT_2]
        m.root_moment_3 = swap[ROOT_MOMENT_3]
    m.azimuth = swap[AZIMUTH]
    m.collective_only = 0 if swap[INDIVIDUAL_PITCH] == 1 and swap[BLADE_COUNT] == 3 else 1


def _read_inner_demands(swap: Any, m: Measurements) -> None:
    """These stand in the array once a wrapped controller has been called."""
    blades = 1.0 * swap[PITCH_DEMAND_1] + swap[PITCH_DEMAND_2] + swap[PITCH_DEMAND_3]
    m.inner_pitch, m.inner_torque = swap[PITCH_DEMAND], swap[TORQUE_DEMAND]
    if m.collective_only == 0 and blades != 0.0:
        m.inner_pitch = blades / 3.0


def read_measurements(swap: Any, m: Measurements) -> None:
    if swap[STATUS] == FIRST_CALL:
        m.host_time = swap[TIME]
        m.host_step = _decimal(1.0 * swap[STEP])
    m.generator_speed = swap[GENERATOR_SPEED]
    m.generator_torque = swap[GENERATOR_TORQUE]
    m.generator_power = swap[GENERATOR_POWER]
    m.rotor_speed = swap[ROTOR_SPEED]
    _read_pitch(swap, m)
    m.yaw_error = swap[YAW_ERROR]
    m.shaft_power = swap[SHAFT_POWER]
    _read_tower(swap, m)
    _read_blades(swap, m)
    _read_inner_demands(swap, m)
    m.nacelle_acceleration = swap[NACELLE_NODDING]
    m.hub_wind = swap[HUB_WIND]
    m.operator_stop = m.request_kind = 0
    if is_extended(swap):
        m.operator_stop = 1 if swap[OPERATOR_STOP] != 0.0 else 0
        m.request_kind = int(swap[REQUEST_KIND]) if 0.0 < swap[REQUEST_KIND] < 100.0 else 0
        m.request_power = swap[REQUEST_POWER]
        m.request_priority = 1 if swap[REQUEST_PRIORITY] > 0.0 else 0
        m.request_yaw = swap[REQUEST_YAW]
        swap[REQUEST_KIND] = 0.0


def write_demands(d: Demands, swap: Any) -> None:
    swap[PITCH_DEMAND_1] = d.pitch + d.pitch_offset_1
    swap[PITCH_DEMAND_2] = d.pitch + d.pitch_offset_2
    swap[PITCH_DEMAND_3] = d.pitch + d.pitch_offset_3
    swap[PITCH_DEMAND] = d.pitch
    swap[TORQUE_DEMAND] = d.torque
    swap[CONTACTOR] = 1.0
    swap[YAW_RATE_DEMAND] = d.yaw_rate
    swap[BRAKE] = swap[LOGGED_COUNT] = 0.0
    swap[PITCH_OVERRIDE] = swap[TORQUE_OVERRIDE] = 0.0
    swap[LOADS_REQUEST] = ALL_LOADS
    if is_extended(swap):
        _write_signals(d, swap)


def _write_signals(d: Demands, swap: Any) -> None:
    swap[SUPERVISOR_MODE] = d.supervisor_mode
    swap[AVAILABLE_POWER] = d.available_power
    swap[ESTIMATED_WIND] = d.estimated_wind
    swap[ESTIMATED_THRUST] = d.estimated_thrust
    swap[PAC_CHANGE] = d.pac_change
    swap[PAC_FLAGS] = d.pac_flags
    swap[PAC_REFUSAL] = d.pac_refusal
    swap[GUARD_ACTIVE] = d.guard_active
    swap[GUARD_LOOPS] = d.guard_loops
    swap[BAD_SENSORS] = d.supervisor_bad_sensors
    swap[REPORT_DUE] = d.report_due
    swap[REPORT_ROUND] = d.report_round
    swap[REPORT_POWER] = d.report_power
    swap[REPORT_AVAILABLE_POWER] = d.report_available_power
    swap[REPORT_WIND] = d.report_wind
    swap[REPORT_THRUST] = d.report_thrust
    swap[REPORT_FLAGS] = d.report_flags
    swap[REPORT_HEADING] = d.report_heading
    swap[REPORT_DIRECTION] = d.report_direction


def serve_call(p: Parameters, s: State, m: Measurements, d: Demands, swap: Any) -> None:
    """A whole DISCON call with no shell around it: no file, log, checkpoint or socket."""
    if not swap[STATUS] >= FIRST_CALL:
        return
    read_measurements(swap, m)
    if swap[STATUS] == FIRST_CALL:
        start(p, s, m, d)
    else:
        step(p, s, m, d)
    write_demands(d, swap)


def serve_in_memory(swap: Any, fail: Any, p: Parameters, memory: Any, message: Any) -> None:
    """`serve_call` with DISCON's five arguments."""
    serve_call(p, memory.s, memory.m, memory.d, swap)


def prepare_swap(swap: Any, time_step: float) -> None:
    """The host's constant records, in one numpy array or in one row per turbine."""
    swap[..., STEP] = time_step
    swap[..., BLADE_COUNT] = 3
    swap[..., CONTACTOR] = 1
    swap[..., INDIVIDUAL_PITCH] = 1  # ROSCO refuses to start without it in any per-blade mode
    swap[..., SWAP_LENGTH] = SWAP_SIZE
    swap[..., EXTENSION] = EXTENSION_MARK


def write_requests(swap: Any, kind: Any, power: Any, priority: Any = 0, yaw: Any = 0) -> None:
    """Hand set points to the next call, in one numpy array or in one row per turbine."""
    swap[..., REQUEST_KIND] = kind
    swap[..., REQUEST_POWER] = power
    swap[..., REQUEST_PRIORITY] = priority
    swap[..., REQUEST_YAW] = yaw
