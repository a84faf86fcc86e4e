"""The link's two frames. Each is a header and one block of signals per turbine, in 32-bit words.

UDP datagrams, Modbus registers, recordings and the OpenFAST bridge all derive from this file.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtctrl.discon import _swap

MAGIC_WORD = int.from_bytes(b"RTHL", "little")
FRAME_VERSION = 1  # unless a farm's turbines yaw, so that devices need know no other
YAW_VERSION = 2
DEFAULT_PORT = 5810
MOST_TURBINES = 500  # what one datagram holds

# The header's unsigned words. A device copies them into its answer, and may fill in the last two.
MAGIC, VERSION, TURBINES, RUN, SEQUENCE, EPOCH, PERIOD, CALLS, HEARD = range(9)
HEADER_WORDS = 9
HEADER_BYTES = 4 * HEADER_WORDS

# The orders in which devices get the bytes of a word wrong, and what that means.
WRONG_ORDERS = {
    (3, 2, 1, 0): "is big-endian. The link is little-endian",
    (2, 3, 0, 1): "has the halves of each word swapped. On Modbus, change --word-order",
    (1, 0, 3, 2): "has the two bytes of each register swapped",
}


class Signal(NamedTuple):
    """A float32 in SI units, and its index in the DISCON swap array."""

    name: str
    unit: str
    record: int


MEASUREMENTS = (
    Signal("time", "s", _swap.TIME),
    Signal("step", "s", _swap.STEP),
    Signal("generator_speed", "rad/s", _swap.GENERATOR_SPEED),
    Signal("rotor_speed", "rad/s", _swap.ROTOR_SPEED),
    Signal("pitch_1", "rad", _swap.BLADE_PITCH_1),
    Signal("pitch_2", "rad", _swap.BLADE_PITCH_2),
    Signal("pitch_3", "rad", _swap.BLADE_PITCH_3),
    Signal("generator_torque", "N m", _swap.GENERATOR_TORQUE),
    Signal("generator_power", "W", _swap.GENERATOR_POWER),
    Signal("hub_wind", "m/s", _swap.HUB_WIND),
    Signal("tower_acceleration", "m/s^2", _swap.TOWER_FORE_AFT),
    Signal("side_acceleration", "m/s^2", _swap.TOWER_SIDE),
    Signal("nacelle_acceleration", "rad/s^2", _swap.NACELLE_NODDING),
    Signal("root_moment_1", "N m", _swap.ROOT_MOMENT_1),
    Signal("root_moment_2", "N m", _swap.ROOT_MOMENT_2),
    Signal("root_moment_3", "N m", _swap.ROOT_MOMENT_3),
    Signal("azimuth", "rad", _swap.AZIMUTH),
    Signal("yaw_error", "rad", _swap.YAW_ERROR),
    Signal("heading", "rad", _swap.HEADING),
    Signal("shaft_power", "W", _swap.SHAFT_POWER),
    Signal("shaft_torque", "N m", _swap.SHAFT_TORQUE),
    Signal("blade_count", "-", _swap.BLADE_COUNT),
    Signal("operator_stop", "-", _swap.OPERATOR_STOP),
    Signal("request_kind", "-", _swap.REQUEST_KIND),
    Signal("request_power", "W", _swap.REQUEST_POWER),
    Signal("request_priority", "-", _swap.REQUEST_PRIORITY),
    Signal("grid_frequency", "Hz", -1),  # DISCON has no record for it
)
DEMANDS = (
    Signal("torque", "N m", _swap.TORQUE_DEMAND),
    Signal("pitch", "rad", _swap.PITCH_DEMAND),
    Signal("pitch_1", "rad", _swap.PITCH_DEMAND_1),
    Signal("pitch_2", "rad", _swap.PITCH_DEMAND_2),
    Signal("pitch_3", "rad", _swap.PITCH_DEMAND_3),
    Signal("yaw_rate", "rad/s", _swap.YAW_RATE_DEMAND),
    Signal("supervisor_mode", "-", _swap.SUPERVISOR_MODE),
    Signal("available_power", "W", _swap.AVAILABLE_POWER),
    Signal("estimated_wind", "m/s", _swap.ESTIMATED_WIND),
    Signal("pac_change", "W", _swap.PAC_CHANGE),
    Signal("pac_flags", "-", _swap.PAC_FLAGS),
    Signal("report_round", "-", _swap.REPORT_ROUND),
    Signal("report_power", "W", _swap.REPORT_POWER),
    Signal("report_available_power", "W", _swap.REPORT_AVAILABLE_POWER),
    Signal("report_wind", "m/s", _swap.REPORT_WIND),
    Signal("report_thrust", "N", _swap.REPORT_THRUST),
    Signal("report_flags", "-", _swap.REPORT_FLAGS),
)
ADDED_FOR_YAW = {
    MEASUREMENTS: (Signal("request_yaw", "rad", _swap.REQUEST_YAW),),
    DEMANDS: (
        Signal("report_heading", "rad", _swap.REPORT_HEADING),
        Signal("report_direction", "rad", _swap.REPORT_DIRECTION),
    ),
}
MEASURED = {signal.name: column for column, signal in enumerate(MEASUREMENTS)}
DEMANDED = {signal.name: column for column, signal in enumerate(DEMANDS)}

TORQUE, PITCH, FIRST_BLADE = 0, 1, 2
PITCHES, BLADES, ACTUATORS = slice(1, 5), slice(2, 5), slice(0, 5)


@cache
def records(signals: tuple[Signal, ...], version: int) -> NDArray[np.int64]:
    """The swap record of each column, in this version of a frame."""
    added = ADDED_FOR_YAW[signals] if version == YAW_VERSION else ()
    return np.array([signal.record for signal in (*signals, *added)])


def frame_size(signals: tuple[Signal, ...], turbines: int, version: int = FRAME_VERSION) -> int:
    added = 0 if version == FRAME_VERSION else len(ADDED_FOR_YAW[signals])
    return HEADER_BYTES + 4 * (len(signals) + added) * turbines


class Frame:
    """One frame's memory: `data` as on the wire, seen as `header` and `values[turbine, signal]`."""

    def __init__(
        self, signals: tuple[Signal, ...], turbines: int, version: int = FRAME_VERSION
    ) -> None:
        self.data = memoryview(bytearray(frame_size(signals, turbines, version)))
        self.header = self.data[:HEADER_BYTES].cast("I")
        self.values = np.frombuffer(self.data, "<f4", offset=HEADER_BYTES).reshape(turbines, -1)
        self.header[MAGIC], self.header[VERSION] = MAGIC_WORD, version
        self.header[TURBINES] = turbines
        self.form, self.records = (turbines, version), records(signals, version)


