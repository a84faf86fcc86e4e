"""OpenFAST's result files: a streaming `.outb` writer, and a reader for `.outb` and `.out`."""

import math
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Self

import numpy as np
from numpy.typing import ArrayLike

from rtctrl._arrays import Array
from rtctrl._errors import InputError, RunError
from rtctrl.files._atomic import atomic_file, partial_name, writing
from rtctrl.files._channels import INVALID, Channels, is_invalid
from rtctrl.files._tables import read_table
from rtctrl.files._text import StrPath, require_file

_PACKED_WITH_TIME, _PACKED, _FLOAT64, _PACKED_LONG_NAMES = 1, 2, 3, 4
_SHORT_NAME = 10
_BLOCK_VALUES = 1 << 18
_LEFT_OUT = f" Left out as {INVALID}: "


class OutbWriter:
    """Writes one `.outb` file block by block, holding no samples and no open file in between.

    Values are packed to 16 bits as OpenFAST packs them, within 1/60000 of each channel's range
    (or single precision); zero and small whole numbers stay exact. `exact` keeps 64 bits, in the
    variant of the format that allows names of ten characters. The file appears on `close`.
    """

    def __init__(
        self,
        path: StrPath,
        names: Sequence[str],
        units: Sequence[str],
        step: float,
        start: float = 0.0,
        description: str = "Written by rtctrl.",
        exact: bool = False,
        invalid: Sequence[str] = (),
    ) -> None:
        """`names` and `units` leave out time; units come without brackets.

        `invalid` channels are only named, in the description, so that no viewer plots their zeros.
        """
        description += _LEFT_OUT + " ".join(invalid) if invalid else ""
        self._path, self._names = Path(path), tuple(names)
        bracketed = [f"({unit})" for _, unit in zip(names, units, strict=True)]
        self._labels = [_ascii(label) for label in ("Time", *names, "(s)", *bracketed)]
        self._width = max(_SHORT_NAME, *map(len, self._labels))
        if exact and self._width > _SHORT_NAME:
            raise ValueError("an exact .outb file holds names and units of ten characters")
        self._times, self._description, self._exact = (start, step), _ascii(description), exact
        self._rows, self._spool_type = 0, "<f8" if exact else "<f4"
        self._low, self._high = np.full(len(names), np.inf), np.full(len(names), -np.inf)
        self._spool = partial_name(self._path.with_suffix(".samples"))
        with writing(path):
            self._spool.parent.mkdir(parents=True, exist_ok=True)
            self._spool.touch()

    def append(self, block: ArrayLike) -> None:
        """Add `block[sample, channel]`."""
        values = np.ascontiguousarray(block, dtype=self._spool_type)
        if values.ndim != 2 or values.shape[1] != len(self._names):
            raise ValueError(f"expected {len(self._names)} columns, got the shape {values.shape}")
        if not len(values):
            return
        low, high = values.min(axis=0), values.max(axis=0)
        if not self._exact and not np.isfinite(high - low).all():
            row, column = np.argwhere(~np.isfinite(values))[0]
            time = self._times[0] + self._times[1] * (self._rows + row)
            raise RunError(f"{self._path.name}: {self._names[column]} is not finite at {time:g} s.")
        self._low, self._high = np.minimum(self._low, low), np.maximum(self._high, high)
        with writing(self._path), self._spool.open("ab") as file:
            file.write(values.data)
        self._rows += len(values)

    def close(self) -> None:
        """Put the finished file in place."""
        scale, offset = self._scaling()
        try:
            with atomic_file(self._path) as partial, partial.open("wb") as file:
                file.write(self._header(scale, offset))
                with self._spool.open("rb") as spool:
                    for block in _blocks(spool, self._spool_type, self._rows, len(self._names)):
                        packed = block if self._exact else np.rint(block * scale + offset)
                        file.write(packed.astype("<f8" if self._exact else "<i2").data)
        finally:
            self.discard()

    def discard(self) -> None:
        """Give up, leaving nothing behind."""
        self._spool.unlink(missing_ok=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        if error_type is None:
            self.close()
        else:
            self.discard()

    def _scaling(self) -> tuple[Array, Array]:
        """Power-of-two scales and whole offsets, which the header's float32 holds exactly."""
        if self._exact or not self._rows:
            return np.ones(len(self._names)), np.zeros(len(self._names))
        middle = (self._low + self._high) / 2
        # The floor keeps the offset's rounding to float32 within the 268 spare counts.
        span = np.maximum(self._high - self._low, np.abs(middle) * 2.0**-15)
        scale = 2.0 ** np.floor(np.log2(65000 / np.maximum(span, 1e-25)))
        return scale, np.rint(-middle * scale).astype(np.float32).astype(np.float64)

    def _header(self, scale: Array, offset: Array) -> bytes:
        sizes = struct.pack("<iidd", len(self._names), self._rows, *self._times)
        if self._exact:
            start = struct.pack("<h", _FLOAT64) + sizes
        else:
            start = struct.pack("<hh", _PACKED_LONG_NAMES, self._width) + sizes
            start += np.concatenate([scale, offset]).astype("<f4").tobytes()
        labels = b"".join(label.ljust(self._width) for label in self._labels)
        return start + struct.pack("<i", len(self._description)) + self._description + labels


def read_output(path: StrPath, channels: Sequence[str] | None = None) -> Channels:
    """An `.outb` or `.out` file; naming `channels` keeps the others out of memory.

    Channels that OpenFAST marked as invalid are left out, and naming one is refused.
    """
    file = require_file(path)
    if file.suffix.lower() != ".outb":
        table = read_table(file)
        marked = zip(table.names, table.units, strict=False)
        invalid = tuple(name for name, unit in marked if is_invalid(unit))
        valid = (name for name in table.names[1:] if name not in invalid)
        names = [table.match(name) for name in channels or valid]
        values = table.columns([table.names[0], *names])
        units = tuple(table.unit(name) for name in names)
        return Channels(str(file), values[:, 0], tuple(names), units, values[:, 1:], invalid)
    try:
        with file.open("rb") as stream:
            return _read_binary(stream, file, channels)
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror}.") from None


