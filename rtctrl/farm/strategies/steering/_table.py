"""A table of yaw offsets by wind direction and speed, as FLORIS's optimisers make it."""

import csv
import io
import math
import re
from pathlib import Path

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.files._numbers import parse_number
from rtctrl.files._text import read_text

_DIRECTION, _SPEED, _OFFSETS = "wind_direction", "wind_speed", "yaw_angles_opt"
_LARGEST_OFFSET = 60.0  # deg
_WIDEST_GAP = 30.0  # deg between rows; the table says nothing of a wider one


class OffsetTable:
    """Linear in direction and in speed. Outside the directions that it covers, offsets are zero."""

    def __init__(self, path: Path, turbines: int) -> None:
        rows = _read_rows(path, turbines)
        self._speeds = np.unique(rows[:, 1])
        self._tables = []
        for speed in self._speeds:
            table = rows[rows[:, 1] == speed]
            # Of rows that differ only in turbulence, the first counts.
            directions, firsts = np.unique(table[:, 0] % 360, return_index=True)
            self._tables.append((directions, np.radians(table[firsts, 2:])))

    def offsets(self, direction: float, speed: float) -> Array:
        """In rad, for a bearing in rad."""
        weights = [np.interp(speed, self._speeds, unit) for unit in np.eye(len(self._speeds))]
        bearing = math.degrees(direction) % 360
        parts = zip(weights, self._tables, strict=True)
        return np.sum([w * _between(*table, bearing) for w, table in parts if w], axis=0)


def _between(directions: Array, offsets: Array, bearing: float) -> Array:
    before = int(np.searchsorted(directions, bearing, side="right")) - 1
    after = (before + 1) % len(directions)
    passed, gap = (
        (bearing - directions[before]) % 360,
        (directions[after] - directions[before]) % 360,
    )
    if not 0 < gap <= _WIDEST_GAP:
        return offsets[before] * (passed == 0)
    return np.asarray(offsets[before] + passed / gap * (offsets[after] - offsets[before]))


def _read_rows(path: Path, turbines: int) -> Array:
    """[row, (direction, speed, each offset)]."""
    text = read_text(path)
    text = text[text.rfind("\n", 0, max(text.casefold().find(_OFFSETS), 0)) + 1 :]  # skips a title
    first = text.partition("\n")[0]
    try:
        header, *records = csv.reader(io.StringIO(text), delimiter=max(",;\t", key=first.count))
    except (csv.Error, ValueError):
        header, records = [], []
    names = [name.strip().casefold() for name in header]
    if not {_DIRECTION, _SPEED, _OFFSETS} <= set(names):
        raise InputError(
            f"{path}: needs the columns {_DIRECTION}, {_SPEED} and {_OFFSETS}. Write it with "
            "to_csv from the table that a FLORIS optimiser returns."
        )
    columns = [names.index(name) for name in (_DIRECTION, _SPEED, _OFFSETS)]
    rows = [
        _row(record, columns, turbines, f"{path}, row {number}")
        for number, record in enumerate(records, start=1)
        if any(cell.strip() for cell in record)
    ]
    if not rows:
        raise InputError(f"{path}: has no rows. Check that it is the right file.")
    return np.array(rows)


def _row(record: list[str], columns: list[int], turbines: int, place: str) -> list[float]:
    if len(record) <= max(columns):
        raise InputError(f"{place}: has too few cells. The file may be cut short.")
    direction, speed, listed = (record[column].strip() for column in columns)
    words = re.split(r"[\s,]+", listed.strip("[] \r\n"))
    if len(words) != turbines or listed.startswith("[") != listed.endswith("]"):
        raise InputError(
            f"{place}: has {len(words)} offsets, or lacks a bracket, and the farm has {turbines} "
            "turbines. Make the table for this layout, with the turbines in the same order."
        )
    numbers = []
    for word in (direction, speed, *words):
        number = parse_number(word, ".")
        if number is None or not math.isfinite(number):
            raise InputError(f"{place}: '{word}' is not a number. Use decimal points.")
        numbers.append(number)
    if max(map(abs, numbers[2:])) > _LARGEST_OFFSET:
        raise InputError(f"{place}: has an offset beyond {_LARGEST_OFFSET:g} deg. Correct it.")
    return numbers
