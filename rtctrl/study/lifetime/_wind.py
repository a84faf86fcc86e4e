"""The wind of each step of a year: drawn from a rose, or replayed from a measured record."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.files._dates import parse_times
from rtctrl.files._numbers import decimal_marks, is_mark, parse_number
from rtctrl.files._tables import Table, read_table
from rtctrl.files._times import time_columns
from rtctrl.files._units import Quantity
from rtctrl.scenario._wind_columns import ColumnFinder
from rtctrl.study.lifetime._settings import LifetimeSettings, Rose

_MAX_ROWS = 20_000_000
_MAX_SPEED = 90.0  # m/s
_GAPS = {"", "-", "--", "na", "n/a", "#n/a", "nan", "null", "none", "missing", "inf", "-inf"}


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
        shares = np.array(rose.frequency) / sum(rose.frequency)
        if rose.speeds:
            sector, column = _deal_bins(shares, np.array(rose.speed_frequency), steps, random)
        else:
            sector = random.choice(sectors, steps, p=shares)
        direction = (sector + random.uniform(-0.5, 0.5, steps)) * 2 * np.pi / sectors
        direction += np.radians(rose.first_direction)
        if rose.speeds:
            speed = np.take(rose.speeds, column)
        else:
            shape = np.take(rose.weibull_shape, sector)
            speed = np.take(rose.weibull_scale, sector) * random.weibull(shape)
        return np.column_stack([speed, direction, np.full(steps, self.turbulence)])


def _deal_bins(shares: Array, bins: Array, steps: int, random: np.random.Generator) -> Any:
    """Each step's sector and speed bin. Every bin gets its share of the year, to within a step."""
    totals = bins.sum(axis=1, keepdims=True)
    reached = np.cumsum(shares[:, None] * bins / np.where(totals > 0, totals, 1.0))
    places = (random.permutation(steps) + random.uniform()) / steps * reached[-1]
    return np.divmod(np.searchsorted(reached, places, side="right"), bins.shape[1])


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
    timing = [table.match(settings.columns.time)] if settings.columns.time else _timing(columns)
    if len(timing) == 1:
        timing = time_columns(table, timing[0])
    stamps = [" ".join(parts) for parts in zip(*map(table.cells, timing), strict=True)]
    remedy = "Set lifetime.day_first to true or false."
    times = parse_times(stamps, table.line_numbers, path, settings.day_first, remedy)
    used = [columns.require("speed"), columns.require("direction")]
    speed, direction = _measure(table, used[0], "speed"), _measure(table, used[1], "angle")
    good = (speed >= 0) & (speed <= _MAX_SPEED) & (direction >= -180) & (direction <= 360.001)
    if np.unique(times[good]).size < 2:
        raise InputError(f"{path}: needs a wind speed and direction at two or more times.")
    turbulence, origin = _turbulence(table, columns, speed)
    known = (turbulence >= 0) & (turbulence < 0.99)
    rows = np.column_stack(
        [speed, np.radians(direction), np.where(known, turbulence, settings.turbulence)]
    )
    record = _resample(times[good], rows[good], settings.step)
    days, span = len(record) * settings.step / 86400, np.ptp(times) / 86400
    lacking, repeated = np.sum(good & ~known), good.sum() - np.unique(times[good]).size
    notes = {
        f"The wind is {days:.1f} days of {path.name}, repeated. Speed and direction are from "
        f"'{used[0]}' and '{used[1]}', and turbulence from {origin or 'lifetime.turbulence'}.": 1,
        f"{np.sum(~good)} of its {good.size} rows had no valid wind and were left out.": any(~good),
        f"It spans {span:.1f} days, and its gaps were closed up.": days < 0.95 * span,
        f"{lacking} rows had no valid turbulence and got lifetime.turbulence.": origin and lacking,
        f"{repeated} rows repeat a time, and were averaged with the others of that time.": repeated,
    }
    return MeasuredClimate(record, [note for note, holds in notes.items() if holds])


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


def _timing(columns: ColumnFinder) -> list[str]:
    """Date and time are in one column or two."""
    found = [name for name in (columns.find("date"), columns.find("time")) if name]
    return found or [columns.require("time")]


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
    values = np.array([numbers[cell] for cell in cells], dtype=float)
    marked = is_mark(values)
    if quantity == "angle":  # 99.9 is a bearing, and so is -99 among other negative ones
        marked &= (values < 0) & ~np.any((values < 0) & ~marked)
    return table.scale(column, quantity) * np.where(marked, np.nan, values)


def _turbulence(table: Table, columns: ColumnFinder, speed: Array) -> tuple[Array, str]:
    """NaN where the file gives none; and words for where it comes from."""
    if deviation := columns.find("deviation"):
        return _measure(table, deviation, "speed") / np.maximum(speed, 0.1), f"'{deviation}'"
    if (column := columns.find("turbulence")) is None:
        return np.full(len(table), np.nan), ""
    values = _measure(table, column, "share")
    if (known := values[values >= 0]).size and np.median(known) > 1:
        return values / 100, f"'{column}', read as per cent"
    return values, f"'{column}'"
