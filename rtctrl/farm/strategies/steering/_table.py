"""A table of yaw offsets by wind direction and speed, as FLORIS's optimisers make it."""

import csv
import io
import math
import re
from pathlib import Path

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.files._notices import tell
from rtctrl.files._numbers import parse_number
from rtctrl.files._text import read_text

_DIRECTION, _SPEED, _OFFSETS = "wind_direction", "wind_speed", "yaw_angles_opt"
_INTENSITY = "turbulence_intensity"
_LARGEST_OFFSET = 60.0  # deg
_WIDEST_GAP = 30.0  # deg between rows; the table says nothing of a wider one
_FADE = (1.0, 3.0)  # m/s beyond the table's speeds at which offsets begin to fade, and are gone


class OffsetTable:
    """Linear in direction, speed and turbulence. It is zero outside its directions and speeds."""

    def __init__(self, path: Path, turbines: int) -> None:
        rows, self._path, self._has_left = _read_rows(path, turbines), path, False
        rows[:, 0] %= 360
        conditions, firsts = np.unique(rows[:, :3], axis=0, return_index=True)
        if len(np.unique(rows, axis=0)) > len(conditions):
            tell(f"{path}: has different offsets for the same wind. The first row of each counts.")
        self._conditions, self._offsets = conditions, np.radians(rows[firsts, 3:])
        self._speeds = np.unique(conditions[:, 1])
        self.largest = float(np.abs(self._offsets).max())

    def offsets(self, direction: float, speed: float, intensity: float = 0.0) -> Array:
        """In rad, for a bearing in rad."""
        beyond = max(self._speeds[0] - speed, speed - self._speeds[-1])
        if beyond > _FADE[0] and not self._has_left:
            self._has_left = True
            covered = " to ".join(dict.fromkeys(f"{x:g}" for x in self._speeds[[0, -1]]))
            tell(
                f"{self._path}: is for {covered} m/s, and the wind was estimated at {speed:.1f} "
                f"m/s. Offsets fade, and are zero from {_FADE[1]:g} m/s beyond the table."
            )
        bearing = math.degrees(direction) % 360
        blended = sum(
            weight * _between(*self._by_direction(at, intensity), bearing)
            for at, weight in zip(self._speeds, _weights(speed, self._speeds), strict=True)
            if weight
        )
        return np.asarray(np.interp(beyond, _FADE, (1.0, 0.0)) * blended)

    def _by_direction(self, speed: float, intensity: float) -> tuple[Array, Array]:
        chosen = self._conditions[:, 1] == speed
        conditions, offsets = self._conditions[chosen], self._offsets[chosen]
        directions, firsts = np.unique(conditions[:, 0], return_index=True)
        if len(directions) == len(conditions):
            return directions, offsets
        levels = np.split(conditions[:, 2], firsts[1:])
        weights = np.concatenate([_weights(intensity, each) for each in levels])
        return directions, np.add.reduceat(weights[:, None] * offsets, firsts)


def _weights(value: float, points: Array) -> Array:
    """Of each of the rising points, in a linear interpolation."""
    place = np.interp(value, points, np.arange(len(points)))
    return np.asarray(np.maximum(1 - np.abs(np.arange(len(points)) - place), 0.0))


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
    """[row, (direction, speed, turbulence intensity, each offset)]."""
    text = read_text(path)
    heading = re.search(r"(?im)^.*yaw.angles.opt", text)
    text = text[heading.start() if heading else 0 :]  # skips a title
    first = text.partition("\n")[0]
    try:
        header, *records = csv.reader(io.StringIO(text), delimiter=max(",;\t", key=first.count))
    except (csv.Error, ValueError):
        header, records = [], []
    names = [name.strip().casefold().replace(" ", "_") for name in header]
    if not {_DIRECTION, _SPEED, _OFFSETS} <= set(names):
        raise InputError(
            f"{path}: needs the columns {_DIRECTION}, {_SPEED} and {_OFFSETS}. Write it with "
            "to_csv from the table that a FLORIS optimiser returns."
        )
    columns = [
        names.index(name) for name in (_DIRECTION, _SPEED, _OFFSETS, _INTENSITY) if name in names
    ]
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
    direction, speed, listed, *intensity = (record[column].strip() for column in columns)
    words = re.split(r"[\s,]+", listed.strip("[] \r\n"))
    if len(words) != turbines or listed.startswith("[") != listed.endswith("]"):
        raise InputError(
            f"{place}: has {len(words)} offsets, or lacks a bracket, and the farm has {turbines} "
            "turbines. Make the table for this layout, with the turbines in the same order."
        )
    numbers = []
    for word in (direction, speed, *(intensity or ["0"]), *words):
        number = parse_number(word, ".")
        if number is None or not math.isfinite(number):
            raise InputError(f"{place}: '{word}' is not a number. Use decimal points.")
        numbers.append(number)
    if abs(numbers[0]) > 360 or not 0 <= numbers[1] < 90 or not 0 <= numbers[2] <= 1:
        raise InputError(f"{place}: give the wind in deg and m/s, and turbulence as a fraction.")
    if max(map(abs, numbers[3:])) > _LARGEST_OFFSET:
        raise InputError(f"{place}: has an offset beyond {_LARGEST_OFFSET:g} deg. Correct it.")
    return numbers
