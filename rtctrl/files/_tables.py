"""Delimited text tables: reading them as people save them, and writing them safely."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice

import numpy as np

from rtctrl._arrays import Array, Mask
from rtctrl._errors import InputError
from rtctrl.files._atomic import write_text
from rtctrl.files._channels import invalid_channel, is_invalid
from rtctrl.files._dialect import find_data, find_decimal, is_comment, read_heading, split_lines
from rtctrl.files._names import match_name
from rtctrl.files._notices import tell
from rtctrl.files._numbers import decimal_marks, first_missing, is_mark, looks_numeric, parse_number
from rtctrl.files._text import MEGABYTE, StrPath, read_blocks
from rtctrl.files._units import Quantity, factor, split_brackets, split_ending, usual_unit

MAX_BYTES = 4096 * MEGABYTE

_SAMPLED_LINES = 300
_KEPT_BLOCKS = 4
_MOST_NAMED = 8

Block = tuple[list[int], list[str]]
"""Line numbers, and the lines."""


@dataclass(frozen=True)
class Table:
    """A table whose cells are converted only when a column is asked for.

    Without a header row the names are "1", "2" and so on. A large file is read again for each
    request, block by block, so that its text never fills the memory.
    """

    source: str
    names: tuple[str, ...]
    units: tuple[str, ...]
    has_header: bool
    _first_line: int
    _kept: list[Block] | None
    _separator: str
    _decimal: str | None

    def __len__(self) -> int:
        return self._length

    @cached_property
    def _length(self) -> int:
        return sum(len(lines) for _, lines in self._blocks())

    @cached_property
    def line_numbers(self) -> Sequence[int]:
        """Of each row."""
        return [number for numbers, _ in self._blocks() for number in numbers]

    def find(self, *aliases: str, quantity: Quantity | None = None) -> str | None:
        """The first of `aliases` that names a column, with or without a unit of the `quantity`."""
        spelling = {
            split_ending(name, quantity)[0].casefold(): name for name in self.names if quantity
        }
        spelling |= {name.casefold(): name for name in self.names}
        return next((spelling[a.casefold()] for a in aliases if a.casefold() in spelling), None)

    def match(self, name: str) -> str:
        """The column that `name` means, in any letter case and with or without its unit."""
        bare = name if self.find(name) else split_brackets(name)[0]
        return match_name(bare, self.names, "column", self.source)

    def unit(self, name: str, *quantities: Quantity) -> str:
        """From brackets or a row of units, or an ending of the name that suits a quantity."""
        name = self.match(name)
        stated = self.units[self.names.index(name)]
        return stated or (split_ending(name, *quantities)[1] if quantities else "")

    def scale(self, name: str, quantity: Quantity) -> float:
        """The factor from a column's unit to the usual one of its quantity."""
        scale = factor(unit := self.unit(name, quantity), quantity)
        if scale is None:
            raise InputError(
                f"{self.source}: column '{name}' is in '{unit}', which is no unit of {quantity}. "
                f"Give it in '{usual_unit(quantity)}'."
            )
        return scale

    def measure(self, name: str, quantity: Quantity) -> Array:
        """A column in the usual unit of its quantity."""
        return self.scale(name, quantity) * self.numbers(name)

    def refuse_marks(self, name: str, values: Array) -> None:
        """For the `numbers` of a measured signal, which may hold a logger's mark such as -9999."""
        if (row := first_missing(values)) is not None:
            raise InputError(
                f"{self.source}, line {self.line_numbers[row]}, column '{name}': {values[row]:g} "
                "is a logger's mark for a missing value. Fill in the value, or cut the file there."
            )

    def refuse_rows(self, name: str, wrong: Mask, cause: str) -> None:
        """Name the first `wrong` cell of a column, with the `cause` unless it is a known mark."""
        for row in np.flatnonzero(wrong)[:1]:
            value = self.numbers(name)[row]
            cause = "is a logger's mark for a missing value" if is_mark(value) else cause
            raise InputError(
                f"{self.source}, line {self.line_numbers[row]}, column '{name}': {value:g} "
                f"{cause}. Fill in the right value, or remove the row."
            )

    def tell_unused(self, *used: str | None) -> None:
        """Name the other columns. One with no name or no content holds nothing to lose."""
        others = [
            f"'{name}'"
            for at, name in enumerate(self.names)
            if name not in ("", *used) and any(any(self._cells(b, at)) for b in self._blocks())
        ]
        if others:
            more = f" and {len(others) - _MOST_NAMED} more" * (len(others) > _MOST_NAMED)
            tell(
                f"{self.source}: rtctrl does not use {', '.join(others[:_MOST_NAMED])}{more}. "
                f"It reads {', '.join(map(repr, filter(None, used)))}."
            )

    def cells(self, name: str) -> Iterator[str]:
        """A column's cells, trimmed."""
        column = self.names.index(self.match(name))
        return chain.from_iterable(self._cells(block, column) for block in self._blocks())

    def texts(self, name: str) -> list[str]:
        return list(self.cells(name))

    def numbers(self, name: str) -> Array:
        """A column of finite numbers; any other cell is refused with its line."""
        return self.columns([name])[:, 0]

    def columns(self, names: Sequence[str]) -> Array:
        """`numbers` of several columns, as `[row, column]`."""
        for name in filter(lambda name: is_invalid(self.unit(name)), names):
            raise invalid_channel(self.source, self.match(name))
        wanted = [self.names.index(self.match(name)) for name in names]
        marks = [self._decimal or "".join(decimal_marks(self.cells(name))) for name in names]
        values, row = np.empty((len(self), len(names)), order="F"), 0
        for block in self._blocks():
            rows = values[row : (row := row + len(block[1]))]
            if len(rows) != len(block[1]):
                raise InputError(f"{self.source}: grew while it was read. Wait until it is whole.")
            if set(marks) != {"."} or not self._read_quickly(block[1], wanted, rows):
                for at, (column, mark) in enumerate(zip(wanted, marks, strict=True)):
                    cells = zip(self._cells(block, column), block[0], strict=True)
                    rows[:, at] = [self._number(*cell, self.names[column], mark) for cell in cells]
        return values[:row]

    def _blocks(self) -> Iterator[Block]:
        for numbers, lines in _filled_lines(self.source) if self._kept is None else self._kept:
            kept = [
                at
                for at, line in enumerate(lines)
                if numbers[at] >= self._first_line and not is_comment(line)
            ]
            if kept:
                yield [numbers[at] for at in kept], [lines[at] for at in kept]

    def _read_quickly(self, lines: list[str], wanted: list[int], rows: Array) -> bool:
        """False leaves it to the slow path, which reads other spellings or names the bad cell."""
        blanks = self._separator == " "
        widths = {
            len(line.split()) if blanks else line.count(self._separator) + 1 for line in lines
        }
        if widths != {len(self.names)} or self._separator == "\n":
            return False
        separator = None if blanks else self._separator
        try:
            rows[:] = np.loadtxt(
                lines, delimiter=separator, usecols=wanted, comments=None, quotechar='"', ndmin=2
            )
        except ValueError:
            return False
        return bool(np.isfinite(rows).all())

    def _cells(self, block: Block, column: int) -> Iterator[str]:
        width = len(self.names)
        for number, row in zip(block[0], split_lines(block[1], self._separator), strict=True):
            # With blanks as separators, a missing cell would shift the others to the left.
            if len(row) != width and (
                any(cell.strip() for cell in row[width:]) or self._separator == " "
            ):
                raise InputError(
                    f"{self.source}, line {number}: has {len(row)} cells where the table has "
                    f"{width} columns. Check the separators and decimal marks on that line."
                )
            yield row[column].strip() if column < len(row) else ""

    def _number(self, cell: str, line: int, name: str, decimal: str) -> float:
        readings = {parse_number(cell, mark) for mark in decimal or ".,"}
        value = readings.pop()
        if not readings and value is not None and math.isfinite(value):
            return value
        place = f"{self.source}, line {line}, column '{name}'"
        if not cell:
            raise InputError(f"{place}: is empty. Fill in the value or remove the row.")
        if readings:
            raise InputError(
                f"{place}: it is unclear whether '{cell}' has a decimal or a thousands mark. "
                "Save the file with commas between cells and with decimal points. "
                "rtctrl fatigue also takes --decimal."
            )
        raise InputError(f"{place}: '{cell[:40]}' is not a finite number. Correct it.")


