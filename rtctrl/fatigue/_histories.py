"""Load histories from a file, with a time axis that can be trusted."""

from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.files._channels import Channels
from rtctrl.files._numbers import looks_numeric
from rtctrl.files._outb import read_output
from rtctrl.files._tables import Table, read_table
from rtctrl.files._text import StrPath

_TIME_NAMES = ("time", "t", "time_s", "times", "timestamp", "datetime", "seconds", "tout")
_SECONDS = {"": 1, "s": 1, "sec": 1, "seconds": 1, "ms": 1e-3, "us": 1e-6, "min": 60, "h": 3600}


def read_histories(
    path: StrPath,
    channels: Sequence[str],
    time_column: str | None = None,
    step: float | None = None,
    decimal: str | None = None,
    uneven: bool = False,
) -> Channels:
    """The named channels, all finite. Time rises, and has no gap unless `uneven` allows it."""
    if Path(path).suffix.lower() == ".outb":
        data, lines = read_output(path, channels), None
    else:
        table = read_table(path, decimal)
        names = tuple(table.match(name) for name in channels)
        values = np.column_stack([table.numbers(name) for name in names])
        units = tuple(table.unit(name) for name in names)
        data = Channels(str(path), _time_axis(table, time_column, step), names, units, values)
        lines = table.line_numbers
    if len(data.time) < 2:
        raise InputError(f"{path}: holds {len(data.time)} samples. A history needs two or more.")
    if not np.isfinite(data.values).all():
        row, column = np.argwhere(~np.isfinite(data.values))[0]
        raise InputError(f"{path}: {data.names[column]} is not a number at {data.time[row]:g} s.")
    _check_steps(data, lines, uneven)
    return data


def _time_axis(table: Table, column: str | None, step: float | None) -> Array:
    name = table.match(column) if column else table.find(*_TIME_NAMES)
    if name is None and step is None:
        raise InputError(
            f"{table.source}: has no column called Time. Name its time column with --time, "
            "or give the time between samples with --step."
        )
    if step is not None:
        if name is not None:
            raise InputError(f"{table.source}: has the time column '{name}'. Leave out --step.")
        return step * np.arange(len(table), dtype=np.float64)
    assert name is not None
    cells = table.texts(name)
    if cells[0] and not looks_numeric(cells[0]):
        return _clock_seconds(table, cells)
    unit = table.unit(name).casefold()
    if unit not in _SECONDS:
        raise InputError(f"{table.source}: '{name}' is in '{unit}'. Give time in s, ms, min or h.")
    return table.numbers(name) * _SECONDS[unit]


def _clock_seconds(table: Table, cells: list[str]) -> Array:
    """Only ISO 8601 stamps are read: 01/02 is another day in another country."""
    moments = []
    for line, cell in zip(table.line_numbers, cells, strict=True):
        try:
            moment = datetime.fromisoformat(cell)
        except ValueError:
            raise InputError(
                f"{table.source}, line {line}: the time '{cell[:40]}' is neither seconds nor a "
                "stamp like 2026-01-31 12:00:00.05. Convert the column."
            ) from None
        moments.append(moment if moment.tzinfo else moment.replace(tzinfo=UTC))
    return np.array([(moment - moments[0]).total_seconds() for moment in moments])


def _check_steps(data: Channels, lines: Sequence[int] | None, uneven: bool) -> None:
    steps = np.diff(data.time)

    def refuse(row: int, problem: str) -> InputError:
        place = data.source if lines is None else f"{data.source}, line {lines[row + 1]}"
        before, after = data.time[row : row + 2]
        return InputError(f"{place}: time goes from {before:.10g} to {after:.10g} s, {problem}.")

    if not np.all(steps > 0):
        raise refuse(int(np.argmin(steps > 0)), "but must rise. Sort or split the file")
    usual = np.quantile(steps, 0.5, method="lower")
    gaps = steps > 1.75 * usual  # a lost sample doubles a step; rounded stamps vary by less
    if gaps.any() and not uneven:
        raise refuse(
            int(np.argmax(gaps)),
            f"a gap where the usual step is {usual:.6g} s. Split the file there, or pass --uneven "
            "if the step varies on purpose",
        )
