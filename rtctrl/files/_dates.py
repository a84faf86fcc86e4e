"""Dates and times as people, loggers and spreadsheets write them."""

import re
import warnings
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import lru_cache

import numpy as np
from dateutil import parser

from rtctrl._arrays import Array
from rtctrl._errors import InputError

_DAY = 86400.0
_EPOCH = datetime(1970, 1, 1)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_CLOCK = re.compile(
    r"[T_\s,]*(?<![\d:])(\d{1,2})[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?"
    r"\s*(?:Z|UTC|GMT|[A-Z]{1,2}[SD]?T)?\s*(?:([-+])(\d\d?):?(\d\d)?)?\s*$",
    re.IGNORECASE,
)
_PACKED = re.compile(r"((?:19|20)\d{6})[T_ ]?(\d\d)(\d\d)?(\d\d)?Z?")
_DOTTED_CLOCK = re.compile(r"(\S+\s+\d{1,2})\.(\d\d)(?:\.(\d\d))?")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")


def parse_times(
    cells: Sequence[str],
    lines: Sequence[int],
    source: object,
    day_first: bool | None = None,
    remedy: str = "Write the year first, as in 2010-12-31 23:30.",
) -> Array:
    """Seconds since 1970. The whole column settles whether day or month comes first."""
    dates, clocks = zip(*map(_split, cells), strict=True)
    readings, unread = [], []
    for order in (True, False) if day_first is None else (day_first,):
        days = {date: _day(date, order) for date in dict.fromkeys(dates)}
        times = np.array([days[date] for date in dates]) + clocks
        if np.isfinite(times).all():
            readings.append(times)
        else:
            unread.append(int(np.argmin(np.isfinite(times))))
    if not readings:
        row = max(unread)
        raise InputError(
            f"{source}, line {lines[row]}: '{cells[row][:40]}' is not a date and time like the "
            "others. Write it as in 2010-12-31 23:30."
        )
    if len(readings) == 1 or np.array_equal(*readings):
        return readings[0]
    # Read the wrong way round, a record leaps a month at each midnight.
    travel = [np.abs(np.diff(times)).sum() for times in readings]
    if max(travel) > 2 * min(travel) or np.array_equal(*map(np.diff, readings)):
        return readings[int(np.argmin(travel))]
    raise InputError(f"{source}: its dates can be read with the day or the month first. {remedy}")


def _split(cell: str) -> tuple[str, float]:
    """The date's text, and the seconds after its midnight in UTC."""
    if packed := _PACKED.fullmatch(cell):
        return packed[1], _seconds((*packed.groups()[1:], None, None, None, None))
    if _NUMBER.fullmatch(cell) and not (cell.isdigit() and len(cell) == len("20101231")):
        return _serial(float(cell.replace(",", ".")))
    if dotted := _DOTTED_CLOCK.fullmatch(cell):
        cell = ":".join(filter(None, dotted.groups()))
    clock = _CLOCK.search(cell)
    return (cell, 0.0) if clock is None else (cell[: clock.start()], _seconds(clock.groups()))


def is_packed(cell: str) -> bool:
    """Whether a number is also a date, with or without its time, as 201012312330 is."""
    if not re.fullmatch(r"(19|20)\d{6}(\d\d){0,3}", cell):
        return False
    day, clock = cell[:8], cell[8:].ljust(6, "0")
    on_clock = clock <= "240000" and max(clock[2:4], clock[4:]) < "60"
    return on_clock and bool(np.isfinite(_day(day, False)))


def _serial(number: float) -> tuple[str, float]:
    """A spreadsheet's count of days, or a Unix time; both only for the years 1927 to 2173."""
    if 1e4 <= number <= 1e5:
        return "1970-01-01", round(number * _DAY + (_SPREADSHEET_EPOCH - _EPOCH).total_seconds())
    return "1970-01-01", number * (unix_unit(number) or np.nan)


def unix_unit(number: float) -> float | None:
    """The seconds in a unit of this number, if it is a Unix time in s, ms, us or ns."""
    return next((unit for unit in (1.0, 1e-3, 1e-6, 1e-9) if 1e8 <= number * unit <= 6.4e9), None)


@lru_cache(maxsize=4096)
def _seconds(parts: tuple[str | None, ...]) -> float:
    hours, minutes, seconds, half, sign, zone_hours, zone_minutes = parts
    hour, minute = int(hours or 0), int(minutes or 0)
    if hour > (12 if half else 24) or minute > 59:
        return np.nan
    if half:
        hour = hour % 12 + 12 * (half.lower() == "p")
    zone = timedelta(hours=int(zone_hours or 0), minutes=int(zone_minutes or 0)).total_seconds()
    local = 3600 * hour + 60 * minute + float((seconds or "0").replace(",", "."))
    return local + (zone if sign == "-" else -zone)


@lru_cache(maxsize=4096)
def _day(text: str, day_first: bool) -> float:
    """The date's midnight, or NaN if the text is no whole date in this order."""
    year_first = re.match(r"\s*\d{4}", text) is not None
    day_first = day_first and not year_first
    try:
        with warnings.catch_warnings(action="ignore"):
            # dateutil fills what is missing from the default, so two defaults expose a gap.
            one, other = (
                parser.parse(text[:80], default=default, dayfirst=day_first, yearfirst=year_first)
                for default in (datetime(2000, 1, 1), datetime(2004, 3, 2))
            )
    except (ValueError, OverflowError):
        return np.nan
    # It also swaps day and month silently where only that makes a date.
    leading = re.match(r"\s*(\d\d?)[-./ ]\d", text)
    swapped = leading is not None and int(leading[1]) != (one.day if day_first else one.month)
    return (
        np.nan if swapped or one != other else (one.replace(tzinfo=None) - _EPOCH).total_seconds()
    )
