"""A table's time column as seconds, from numbers in any unit, Unix times, stamps or a clock."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime

import numpy as np

from rtctrl._arrays import Array
from rtctrl.files._dates import is_packed, parse_times, unix_unit
from rtctrl.files._notices import tell
from rtctrl.files._numbers import looks_numeric
from rtctrl.files._tables import Table

_TIME_NAMES = (
    *("time", "t", "times", "timestamp", "time_stamp", "time stamp", "datetime", "date_time"),
    *("date/time", "date time", "time_utc", "tout", "elapsed", "elapsed_time", "epoch", "unix"),
    *("unix_time", "seconds", "minutes", "hours", "date"),
)
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_DAY = 86400.0
_SPREADSHEET_DAYS = (32874.0, 51136.0)  # the years 1990 to 2039


def find_time(table: Table) -> str | None:
    return table.find(*_TIME_NAMES, quantity="time")


def time_or_first(table: Table) -> str:
    """The time column of a table that must have one."""
    if (name := find_time(table)) is None and table.has_header:
        tell(f"{table.source}: has no column 'time', so '{table.names[0]}' is read as the time.")
    return name or table.names[0]


def time_columns(table: Table, name: str) -> list[str]:
    """`name`, after the column of the date if it holds only the time of day."""
    date = table.find("date", "day")
    dated = date is not None and date != name and _CLOCK.fullmatch(next(table.cells(name)))
    return [date, name] if date and dated else [name]


def seconds(table: Table, name: str) -> Array:
    """Plain numbers keep their origin. Dates, Unix times and clock times count from the first."""
    if _holds_stamps(table, name):
        return _since_first(table, name)
    scale, values = table.scale(name, "time"), table.numbers(name)
    if not table.unit(name, "time"):
        scale = _guess_scale(f"{table.source}: '{name}' has no unit", name, values[0])
    if scale == _DAY and _SPREADSHEET_DAYS[0] <= values[0] < _SPREADSHEET_DAYS[1]:
        return np.round((values - values[0]) * _DAY, 3)
    if unix_unit(values[0] * scale) == 1.0:
        values -= values[0]
    values *= scale
    return values


def has_unit(table: Table, name: str) -> bool:
    """Whether the time base is known, and not only taken to be seconds."""
    return bool(table.unit(name, "time")) or _holds_stamps(table, name)


def _holds_stamps(table: Table, name: str) -> bool:
    first = next(table.cells(name))
    if not looks_numeric(first):
        return bool(first)
    if table.unit(name, "time") or _is_unix(name) or not is_packed(first):
        return False
    # With its minutes a stamp is no likely count of anything, so a bad row is then refused.
    return len(first) >= len("201012312330") or all(map(is_packed, table.cells(name)))


def _is_unix(name: str) -> bool:
    return re.search(r"(?i)unix|epoch", name) is not None


def _guess_scale(opening: str, name: str, first: float) -> float:
    """The seconds in a unit. Where large numbers leave a doubt, the user learns the choice."""
    remedy = f"If that is wrong, put the unit into the header, as in '{name}"
    if scale := unix_unit(first):
        if not _is_unix(name):
            start = f"{datetime.fromtimestamp(first * scale, UTC):%Y-%m-%d %H:%M} UTC"
            tell(f"{opening} and is read as Unix time from {start}. {remedy} (ms)'.")
        return scale
    if not _SPREADSHEET_DAYS[0] <= first < _SPREADSHEET_DAYS[1]:
        return 1.0
    if re.search(r"(?i)date|stamp", name):
        tell(f"{opening} and is read as a spreadsheet's days. {remedy} (s)'.")
        return _DAY
    tell(
        f"{opening} and is read as seconds, though {first:g} could be a spreadsheet's date. "
        f"{remedy} (d)'."
    )
    return 1.0


def _since_first(table: Table, name: str) -> Array:
    columns = time_columns(table, name)
    # Python's reader of ISO dates takes any character after the day for a separator.
    if len(columns) == 1 and not next(table.cells(name)).isdigit():
        for read in (_iso_seconds, _clock_seconds):
            try:
                return np.fromiter(read(table.cells(name)), float, len(table))
            except ValueError:
                continue
    cells = [" ".join(parts) for parts in zip(*map(table.cells, columns), strict=True)]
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
