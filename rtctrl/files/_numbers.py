"""Numbers as spreadsheets, Fortran and people write them."""

import re
from collections.abc import Iterable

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