def form_of(data: memoryview, signals: tuple[Signal, ...]) -> tuple[int, int] | None:
    """The number of turbines and the version of a frame of this kind; None if it is not one."""
    if len(data) < HEADER_BYTES:
        return None
    header = data[:HEADER_BYTES].cast("I")
    form = header[TURBINES], header[VERSION]
    known = header[MAGIC] == MAGIC_WORD and form[1] in (FRAME_VERSION, YAW_VERSION)
    whole = known and 0 < form[0] <= MOST_TURBINES and len(data) == frame_size(signals, *form)
    return form if whole else None


def fault_of(data: memoryview, expected: Frame) -> str:
    """Why `data` is no sound answer, to follow "an answer". `expected` is the newest frame sent."""
    start, size = bytes(data[:4]), frame_size(DEMANDS, *expected.form)
    magic = MAGIC_WORD.to_bytes(4, "little")
    for order, words in WRONG_ORDERS.items():
        if start == bytes(magic[at] for at in order):
            return words
    if len(data) >= 4 and start != magic:
        return f"began with {start!r}, not with {magic!r}. Copy the nine header words"
    if len(data) != size:
        return f"had {len(data)} bytes, and a demand frame has {size}"
    header = data[:HEADER_BYTES].cast("I")
    for word, name in ((VERSION, "version"), (TURBINES, "turbines"), (RUN, "run")):
        if header[word] != expected.header[word]:
            return f"had {name} {header[word]}, not {expected.header[word]}. Copy the header"
    if header[SEQUENCE] > expected.header[SEQUENCE]:
        return f"had sequence {header[SEQUENCE]}, which has not been sent. Copy the header"
    values = np.frombuffer(data, "<f4", offset=HEADER_BYTES).reshape(expected.form[0], -1)
    column = int(np.isfinite(values).all(axis=0).argmin())
    return f"had a {(*DEMANDS, *ADDED_FOR_YAW[DEMANDS])[column].name} that is not finite"


def fill_blades(demands: np.ndarray) -> None:
    """A device that leaves all three blades at zero means the collective pitch."""
    blades = demands[:, BLADES]
    if not blades.all():
        np.copyto(blades, demands[:, PITCH, None], where=~blades.any(axis=1, keepdims=True))
