"""A wind rose from a CSV file: Weibull parameters by sector, or frequencies by speed."""

from pathlib import Path
from typing import Any

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.files._notices import tell
from rtctrl.files._tables import Table, read_table
from rtctrl.scenario._wind_columns import ColumnFinder

_FREQUENCY = ("frequency", "freq", "freq_val", "f", "probability", "p", "share", "weight")
_SCALE = ("weibull_scale", "weibull_a", "weibull a", "weibull-a", "scale", "a", "c")
_SHAPE = ("weibull_shape", "weibull_k", "weibull k", "weibull-k", "shape", "k")
_FEWEST_SECTORS = 4


def read_rose(path: Path) -> dict[str, Any]:
    """The section `lifetime.rose`."""
    table = read_table(path)
    columns = ColumnFinder(table)
    numbered = None if columns.find("direction") else table.find("sector", quantity="angle")
    bearing = numbered or columns.require("direction")
    frequency = _column(table, table.find(*_FREQUENCY, quantity="share"), "frequency")
    stated, often = np.round(table.measure(bearing, "angle"), 6), table.numbers(frequency)
    for row in np.flatnonzero(often < 0)[:1]:
        raise InputError(
            f"{path}, line {table.line_numbers[row]}: has a frequency of {often[row]:g}. Write 0 "
            "where there is no wind."
        )
    centres, sector = np.unique(stated % 360, return_inverse=True)
    _check_sectors(path, stated, centres)
    rose = {"frequency": np.bincount(sector, often).tolist(), "first_direction": float(centres[0])}
    if (scale := table.find(*_SCALE, quantity="speed")) is None:
        speed = _column(table, columns.find("speed"), "weibull_scale")
        table.tell_unused(bearing, frequency, speed)
        speeds, column = np.unique(table.measure(speed, "speed"), return_inverse=True)
        bins = np.zeros((len(centres), len(speeds)))
        np.add.at(bins, (sector, column), often)  # rows may differ in turbulence alone
        return rose | {"speeds": speeds.tolist(), "speed_frequency": bins.tolist()}
    if len(centres) < len(stated):
        raise InputError(f"{path}: lists a direction twice. Give each sector one row.")
    shape, order = _column(table, table.find(*_SHAPE), "weibull_shape"), np.argsort(sector)
    table.tell_unused(bearing, frequency, scale, shape)
    return rose | {
        "weibull_scale": table.measure(scale, "speed")[order].tolist(),
        "weibull_shape": table.numbers(shape)[order].tolist(),
    }


def _check_sectors(path: Path, stated: Array, centres: Array) -> None:
    count = len(centres)
    if np.abs(np.diff(centres) - 360 / count).max(initial=0.0) > 0.51:
        raise InputError(
            f"{path}: its {count} directions are not evenly spread over 360 deg. Give the "
            "centre of every sector in degrees, with a frequency of 0 where there is no wind."
        )
    if len(np.unique(stated)) > count:
        raise InputError(f"{path}: lists a direction twice, as 0 and 360. Keep one of the two.")
    if count < _FEWEST_SECTORS:
        tell(
            f"{path}: the wind of each direction is spread over {360 / count:.0f} deg. For "
            "narrower sectors, add directions with a frequency of 0."
        )


def _column(table: Table, found: str | None, name: str) -> str:
    if found is None:
        raise InputError(
            f"{table.source}: has no column '{name}'. A rose has direction and frequency, and "
            "either weibull_scale and weibull_shape or a speed."
        )
    return found
