"""A wind rose from a CSV file: Weibull parameters by sector, or frequencies by speed."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import brentq

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.files._tables import Table, read_table
from rtctrl.scenario._wind_columns import ColumnFinder

_FREQUENCY = ("frequency", "freq", "freq_val", "f", "probability", "p", "share", "weight")
_SCALE = ("weibull_scale", "weibull_a", "weibull a", "weibull-a", "scale", "a", "c")
_SHAPE = ("weibull_shape", "weibull_k", "weibull k", "weibull-k", "shape", "k")
_SHAPES = (0.5, 20.0)


def read_rose(path: Path) -> dict[str, Any]:
    """The section `lifetime.rose`."""
    table = read_table(path)
    columns = ColumnFinder(table)
    bearing = table.find("sector", quantity="angle") if not columns.find("direction") else None
    directions = np.round(table.measure(bearing or columns.require("direction"), "angle"), 6) % 360
    often = table.numbers(_column(table, table.find(*_FREQUENCY, quantity="share"), "frequency"))
    centres, sector = np.unique(directions, return_inverse=True)
    if np.abs(np.diff(centres) - 360 / len(centres)).max(initial=0.0) > 0.51:
        raise InputError(
            f"{path}: its {len(centres)} directions are not evenly spread over 360 deg. Give the "
            "centre of every sector in degrees, with a frequency of 0 where there is no wind."
        )
    if (scale := table.find(*_SCALE, quantity="speed")) is None:
        speeds = table.measure(_column(table, columns.find("speed"), "weibull_scale"), "speed")
        fits = [_fit(speeds[sector == at], often[sector == at]) for at in range(len(centres))]
    elif len(centres) < len(directions):
        raise InputError(f"{path}: lists a direction twice. Give each sector one row.")
    else:
        shapes = table.numbers(_column(table, table.find(*_SHAPE), "weibull_shape"))
        fits = np.column_stack([table.measure(scale, "speed"), shapes])[np.argsort(sector)].tolist()
    return {
        "frequency": np.bincount(sector, often).tolist(),
        "weibull_scale": [fit[0] for fit in fits],
        "weibull_shape": [fit[1] for fit in fits],
        "first_direction": float(centres[0]),
    }


def _column(table: Table, found: str | None, name: str) -> str:
    if found is None:
        raise InputError(
            f"{table.source}: has no column '{name}'. A rose has direction and frequency, and "
            "either weibull_scale and weibull_shape or a speed."
        )
    return found


def _fit(speeds: Array, often: Array) -> list[float]:
    """The Weibull scale and shape with the same mean speed and the same mean of its cube."""
    if often.min() < 0 or speeds.min() < 0:
        raise InputError("lifetime.rose: has a negative speed or frequency. Correct the file.")
    if not often @ speeds > 0:
        return [1.0, 2.0]
    mean, cube = (float(np.average(speeds**power, weights=often)) for power in (1, 3))

    def excess(shape: float) -> float:
        return math.gamma(1 + 3 / shape) / math.gamma(1 + 1 / shape) ** 3 - cube / mean**3

    inside = excess(_SHAPES[0]) > 0 > excess(_SHAPES[1])
    shape = float(brentq(excess, *_SHAPES)) if inside else _SHAPES[excess(_SHAPES[1]) >= 0]
    return [mean / math.gamma(1 + 1 / shape), shape]
