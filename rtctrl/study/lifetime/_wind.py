"""The wind of each step of a year: drawn from a rose, or replayed from a measured record."""

from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.files._dates import parse_times
from rtctrl.files._numbers import decimal_marks, parse_number
from rtctrl.files._tables import Table, read_table
from rtctrl.files._units import Quantity
from rtctrl.scenario._wind_columns import ColumnFinder
from rtctrl.study.lifetime._settings import LifetimeSettings, Rose

_MAX_ROWS = 20_000_000
_MAX_SPEED = 90.0  # m/s; loggers mark a gap with 99.9, 999 or 9999
_GAPS = {"", "-", "--", "na", "n/a", "#n/a", "nan", "null", "none", "missing"}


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
        direction += np.radians(rose.first_direction)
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
    columns = ColumnFinder(table, settings.columns, "lifetime.columns")
    stamps = (
        table.texts(settings.columns.time) if settings.columns.time else _stamps(table, columns)
    )
    remedy = "Set lifetime.day_first to true or false."
    times = parse_times(stamps, table.line_numbers, path, settings.day_first, remedy)
    speed = _measure(table, columns.require("speed"), "speed")
    direction = _measure(table, columns.require("direction"), "angle")
    good = (speed >= 0) & (speed <= _MAX_SPEED) & (direction >= -180) & (direction <= 360.001)
    if np.unique(times[good]).size < 2:
        raise InputError(f"{path}: needs a wind speed and direction at two or more times.")
    turbulence = _turbulence(table, columns, speed)
    turbulence = np.where((turbulence >= 0) & (turbulence < 0.99), turbulence, settings.turbulence)
    rows = np.column_stack([speed, np.radians(direction), turbulence])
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


def _stamps(table: Table, columns: ColumnFinder) -> list[str]:
    """Date and time from one column or two."""
    date, time = columns.find("date"), columns.find("time")
    if date is None or time is None:
        return table.texts(date or columns.require("time"))
    return [" ".join(pair) for pair in zip(table.texts(date), table.texts(time), strict=True)]


def _measure(table: Table, column: str, quantity: Quantity) -> Array:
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
    return table.scale(column, quantity) * np.array([numbers[cell] for cell in cells], dtype=float)


def _turbulence(table: Table, columns: ColumnFinder, speed: Array) -> Array:
    """NaN where the file gives none."""
    if deviation := columns.find("deviation"):
        return _measure(table, deviation, "speed") / np.maximum(speed, 0.1)
    if (column := columns.find("turbulence")) is None:
        return np.full(len(table), np.nan)
    values = _measure(table, column, "share")
    known = values[(values >= 0) & (values < 99)]
    return values / 100 if known.size and np.median(known) > 1 else values
