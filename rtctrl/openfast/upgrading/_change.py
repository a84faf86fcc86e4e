"""One change of an input file's layout between two versions of OpenFAST, and the usual kinds.

A change is recognised by the file's content. Real decks mix the layouts of several versions.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from rtctrl._errors import InputError
from rtctrl.openfast.decks._input_file import InputFile, Value, format_value

Version = tuple[int, int]
V3_5, V4_0, V4_1, V4_2, V5_0 = (3, 5), (4, 0), (4, 1), (4, 2), (5, 0)


class NoEquivalent(Exception):
    """The file uses something that the newer layout cannot express; the text says what."""


@dataclass(frozen=True)
class Change:
    """`shows_version` is true where only files of `version` or later have the change made."""

    version: Version
    module: str
    is_made: Callable[[InputFile], bool]
    make: Callable[[InputFile], None]
    shows_version: bool = True


def line(label: str, value: Value) -> str:
    return f"{format_value(value):<14} {label}"


def has(label: str) -> Callable[[InputFile], bool]:
    return lambda file: label in file


def insert(file: InputFile, row: int, *lines: str) -> None:
    file.replace_lines(row, row, lines)


def added(
    version: Version, module: str, after: str, values: Mapping[str, Value], heading: str = ""
) -> Change:
    """New lines below the label `after`. The values must keep the old behaviour."""

    def make(file: InputFile) -> None:
        row = file.row(after) + 1
        if heading and not any(label in file for label in values):
            insert(file, row, f"--- {heading}")
            row += 1
        for label, value in values.items():
            if label not in file:
                insert(file, row, line(label, value))
            row = file.row(label) + 1

    return Change(version, module, lambda file: all(label in file for label in values), make)


def removed(version: Version, module: str, label: str) -> Change:
    def make(file: InputFile) -> None:
        file.replace_lines(file.row(label), file.row(label) + 1, [])

    return Change(version, module, lambda file: label not in file, make, shows_version=False)


def refused(
    version: Version, module: str, is_made: Callable[[InputFile], bool], cause: str
) -> Change:
    def make(_: InputFile) -> None:
        raise NoEquivalent(cause)

    return Change(version, module, is_made, make, shows_version=False)


def per_blade(value: Value, *labels: str) -> dict[str, Value]:
    return {f"{label}({blade})": value for label in labels for blade in (1, 2, 3)}


def table_rows(file: InputFile, count: str) -> range:
    """The rows of the table below the label `count` and its two heading lines."""
    rows = range(file.row(count) + 3, file.row(count) + 3 + file.integer(count))
    if rows.stop > len(file.lines):
        raise InputError(f"{file.where(count)}: the file ends before the table does.")
    return rows


def cells(file: InputFile, row: int) -> list[str]:
    return file.lines[row].partition("!")[0].replace(",", " ").split()


def change_rows(file: InputFile, rows: range, change: Callable[[list[str]], list[str]]) -> None:
    file.replace_lines(rows.start, rows.stop, ["  ".join(change(cells(file, n))) for n in rows])


def empty_table(title: str, count: str) -> list[str]:
    return [f"--- {title}", line(count, 0), "Columns", "(-)"]
