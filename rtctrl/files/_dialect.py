"""Working out how a text table is laid out: separator, heading, units and decimal mark."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from rtctrl._errors import InputError
from rtctrl.files._channels import INVALID
from rtctrl.files._numbers import decimal_marks, looks_numeric, parse_number
from rtctrl.files._units import is_unit, split_brackets

# A comma comes late, as it may be the decimal mark; a space stands for any run of blanks.
_SEPARATORS = "\t;|, "
_GAP = re.compile(r"#.*|n/?a|null|none|", re.IGNORECASE)
_UNIT = re.compile(rf"[(\[].*[)\]]|{INVALID}|-?")
# The last is the line with which OpenFAST's modules close their files.
_COMMENTS = ("# ", "#\t", "!", "%", "//", "This output file was closed")


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(_COMMENTS) or line.strip() == "#"


def split_lines(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    for line in lines:
        if '"' in line:
            quoted = " ".join(line.split()) if separator == " " else line
            yield next(csv.reader([quoted], delimiter=separator, skipinitialspace=True))
        else:
            yield line.split(None if separator == " " else separator)


def _rows(lines: Iterable[str], separator: str) -> list[list[str]]:
    """Trimmed cells, without the empty ones that a spreadsheet leaves at the end of a row."""
    rows = [[cell.strip() for cell in row] for row in split_lines(lines, separator)]
    for row in rows:
        while row and not row[-1]:
            row.pop()
    return rows


def find_data(lines: list[str], source: object) -> tuple[str, int, int]:
    """The separator, the first line of data and the number of columns that data rows fill."""
    tail = [line for line in lines if not is_comment(line)][-20:]
    for separator in (*_SEPARATORS, "\n"):
        rows = [row for row in _rows(tail, separator) if any(map(looks_numeric, row))]
        patterns = Counter(tuple(map(looks_numeric, row)) for row in reversed(rows))
        divided = sum(len(row) > 1 for row in split_lines(tail, separator))
        if not rows or (separator != "\n" and 2 * divided < len(tail)):
            continue
        pattern = patterns.most_common(1)[0][0]
        if separator == " " and len(pattern) < 2:
            continue
        first = _first_data_line(lines, separator, pattern)
        heading = _rows(lines[max(first - 1, 0) : first], separator)
        if separator != "," or not _commas_are_decimal(lines[first:], heading):
            return separator, first, len(pattern)
    raise InputError(f"{source}: holds no rows of numbers. Check that it is the right file.")


def _first_data_line(lines: list[str], separator: str, pattern: tuple[bool, ...]) -> int:
    """Data start at the first row with numbers wherever the later rows have them.

    Rows just above it with a bad cell count too, so that they are refused and never skipped.
    """
    rows = [
        [] if is_comment(line) else row
        for line, row in zip(lines, _rows(lines, separator), strict=True)
    ]
    cells = [[c for wanted, c in zip(pattern, row, strict=False) if wanted] for row in rows]
    numeric = [any(map(looks_numeric, row)) for row in cells]
    first = next(
        index
        for index, row in enumerate(cells)
        if row and all(map(looks_numeric, row)) and len(row) == sum(pattern)
    )
    stamps = _shapes(rows[first])
    for index in reversed(range(first)):
        is_gap = rows[index] and all(map(_GAP.fullmatch, cells[index]))
        if numeric[index] or is_gap or _shapes(rows[index]) & stamps:
            first = index
        elif rows[index]:
            break
    return first


def _shapes(row: list[str]) -> set[tuple[int, str]]:
    """The place and the form of each date or clock time."""
    stamps = ((at, cell) for at, cell in enumerate(row) if re.search(r"\d[-/:]\d", cell))
    return {(at, re.sub(r"\d+", "0", cell)) for at, cell in stamps}


def _commas_are_decimal(lines: list[str], heading: list[list[str]]) -> bool:
    """Under a heading with no commas, `1,5` is one number and `0,1 2,5` is two."""
    if heading and len(heading[0]) > 1:
        return False
    spaced = any(re.search(r"\d\s+[-+]?\d", line) for line in lines)
    cells = (cell for line in lines if not is_comment(line) for cell in line.split())
    return (bool(heading) or spaced) and all(parse_number(c, ",") is not None for c in cells)


def read_heading(lines: list[str], separator: str, width: int) -> tuple[list[str], list[str]]:
    """Names and units from the one or two lines above the data."""
    if len(lines) == 4 and lines[0].lstrip('"').startswith("TOA5"):
        # A Campbell logger's four lines are its own name, the names, the units and the processing.
        names, stated = _rows(lines[1:3], separator)
        stated = ["" if unit in ("TS", "RN") else unit for unit in stated]
        return names, (stated + [""] * len(names))[: len(names)]
    bare = [re.sub(r"^\s*(#|!|%|//)\s*(?=\w|[(\[])", "", line) for line in lines]
    if separator == " ":
        bare = [re.sub(rf"(?<=\w)(?<!{INVALID})\s+(?=[(\[])", "", line) for line in bare]
    rows = _rows(bare, separator)
    while rows and is_comment(lines[len(rows) - 1]) and len(rows[-1]) != width:
        rows.pop()
    units: list[str] = []
    if len(rows) > 1 and len(rows[-2]) >= width and _is_units(rows[-1], len(rows[-2])):
        units = [cell.strip("()[] ") for cell in rows.pop()]
    if not rows or len(rows[-1]) < min(width, 2):
        return [], []
    split = [split_brackets(cell) for cell in rows[-1]]
    units += [""] * len(split)
    return [name for name, _ in split], [a or b for (_, a), b in zip(split, units, strict=False)]


def _is_units(row: list[str], width: int) -> bool:
    units = sum(bool(_UNIT.fullmatch(cell)) or is_unit(cell) for cell in row)
    return len(row) <= width and 2 * units >= len(row) > 0


def find_decimal(lines: list[str], separator: str) -> str | None:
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
