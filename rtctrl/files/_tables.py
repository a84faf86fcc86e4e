"""Delimited text tables: reading them as people save them, and writing them safely."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.files._atomic import write_text
from rtctrl.files._channels import invalid_channel, is_invalid
from rtctrl.files._dialect import (
    find_data,
    find_decimal,
    is_comment,
    read_heading,
    split_lines,
    split_unit,
)
from rtctrl.files._names import match_name
from rtctrl.files._numbers import decimal_marks, looks_numeric, parse_number
from rtctrl.files._text import MEGABYTE, StrPath, read_text

MAX_BYTES = 1024 * MEGABYTE

_SAMPLED_LINES = 300


@dataclass(frozen=True)
class Table:
    """A table whose cells are converted only when a column is asked for.

    Without a header row the names are "1", "2" and so on.
    """

    source: str
    names: tuple[str, ...]
    units: tuple[str, ...]
    has_header: bool
    line_numbers: Sequence[int]
    _lines: Sequence[str]
    _separator: str
    _decimal: str | None

    def __len__(self) -> int:
        return len(self._lines)

    def find(self, *aliases: str) -> str | None:
        """The first of `aliases` that names a column, in the table's own spelling."""
        spelling = {name.casefold(): name for name in self.names}
        return next((spelling[a.casefold()] for a in aliases if a.casefold() in spelling), None)

    def match(self, name: str) -> str:
        """The column that `name` means, in any letter case and with or without its unit."""
        bare = name if self.find(name) else split_unit(name)[0]
        return match_name(bare, self.names, "column", self.source)

    def unit(self, name: str) -> str:
        """A column's unit from the header or the units row, or an empty string."""
        return self.units[self.names.index(self.match(name))]

    def texts(self, name: str) -> list[str]:
        """A column's cells, trimmed."""
        column, width = self.names.index(self.match(name)), len(self.names)
        cells = []
        for number, row in zip(
            self.line_numbers, split_lines(self._lines, self._separator), strict=True
        ):
            # With blanks as separators, a missing cell would shift the others to the left.
            if any(cell.strip() for cell in row[width:]) or (
                len(row) < width and self._separator == " "
            ):
                raise InputError(
                    f"{self.source}, line {number}: has {len(row)} cells where the table has "
                    f"{width} columns. Check the separators and decimal marks on that line."
                )
            cells.append(row[column].strip() if column < len(row) else "")
        return cells

    def numbers(self, name: str) -> Array:
        """A column of finite numbers; any other cell is refused with its line."""
        if is_invalid(self.unit(name)):
            raise invalid_channel(self.source, self.match(name))
        cells = self.texts(name)
        if self._decimal == "." and "_" not in "".join(cells):
            try:
                values = np.array(cells, dtype=np.float64)
                if np.isfinite(values).all():
                    return values
            except ValueError:
                pass  # the slow path below reads other spellings, or names the cell
        decimal = self._decimal or "".join(decimal_marks(cells))
        return np.array([self._number(cell, row, name, decimal) for row, cell in enumerate(cells)])

    def _number(self, cell: str, row: int, name: str, decimal: str) -> float:
        readings = {parse_number(cell, mark) for mark in decimal or ".,"}
        value = readings.pop()
        if not readings and value is not None and math.isfinite(value):
            return value
        place = f"{self.source}, line {self.line_numbers[row]}, column '{name}'"
        if not cell:
            raise InputError(f"{place}: is empty. Fill in the value or remove the row.")
        if readings:
            raise InputError(
                f"{place}: it is unclear whether '{cell}' has a decimal or a thousands mark. "
                "Say which with --decimal, or save the file with decimal points only."
            )
        raise InputError(f"{place}: '{cell[:40]}' is not a finite number. Correct it.")


def read_table(path: StrPath, decimal: str | None = None) -> Table:
    """Read CSV and its kin, and OpenFAST's `.out`.

    The separator and the decimal mark are detected. A title, comment lines, empty rows and a
    units row are allowed. At least one column must hold numbers.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal: is '{decimal}'. Give a point or a comma.")
    numbered = [
        (number, line)
        for number, line in enumerate(read_text(path, MAX_BYTES).split("\n"), start=1)
        if line.strip(' \t;,|"\xa0')
    ]
    sample = [line for _, line in numbered[:_SAMPLED_LINES]]
    try:
        separator, first, width = find_data(sample, path)
    except csv.Error as error:
        raise InputError(f"{path}: is not a table: {error}.") from None
    names, units = read_heading(sample[:first], separator, width)
    body = [(number, line) for number, line in numbered[first:] if not is_comment(line)]
    lines = [line for _, line in body]
    return Table(
        str(path),
        tuple(names or (str(column + 1) for column in range(width))),
        tuple(units or [""] * width),
        bool(names),
        [number for number, _ in body],
        lines,
        separator,
        decimal or find_decimal(lines[:_SAMPLED_LINES], separator),
    )


def write_table(path: StrPath, names: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a CSV file in one step. Text that a spreadsheet would run as a formula is quoted."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_inert, names))
    writer.writerows([_inert(cell) for cell in row] for row in rows)
    write_text(path, text.getvalue())


def _inert(cell: object) -> object:
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return cell if looks_numeric(cell) else f"'{cell}"
    return cell
