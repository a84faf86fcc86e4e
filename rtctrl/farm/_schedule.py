"""A setting that may change with time: a number, a table of [time, value] or a CSV file."""

from pathlib import Path

import numpy as np

from rtctrl._errors import InputError
from rtctrl.files._numbers import looks_numeric
from rtctrl.files._tables import read_table

Rows = tuple[tuple[float, float], ...]
Scheduled = float | Rows | str

_SCALES = {
    "s": {"s": 1.0, "sec": 1.0, "ms": 1e-3, "min": 60.0, "h": 3600.0},
    "W": {"w": 1.0, "kw": 1e3, "mw": 1e6, "gw": 1e9},
    "Hz": {"hz": 1.0},
    "m/s": {"m/s": 1.0, "km/h": 1 / 3.6},
    "-": {"-": 1.0, "pu": 1.0, "%": 0.01},
}


class Schedule:
    """Linear between rows and constant beyond them. A time given twice makes a step."""

    def __init__(self, setting: Scheduled) -> None:
        if isinstance(setting, str):
            raise InputError(f"{setting}: has not been read. Call `anchored` on the settings.")
        rows = np.array(setting if isinstance(setting, tuple) else [(0.0, setting)], dtype=float)
        self._times, self._values = np.ascontiguousarray(rows.T)

    def at(self, time: float) -> float:
        return float(np.interp(time, self._times, self._values))


def check_schedule(setting: Scheduled | None, lowest: float, highest: float, hint: str) -> None:
    """For a validator: raise `ValueError` unless times rise and values are in range."""
    if setting is None or isinstance(setting, str):
        return
    rows = np.array(setting if isinstance(setting, tuple) else [(0.0, setting)], dtype=float)
    if not len(rows):
        raise ValueError("is an empty table. Write rows of [time, value], or one number")
    backwards = np.flatnonzero(np.diff(rows[:, 0]) < 0)
    if backwards.size:
        raise ValueError(f"time goes back to {rows[backwards[0] + 1, 0]:g} s. Sort the rows")
    outside = rows[(rows[:, 1] < lowest) | (rows[:, 1] > highest), 1]
    if outside.size:
        raise ValueError(f"{outside[0]:g} is outside {lowest:g} to {highest:g}. {hint}")


def read_schedule(path: Path, unit: str) -> Rows:
    """A CSV file of time and value, converted to seconds and `unit` if its header gives units."""
    table = read_table(path)
    names = [name for name in table.names if any(map(looks_numeric, table.texts(name)))]
    if len(names) != 2:
        raise InputError(f"{path}: has {len(names)} columns of numbers. Keep time and the value.")
    time, value = names[::-1] if table.find("time", "t") == names[1] else names
    columns = []
    for name, wanted in ((time, "s"), (value, unit)):
        scale = _SCALES[wanted].get((table.unit(name) or wanted).casefold())
        if scale is None:
            raise InputError(f"{path}: '{name}' is in '{table.unit(name)}'. Give it in '{wanted}'.")
        columns.append((scale * table.numbers(name)).tolist())
    return tuple(zip(*columns, strict=True))
