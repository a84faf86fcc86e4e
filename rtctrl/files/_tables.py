"""Delimited text tables: reading them as people save them, and writing them safely."""

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rtctrl._errors import InputError
from rtctrl.files._atomic import write_text
from rtctrl.files._names import match_name
from rtctrl.files._numbers import decimal_marks, looks_numeric, parse_number
from rtctrl.files._text import MEGABYTE, StrPath, read_text

MAX_BYTES = 1024 * MEGABYTE

# A comma comes late, as it may be the decimal mark; a space stands for any run of blanks.
_SEPARATORS = "\t;|, "
_SAMPLED_LINES = 300
_NAME_WITH_UNIT = re.compile(r"(.+?)[\s_]*[(\[]([^()\[\]]*)[)\]]")
_UNIT = re.compile(r"[(\[].*[)\]]|-?|s|sec|m|m/s|deg|rpm|[kM]?(N|W|N[-·. ]?m)")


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
        bare = name if self.find(name) else _split_unit(name)[0]
        return match_name(bare, self.names, "column", self.source)

    def unit(self, name: str) -> str:
        """A column's unit from the header or the units row, or an empty string."""
        return self.units[self.names.index(self.match(name))]

    def texts(self, name: str) -> list[str]:
        """A column's cells, trimmed."""
        column, width = self.names.index(self.match(name)), len(self.names)
        cells = []
        for number, row in zip(
            self.line_numbers, _split(self._lines, self._separator), strict=True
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

    def numbers(self, name: str) -> NDArray[np.float64]:
        """A column of finite numbers; any other cell is refused with its line."""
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
        separator, first, width = _find_data(sample, path)
    except csv.Error as error:
        raise InputError(f"{path}: is not a table: {error}.") from None
    names, units = _read_heading(sample[:first], separator, width)
    body = [(number, line) for number, line in numbered[first:] if not _is_comment(line)]
    lines = [line for _, line in body]
    return Table(
        str(path),
        tuple(names or (str(column + 1) for column in range(width))),
        tuple(units or [""] * width),
        bool(names),
        [number for number, _ in body],
        lines,
        separator,
        decimal or _find_decimal(lines[:_SAMPLED_LINES], separator),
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


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(("# ", "#\t", "!", "%", "//")) or line.strip() == "#"


def _split(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    for line in lines:
        if '"' in line:
            quoted = " ".join(line.split()) if separator == " " else line
            yield next(csv.reader([quoted], delimiter=separator, skipinitialspace=True))
        else:
            yield line.split(None if separator == " " else separator)


def _rows(lines: Iterable[str], separator: str) -> list[list[str]]:
    """Trimmed cells, without the empty ones that a spreadsheet leaves at the end of a row."""
    rows = [[cell.strip() for cell in row] for row in _split(lines, separator)]
    for row in rows:
        while row and not row[-1]:
            row.pop()
    return rows


def _find_data(lines: list[str], source: object) -> tuple[str, int, int]:
    """The separator, the first line of data and the number of columns."""
    tail = [line for line in lines if not _is_comment(line)][-20:]
    for separator in (*_SEPARATORS, "\n"):
        rows = [row for row in _rows(tail, separator) if any(map(looks_numeric, row))]
        if not rows:
            continue
        typical = Counter(tuple(map(looks_numeric, row)) for row in reversed(rows)).most_common(1)
        pattern = typical[0][0]
        if len(pattern) < 2 and separator != "\n" and not any(separator in x for x in tail[-1:]):
            continue
        first = _first_data_line(lines, separator, pattern)
        heading = _rows(lines[max(first - 1, 0) : first], separator)
        if separator == "," and _commas_are_decimal(lines[first:], heading):
            continue
        if separator == " " and len(pattern) < 2:
            continue
        return separator, first, len(pattern)
    raise InputError(f"{source}: holds no rows of numbers. Check that it is the right file.")


def _first_data_line(lines: list[str], separator: str, pattern: tuple[bool, ...]) -> int:
    """Data start at the first full row with a number where the later rows have one.

    A row with a bad cell still counts, so that it is refused and never skipped as a heading.
    """
    rows = _rows(lines, separator)
    numeric = [
        any(p and looks_numeric(c) for p, c in zip(pattern, row, strict=False)) for row in rows
    ]
    first = len(lines)
    for index in reversed(range(len(lines))):
        if _is_comment(lines[index]):
            continue
        if numeric[index]:
            first = index
        elif first < len(lines) and len(rows[index]) >= len(pattern) and not _is_gap(rows[index]):
            break
    return first


def _is_gap(row: list[str]) -> bool:
    return all(re.fullmatch(r"#.*|n/?a|null|none|", cell, re.IGNORECASE) for cell in row)


def _commas_are_decimal(lines: list[str], heading: list[list[str]]) -> bool:
    """Under a heading with no commas, `1,5` is one number and `0,1 2,5` is two."""
    if heading and len(heading[0]) > 1:
        return False
    spaced = any(re.search(r"\d\s+[-+]?\d", line) for line in lines)
    cells = (cell for line in lines if not _is_comment(line) for cell in line.split())
    return (bool(heading) or spaced) and all(parse_number(c, ",") is not None for c in cells)


def _read_heading(lines: list[str], separator: str, width: int) -> tuple[list[str], list[str]]:
    """Names and units from the one or two lines above the data."""
    bare = [re.sub(r"^\s*(#|!|%|//)\s*(?=\w|[(\[])", "", line) for line in lines]
    if separator == " ":
        bare = [re.sub(r"(?<=\w)\s+(?=[(\[])", "", line) for line in bare]
    rows = _rows(bare, separator)
    while rows and _is_comment(lines[len(rows) - 1]) and len(rows[-1]) != width:
        rows.pop()
    units: list[str] = []
    if len(rows) > 1 and len(rows[-2]) >= width and _is_units(rows[-1], len(rows[-2])):
        units = [cell.strip("()[] ") for cell in rows.pop()]
    if not rows or len(rows[-1]) < width:
        return [], []
    split = [_split_unit(cell) for cell in rows[-1]]
    units += [""] * len(split)
    return [name for name, _ in split], [a or b for (_, a), b in zip(split, units, strict=False)]


def _is_units(row: list[str], width: int) -> bool:
    return (
        len(row) <= width and 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in row) >= len(row) > 0
    )


def _split_unit(cell: str) -> tuple[str, str]:
    match = _NAME_WITH_UNIT.fullmatch(cell)
    return (match[1], match[2].strip()) if match else (cell, "")


def _find_decimal(lines: list[str], separator: str) -> str | None:
    """The file's decimal mark; None leaves it to each column's own evidence."""
    cells = [cell for row in _rows(lines, separator) for cell in row[:20] if looks_numeric(cell)]
    proven = decimal_marks(cells)
    if len(proven) == 1:
        return proven.pop()
    # Semicolons are what spreadsheets use where the decimal mark is a comma.
    commas = any("," in cell for cell in cells)
    points = any("." in cell for cell in cells)
    if separator == ";":
        return "," if commas and not points else None
    return "." if points and not commas else None
