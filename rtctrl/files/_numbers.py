"""Numbers as spreadsheets, Fortran and people write them."""

import re
from collections.abc import Iterable

import numpy as np

from rtctrl._arrays import Array, Mask

_GROUP_MARKS = r"\s'\u2019"
_EXPONENT = r"(?:[eEdD][-+]?\d+)?"
_LOOKS_NUMERIC = re.compile(
    rf"[-+\u2212]?(?:[.,]?\d[\d.,{_GROUP_MARKS}]*{_EXPONENT}|nan|inf|infinity)", re.IGNORECASE
)
_NUMBER = {
    point: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group}{_GROUP_MARKS}]\d{{3}})+)(?:[{point}]\d*)?"
        rf"|[{point}]\d+){_EXPONENT}"
    )
    for point, group in (".,", ",.")
}
# What loggers write in place of a sample: nines, Campbell's 6999 and 7999, and the ends of 16 bits.
_NINES = (99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999, 9999999)
_MARKS = (-99, -32768, 65535, *(sign * x for x in (*_NINES, 6999, 7999, 32767) for sign in (1, -1)))
_FILL_VALUE = 1e30  # and beyond, as in NetCDF


def looks_numeric(cell: str) -> bool:
    """Whether a cell is meant as a number, whatever its decimal mark."""
    return _LOOKS_NUMERIC.fullmatch(cell) is not None


def parse_number(cell: str, decimal: str) -> float | None:
    """The value of a cell whose decimal mark is `decimal`; thousands may be grouped."""
    cell = cell.replace("\u2212", "-")
    if _NUMBER[decimal].fullmatch(cell) is None:
        return None
    digits = re.sub(rf"[^-+\deEdD{decimal}]", "", cell)
    return float(digits.replace(decimal, ".").lower().replace("d", "e"))


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell proves: `1,5` proves a comma, and `1,500` nothing."""
    proven = set()
    for cell in cells:
        readable = [mark for mark in ".," if parse_number(cell, mark) is not None]
        if len(readable) == 1:
            proven.add(readable[0])
    return proven


def is_mark(values: Array) -> Mask:
    """Where a value is one of those by which loggers mark a missing sample."""
    return np.isin(values, _MARKS) | (values >= _FILL_VALUE) | (values <= -_FILL_VALUE)


def first_missing(values: Array) -> int | None:
    """The first mark that the signal cannot have reached: it lies or leaps far beyond the rest."""
    rows = np.flatnonzero(marked := is_mark(values))
    if not len(rows):
        return None
    sound = values[~marked]
    if not len(sound) or (span := np.ptp(sound)) == 0:
        is_square_wave = 0.25 <= len(rows) / len(values) <= 0.75
        return None if is_square_wave else int(rows[0])
    beyond = np.maximum(values[rows] - sound.max(), sound.min() - values[rows])
    following = rows - np.arange(len(rows))  # the next sound sample's place among the sound ones
    before, after = (sound.take(at, mode="clip") for at in (following - 1, following))
    leap = np.minimum(np.abs(values[rows] - before), np.abs(values[rows] - after))
    missing = rows[(beyond > span) | (leap > 2 * np.abs(np.diff(sound)).max())]
    return int(missing[0]) if missing.size else None