def _filled_lines(path: StrPath) -> Iterator[Block]:
    first = 1
    for text in read_blocks(path, MAX_BYTES):
        lines = text.split("\n")
        filled = [at for at, line in enumerate(lines) if line.strip(' \t;,|"\xa0')]
        yield [first + at for at in filled], [lines[at] for at in filled]
        first += len(lines) - 1


def read_table(path: StrPath, decimal: str | None = None) -> Table:
    """Read CSV and its kin, Campbell's TOA5, and the `.out` of OpenFAST and its modules.

    The separator and the decimal mark are detected. A title, comment lines, empty rows and a
    units row are allowed. At least one column must hold numbers.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal: is '{decimal}'. Give a point or a comma.")
    blocks = list(islice(_filled_lines(path), _KEPT_BLOCKS))
    numbers = [number for numbers, _ in blocks for number in numbers]
    lines = [line for _, lines in blocks for line in lines]
    try:
        separator, first, width = find_data(lines[:_SAMPLED_LINES], path)
    except csv.Error as error:
        raise InputError(f"{path}: is not a table: {error}.") from None
    names, units = read_heading(lines[:first], separator, width)
    sample = [line for line in lines[first : first + _SAMPLED_LINES] if not is_comment(line)]
    return Table(
        str(path),
        tuple(names or (str(column + 1) for column in range(width))),
        tuple(units or [""] * width),
        bool(names),
        numbers[first],
        blocks if len(blocks) < _KEPT_BLOCKS else None,
        separator,
        decimal or find_decimal(sample, separator),
    )


def table_text(names: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table as CSV. Text that a spreadsheet would run as a formula is quoted."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_inert, names))
    writer.writerows([_inert(cell) for cell in row] for row in rows)
    return text.getvalue()


def write_table(path: StrPath, names: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a CSV file in one step."""
    write_text(path, table_text(names, rows))


def _inert(cell: object) -> object:
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return cell if looks_numeric(cell) else f"'{cell}"
    return cell
