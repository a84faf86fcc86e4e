"""The wind of each step of a year: drawn from a rose, or replayed from a measured record."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.files._names import suggestion
from rtctrl.files._numbers import decimal_marks, parse_number
from rtctrl.files._tables import Table, read_table
from rtctrl.study.lifetime._dates import parse_times
from rtctrl.study.lifetime._settings import LifetimeSettings, Rose

_MAX_ROWS = 20_000_000
_MAX_SPEED = 90.0  # m/s; loggers mark a gap with 99.9, 999 or 9999
_GAPS = {"", "-", "--", "na", "n/a", "#n/a", "nan", "null", "none", "missing"}
_SPEED_UNITS = {
    "": 1,
    "-": 1,
    "m/s": 1,
    "ms-1": 1,
    "km/h": 1 / 3.6,
    "mph": 0.44704,
} | dict.fromkeys(("kn", "kt", "kts", "knots"), 1852 / 3600)
# A column is known by the first of these patterns that its name, in plain lower case, fits.
_DIRECTION = (r"(wind)?(direction|dir)|wd", r"(wind)?(direction|dir)\d+m?|wd\d+m?")
_SPEED = (r"(wind)?(speed|spd)|ws|wind|[uv]", r"((wind)?(speed|spd)|ws)\d+m?")
_TURBULENCE = (r"ti|turbulence(intensity)?",)
_STAMP = (r"datetime|dateandtime|timestamp", r"date|datum|day")
_TIME = (r"time|timeofday|zeit|uhrzeit|tid",)


class Climate(Protocol):
    notes: list[str]

    def year(self, index: int, steps: int) -> Array:
        """[step, (speed in m/s, direction in rad, turbulence intensity)], the same on each call."""


@dataclass
class RoseClimate:
    rose: Rose
    turbulence: float
    seed: int
    notes: list[str]

    def year(self, index: int, steps: int) -> Array:
        rose, random = self.rose, np.random.default_rng([self.seed, index])
        sectors = len(rose.frequency)
        sector = random.choice(sectors, steps, p=np.array(rose.frequency) / sum(rose.frequency))
        direction = (sector + random.uniform(-0.5, 0.5, steps)) * 2 * np.pi / sectors
        shape = np.take(rose.weibull_shape, sector)
        speed = np.take(rose.weibull_scale, sector) * random.weibull(shape)
        return np.column_stack([speed, direction, np.full(steps, self.turbulence)])


@dataclass
class MeasuredClimate:
    record: Array
    notes: list[str]

    def year(self, index: int, steps: int) -> Array:
        return self.record.take(np.arange(index * steps, (index + 1) * steps), axis=0, mode="wrap")


def make_climate(settings: LifetimeSettings, seed: int) -> Climate:
    if settings.wind_file is not None:
        return read_wind(Path(settings.wind_file), settings)
    assert settings.rose is not None
    return RoseClimate(settings.rose, settings.turbulence, seed, [])


def read_wind(path: Path, settings: LifetimeSettings) -> MeasuredClimate:
    """A record in any order and at any rate, averaged or held to the study's step."""
    table = read_table(path)
    if len(table) > _MAX_ROWS:
        raise InputError(f"{path}: has over {_MAX_ROWS} rows. Average it to ten minutes.")
    times = parse_times(_stamps(table), table.line_numbers, path, settings.day_first)
    speed, direction = _speed(table), _values(table, _require(table, _DIRECTION, "direction"))
    if table.unit(_require(table, _DIRECTION, "direction")).casefold() == "rad":
        direction = np.degrees(direction)
    good = (speed >= 0) & (speed <= _MAX_SPEED) & (direction >= -180) & (direction <= 360.001)
    if np.unique(times[good]).size < 2:
        raise InputError(f"{path}: needs a wind speed and direction at two or more times.")
    rows = np.column_stack([speed, np.radians(direction), _turbulence(table, settings.turbulence)])
    record = _resample(times[good], rows[good], settings.step)
    notes = [
        f"The wind is {len(record) * settings.step / 86400:.1f} days of {path.name}, repeated."
    ]
    if not good.all():
        notes.append(
            f"{np.sum(~good)} of its {good.size} rows had no valid wind and were left out."
        )
    return MeasuredClimate(record, notes)


def _resample(times: Array, rows: Array, step: float) -> Array:
    """Means over each step that has data; gaps are closed up."""
    spacing = float(np.median(np.diff(np.unique(times))))
    span = max(step, spacing)
    _, slot = np.unique((times - times.min() + spacing / 2) // span, return_inverse=True)
    speed, direction, turbulence = rows.T
    speed, sine, cosine, turbulence = (
        np.bincount(slot, values) / np.bincount(slot)
        for values in (speed, np.sin(direction), np.cos(direction), turbulence)
    )
    means = np.column_stack([speed, np.arctan2(sine, cosine), turbulence])
    steps = min(round(len(means) * span / step), _MAX_ROWS)
    return means[(np.arange(steps) * step / span).astype(int)]


def _find(table: Table, patterns: tuple[str, ...]) -> str | None:
    for pattern in patterns:
        found = [
            name
            for name in table.names
            if re.fullmatch(f"(?:{pattern})(mean|avg|utc)?", re.sub(r"[\W_]", "", name.casefold()))
        ]
        if len(found) > 1:
            raise InputError(
                f"{table.source}: both '{found[0]}' and '{found[1]}' could be meant. "
                "Keep the one at hub height, and remove or rename the other."
            )
        if found:
            return found[0]
    return None


def _require(table: Table, patterns: tuple[str, ...], name: str) -> str:
    column = _find(table, patterns)
    if column is None:
        raise InputError(
            f"{table.source}: has no column '{name}'. {suggestion(name, table.names)} "
            "Name the columns time, speed and direction."
        )
    return column


def _stamps(table: Table) -> list[str]:
    """Date and time from one column or two."""
    date, time = _find(table, _STAMP), _find(table, _TIME)
    if date is None or time is None:
        return table.texts(date or _require(table, _TIME, "time"))
    return [" ".join(pair) for pair in zip(table.texts(date), table.texts(time), strict=True)]


def _values(table: Table, column: str) -> Array:
    """Numbers, with NaN for a gap."""
    cells = table.texts(column)
    distinct = dict.fromkeys(cells)
    # Winds and bearings stay below 1000, so a lone comma is a decimal mark.
    marks = decimal_marks(distinct) or {"," if any("," in cell for cell in distinct) else "."}
    numbers = {cell: parse_number(cell, min(marks)) for cell in distinct}
    for cell, number in numbers.items():
        if number is None and cell.casefold() not in _GAPS:
            raise InputError(
                f"{table.source}, line {table.line_numbers[cells.index(cell)]}, column '{column}': "
                f"'{cell[:40]}' is not a number like the others. Correct it, or leave it empty."
            )
    return np.array([numbers[cell] for cell in cells], dtype=float)


def _speed(table: Table) -> Array:
    column = _require(table, _SPEED, "speed")
    unit = table.unit(column)
    scale = _SPEED_UNITS.get(unit.casefold().replace(" ", ""))
    if scale is None:
        raise InputError(f"{table.source}: column '{column}' is in '{unit}'. Give it in m/s.")
    return scale * _values(table, column)


def _turbulence(table: Table, default: float) -> Array:
    column = _find(table, _TURBULENCE)
    if column is None:
        return np.full(len(table), default)
    values = _values(table, column)
    known = values[(values >= 0) & (values < 99)]
    if table.unit(column) == "%" or (known.size and np.median(known) > 1):
        values = values / 100
    return np.where((values >= 0) & (values < 0.99), values, default)
