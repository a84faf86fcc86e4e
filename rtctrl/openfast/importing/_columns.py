"""Checked numbers and tables from a deck's files."""

from __future__ import annotations

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.openfast.decks._input_file import InputFile

MAX_STATIONS = 1000


def count(file: InputFile, label: str, least: int = 2, most: int = MAX_STATIONS) -> int:
    """A number of stations, nodes or rows."""
    value = file.integer(label)
    if not least <= value <= most:
        raise InputError(f"{file.where(label)}: is {value}. Write from {least} to {most}.")
    return value


def positive(file: InputFile, label: str) -> float:
    value = file.number(label)
    if value <= 0:
        raise InputError(f"{file.where(label)}: is {value:g}. Write a value above 0.")
    return value


def stations(file: InputFile, count_label: str, *names: str, least: int = 2) -> list[Array]:
    """The named columns of a table of stations; the first name heads the table, and must rise."""
    table = file.columns(names[0], count(file, count_label, least))
    for name in names:
        if name.lower() not in table:
            raise InputError(f"{file.path}: the {names[0]} table has no column of {name} values.")
    columns = [np.array(table[name.lower()]) for name in names]
    if np.any(np.diff(columns[0]) <= 0):
        raise InputError(f"{file.path}: {names[0]} must rise from each row to the next.")
    return columns


def require_positive(file: InputFile, *columns: Array) -> None:
    if any(np.any(column <= 0) for column in columns):
        raise InputError(f"{file.path}: every station needs a mass and stiffness above 0.")


def mode_shape(file: InputFile, label: str) -> np.polynomial.Polynomial:
    """An ElastoDyn mode shape, over the fraction of the length."""
    shape = np.polynomial.Polynomial([0, 0, *(file.number(f"{label}({n})") for n in range(2, 7))])
    if abs(shape(1.0) - 1) > 0.01:
        raise InputError(f"{file.where(f'{label}(2)')}: the five coefficients must add up to 1.")
    return shape


def at(places: Array, known: Array, values: Array) -> Array:
    """Linear interpolation along the first axis of `values`."""
    return np.apply_along_axis(lambda column: np.interp(places, known, column), 0, values)
