"""A setting that may change with time: a number, a table of [time, value] or a CSV file."""

from pathlib import Path

import numpy as np

from rtctrl._errors import InputError
from rtctrl.files._notices import tell
from rtctrl.files._numbers import first_missing, is_mark, looks_numeric
from rtctrl.files._tables import read_table
from rtctrl.files._times import seconds, time_columns, time_or_first
from rtctrl.files._units import Quantity

Rows = tuple[tuple[float, float], ...]
Scheduled = float | Rows | str


class Schedule:
    """Linear between rows and constant beyond them. A time given twice makes a step."""

    def __init__(self, setting: Scheduled) -> None:
        if isinstance(setting, str):
            raise InputError(f"{setting}: has not been read. Call `anchored` on the settings.")
        rows = np.array(setting if isinstance(setting, tuple) else [(0.0, setting)], dtype=float)
        self._times, self._values = np.ascontiguousarray(rows.T)

    def at(self, time: float) -> float:
        return float(np.interp(time, self._times, self._values))

    def distance_from(self, value: float) -> float:
        """How near the schedule comes to a value."""
        return max(float(self._values.min()) - value, value - float(self._values.max()), 0.0)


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


def read_schedule(path: Path, quantity: Quantity) -> Rows:
    """A CSV file of time and value, converted from the units that its header gives."""
    table = read_table(path)
    time = time_or_first(table)
    timing = time_columns(table, time)
    others = (name for name in table.names if name not in ("", *timing))  # pandas's index has none
    values = [name for name in others if any(map(looks_numeric, table.cells(name)))]
    if len(values) != 1:
        raise InputError(
            f"{path}: has {len(values) + 1} columns of numbers. Keep time and the value."
        )
    table.tell_unused(*timing, *values)
    numbers = table.numbers(values[0])
    table.refuse_rows(values[0], (numbers < 0) & is_mark(numbers), "is negative")
    if (row := first_missing(numbers)) is not None:  # a demand may leap, so it is not refused
        tell(
            f"{path}, line {table.line_numbers[row]}: {numbers[row]:g} is used as a value. If it "
            "is a logger's mark for a missing one, remove the row."
        )
    columns = seconds(table, time).tolist(), table.measure(values[0], quantity).tolist()
    return tuple(zip(*columns, strict=True))
