"""The Modbus register map. Addresses count from 0, and a 32-bit value takes two registers."""

import importlib.util
import math
import struct
from collections.abc import Sequence
from enum import IntEnum
from typing import Literal

import numpy as np

from rtctrl._errors import InputError
from rtctrl.hil.bench._channels import STATUS, Orders
from rtctrl.hil.links import _frames as frames
from rtctrl.hil.links._frames import DEMANDS, MEASUREMENTS

WordOrder = Literal["high-first", "low-first"]

DEFAULT_MODBUS_PORT = 5020  # Modbus's own 502 needs an administrator
POWER, STOP, CONTROL = 0, 2, 3  # holding registers; the status starts at input register 0
FRAME = 100  # the measurement frame in input registers, and the demand frame in holding registers
MEASUREMENT_REGISTERS = frames.frame_size(MEASUREMENTS, 1) // 2
DEMAND_REGISTERS = frames.frame_size(DEMANDS, 1) // 2

_LEAST_DEMAND_REGISTERS = 2 * (frames.HEADER_WORDS + frames.PITCH + 1)
_READ_INPUT = 4
READ_AND_WRITE = 23
FUNCTIONS = (3, _READ_INPUT, 6, 16, 22, READ_AND_WRITE)


class Refusal(IntEnum):
    """Exception codes of the Modbus application protocol."""

    FUNCTION = 1
    ADDRESS = 2
    VALUE = 3


def require_pymodbus() -> None:
    if importlib.util.find_spec("pymodbus") is None:
        raise InputError("Modbus needs pymodbus. Run: pip install 'rtctrl[modbus]'")


def to_registers(words: bytes | memoryview, order: str) -> list[int]:
    """Little-endian 32-bit words as registers."""
    pairs = np.frombuffer(words, "<u2").reshape(-1, 2)
    return (pairs[:, ::-1] if order == "high-first" else pairs).ravel().tolist()


def from_registers(registers: Sequence[int], order: str) -> bytes:
    pairs = np.array(registers, "<u2").reshape(-1, 2)
    return (pairs[:, ::-1] if order == "high-first" else pairs).tobytes()


class RegisterMap:
    """The registers' content and rules. A request sees one frame whole, never parts of two."""

    def __init__(self, order: str, carries_link: bool, can_hand_over: bool, control: int) -> None:
        self._order, self._can_hand_over = order, can_hand_over
        self._inputs = {0: [0] * (STATUS.size // 2)}
        self._holding = {POWER: [*to_registers(struct.pack("<f", -1.0), order), 0, control]}
        if carries_link:
            self._inputs[FRAME] = [0] * MEASUREMENT_REGISTERS
            self._holding[FRAME] = [0] * DEMAND_REGISTERS

    def show(self, address: int, words: bytes) -> None:
        """Replace the block of input registers at `address`."""
        self._inputs[address] = to_registers(words, self._order)

    def read(self, function: int, address: int, count: int) -> list[int] | Refusal:
        if function not in FUNCTIONS:
            return Refusal.FUNCTION
        for first, block in (self._inputs if function == _READ_INPUT else self._holding).items():
            if first <= address and address + count <= first + len(block):
                return block[address - first : address - first + count]
        return Refusal.ADDRESS

    def write(self, function: int, address: int, values: list[int]) -> Orders | bytes | Refusal:
        """What a write means: the operator's orders, or a demand frame."""
        if isinstance(refusal := self.read(function, address, len(values)), Refusal):
            return refusal
        if address < FRAME:
            return self._write_orders(address, values)
        if address != FRAME or len(values) < _LEAST_DEMAND_REGISTERS or len(values) % 2:
            return Refusal.ADDRESS
        self._holding[FRAME] = values + [0] * (DEMAND_REGISTERS - len(values))
        return from_registers(self._holding[FRAME], self._order)

    def as_bytes(self, values: list[int]) -> bytes:
        """A write of the wrong length, at the length that it has."""
        even = len(values) // 2 * 2
        return from_registers(values[:even], self._order) + bytes(2 * (len(values) - even))

    def _write_orders(self, address: int, values: list[int]) -> Orders | Refusal:
        written = range(address, address + len(values))
        if (POWER in written) != (POWER + 1 in written):
            return Refusal.ADDRESS  # half of a float would be some other power
        block = list(self._holding[POWER])
        block[written.start : written.stop] = values
        (power,) = struct.unpack("<f", from_registers(block[:STOP], self._order))
        if not math.isfinite(power) or block[STOP] > 1 or block[CONTROL] > 1:
            return Refusal.VALUE
        if block[CONTROL] != self._holding[POWER][CONTROL] and not self._can_hand_over:
            return Refusal.VALUE
        self._holding[POWER] = block
        settings = ((POWER, power), (STOP, block[STOP]), (CONTROL, block[CONTROL]))
        return Orders(*(value if register in written else math.nan for register, value in settings))
