"""A table's time column as seconds, from numbers in any unit, Unix times, stamps or a clock."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime

import numpy as np

from rtctrl._arrays import Array
from rtctrl.files._dates import parse_times, unix_unit
from rtctrl.files._numbers import looks_numeric
from rtctrl.files._tables import Table

_TIME_NAMES = (
    *("time", "t", "times", "timestamp", "time_stamp", "time stamp", "datetime", "date_time"),
    *("date/time", "date time", "time_utc", "tout", "elapsed", "elapsed_time", "epoch", "unix"),
    *("unix_time", "seconds", "minutes", "hours", "date"),
)
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_DAY = 86400.0


def find_time(table: Table) -> str | None:
    return table.find(*_TIME_NAMES, quantity="time")


def seconds(table: Table, name: str) -> Array:
    """Plain numbers keep their origin. Dates, Unix times and clock times count from the first."""
    first = next(table.cells(name))
    if first and not looks_numeric(first):
        return _since_first(table, name)
    scale, values = table.scale(name, "time"), table.numbers(name)
    if not table.unit(name, "time"):
        scale = unix_unit(values[0]) or scale
    if unix_unit(values[0] * scale) == 1.0:
        values -= values[0]
    values *= scale
    return values


def has_unit(table: Table, name: str) -> bool:
    """Whether the time base is known, and not only taken to be seconds."""
    return bool(table.unit(name, "time")) or not looks_numeric(next(table.cells(name)))


def _since_first(table: Table, name: str) -> Array:
    date = table.find("date", "day")
    dated = date is not None and date != name and _CLOCK.fullmatch(next(table.cells(name)))
    if not dated:
        for read in (_iso_seconds, _clock_seconds):
            try:
                return np.fromiter(read(table.cells(name)), float, len(table))
            except ValueError:
                continue
    cells = table.texts(name)
    if dated and date:
        cells = [" ".join(pair) for pair in zip(table.cells(date), cells, strict=True)]
    times = parse_times(cells, table.line_numbers, table.source)
    return np.round(times - times[0], 6)


def _iso_seconds(cells: Iterator[str]) -> Iterator[float]:
    origin = None
    for cell in cells:
        moment = datetime.fromisoformat(cell)
        moment = moment if moment.tzinfo else moment.replace(tzinfo=UTC)
        origin = origin or moment
        yield (moment - origin).total_seconds()


def _clock_seconds(cells: Iterator[str]) -> Iterator[float]:
    """A clock that falls by more than half a day has passed midnight."""
    origin, last = None, 0.0
    for cell in cells:
        if not (clock := _CLOCK.fullmatch(cell)):
            raise ValueError(cell)
        now = 3600 * int(clock[1]) + 60 * int(clock[2]) + float((clock[3] or "0").replace(",", "."))
        origin = now if origin is None else origin - _DAY * (now < last - _DAY / 2)
        last = now
        yield round(now - origin, 6)
