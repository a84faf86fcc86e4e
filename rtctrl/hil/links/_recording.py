"""The file of a run's frames."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from rtctrl._errors import InputError
from rtctrl.files._text import require_file

RECORDING_FILE = "frames.bin"
SIGNATURE = b"RTHLREC"
RECORDING_VERSION = 1
MEASUREMENT, ANSWER = 0, 1

_ENTRY = struct.Struct("<dII")  # the plant's clock in s, the kind of frame, its size in bytes
_LARGEST_FRAME = 1 << 16


@dataclass
class Recorder:
    """Appends every frame that the plant makes and every new answer, before any link fault."""

    file: IO[bytes]

    def __post_init__(self) -> None:
        self._entry = bytearray(_ENTRY.size)
        self.file.write(SIGNATURE + bytes([RECORDING_VERSION]))

    def add(self, kind: int, clock: float, frame: memoryview) -> None:
        _ENTRY.pack_into(self._entry, 0, clock, kind, len(frame))
        self.file.write(self._entry)
        self.file.write(frame)


def read_frames(path: Path) -> Iterator[tuple[int, memoryview]]:
    """Each frame with its kind. A run that was killed leaves a cut last frame, which is dropped."""
    with require_file(path).open("rb") as file:
        if file.read(len(SIGNATURE)) != SIGNATURE:
            raise InputError(f"{path}: is no recording. Name a bench run's {RECORDING_FILE}.")
        if file.read(1) != bytes([RECORDING_VERSION]):
            raise InputError(f"{path}: is from a later rtctrl. Upgrade to read it.")
        while len(entry := file.read(_ENTRY.size)) == _ENTRY.size:
            _, kind, size = _ENTRY.unpack(entry)
            if kind not in (MEASUREMENT, ANSWER) or size > _LARGEST_FRAME:
                raise InputError(f"{path}: is damaged at byte {file.tell()}. Copy it again.")
            if len(frame := file.read(size)) == size:
                yield kind, memoryview(frame)