@dataclass
class _Fields:
    """Reads a header's fields, refusing any count that the file is too short to hold."""

    stream: BinaryIO
    file: Path

    def require(self, size: int) -> None:
        if not 0 <= size <= self.file.stat().st_size - self.stream.tell():
            raise InputError(f"{self.file}: is cut short or damaged. Run or copy it again.")

    def raw(self, size: int) -> bytes:
        self.require(size)
        return self.stream.read(size)

    def numbers(self, dtype: str, count: int) -> Array:
        return np.frombuffer(self.raw(count * np.dtype(dtype).itemsize), dtype).astype(np.float64)

    def integer(self, dtype: str) -> int:
        return int(self.numbers(dtype, 1)[0])

    def labels(self, count: int, width: int) -> list[str]:
        text = self.raw(count * width).decode("latin-1")
        return [text[at : at + width].strip() for at in range(0, len(text), width)]


def _read_binary(stream: BinaryIO, file: Path, wanted: Sequence[str] | None) -> Channels:
    fields = _Fields(stream, file)
    kind = fields.integer("<i2")
    width = fields.integer("<i2") if kind == _PACKED_LONG_NAMES else _SHORT_NAME
    count, rows = fields.integer("<i4"), fields.integer("<i4")
    if not _PACKED_WITH_TIME <= kind <= _PACKED_LONG_NAMES or min(width, count) < 1:
        raise InputError(
            f"{file}: is not an OpenFAST binary result. Name a text file .out or .csv."
        )
    dtype = "<f8" if kind == _FLOAT64 else "<i2"
    fields.require(max(count, rows * count * np.dtype(dtype).itemsize) if rows >= 0 else -1)
    first, second = fields.numbers("<f8", 2)
    scale = np.ones(count) if kind == _FLOAT64 else fields.numbers("<f4", count)
    offset = np.zeros(count) if kind == _FLOAT64 else fields.numbers("<f4", count)
    description = fields.raw(fields.integer("<i4")).decode("latin-1")
    names = tuple(fields.labels(count + 1, width)[1:])
    units = tuple(_bare_unit(label) for label in fields.labels(count + 1, width)[1:])
    if kind == _PACKED_WITH_TIME:
        time = (fields.numbers("<i4", rows) - second) / first
    else:
        time = first + second * np.arange(rows)
    fields.require(rows * count * np.dtype(dtype).itemsize)
    valid = [column for column in range(count) if not is_invalid(units[column])]
    invalid = [name for name, unit in zip(names, units, strict=True) if is_invalid(unit)]
    invalid += description.partition(_LEFT_OUT)[2].split()

    def channels_of(columns: list[int], values: Array) -> Channels:
        chosen = tuple(names[i] for i in columns), tuple(units[i] for i in columns)
        return Channels(str(file), time, *chosen, values, tuple(invalid))

    heading = channels_of(valid, np.empty((0, len(valid))))
    columns = valid if wanted is None else [valid[heading.index(name)] for name in wanted]
    blocks = [block[:, columns] for block in _blocks(stream, dtype, rows, count)]
    packed = np.concatenate([np.empty((0, len(columns))), *blocks])
    return channels_of(columns, (packed - offset[columns]) / scale[columns])


def _bare_unit(label: str) -> str:
    """The field's width may have cut off the closing bracket, and some units have none."""
    return label[1:].removesuffix(")").removesuffix("]") if label.startswith(("(", "[")) else label


def _blocks(stream: BinaryIO, dtype: str, rows: int, columns: int) -> Iterator[Array]:
    step = math.ceil(_BLOCK_VALUES / columns)
    for start in range(0, rows, step):
        count = min(step, rows - start) * columns
        yield np.frombuffer(stream.read(count * np.dtype(dtype).itemsize), dtype).reshape(
            -1, columns
        )


def _ascii(text: str) -> bytes:
    return text.encode("ascii", errors="replace")
