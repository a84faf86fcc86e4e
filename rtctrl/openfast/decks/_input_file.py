"""One OpenFAST input file, read and patched by label so that all else in it stays as it is."""

import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from rtctrl._errors import InputError
from rtctrl.files._names import suggestion
from rtctrl.files._text import read_text
from rtctrl.openfast.decks._paths import locate

Value = bool | int | float | str | Sequence[float]

TOKEN = re.compile(r"""@?"[^"]*"|@?'[^']*'|[^\s,;]+""")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d+)?", re.IGNORECASE)
_COMMENT = re.compile(r"\s*([!#%]|--|==)")
_DECIMAL_COMMA = re.compile(r"\s*[+-]?\d+,\d")
_FLAGS = {"true": True, "t": True, "false": False, "f": False}
# SeaState, HydroDyn, SubDyn and MoorDyn have no label for the list, only a section's heading.
_OUTPUT_LIST_HEADS = (
    re.compile(r"\s*outlist(\s|$)", re.IGNORECASE),
    re.compile(r"\s*-+\s*(output channels|s[sd]outlist|outputs)\b", re.IGNORECASE),
)


class InputFile:
    """Lines of the form `value  Label  - description`.

    Labels match whole, in any letter case, and `BldFile(1)` is `BldFile1`: decks differ in both.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.lines = read_text(path).rstrip().split("\n")
        self._index()

    def _index(self) -> None:
        self._labels: dict[str, tuple[int, re.Match[str]]] = {}
        has_title = self.lines[0].lstrip().startswith(("--", "=="))
        for row, line in enumerate(self.lines):
            label = None if has_title and row == 1 else find_label(line)
            if label:
                self._labels.setdefault(label_key(label.group()), (row, label))

    def __contains__(self, label: str) -> bool:
        return label_key(label) in self._labels

    def _find(self, label: str) -> tuple[int, re.Match[str]]:
        if label not in self:
            known = [match.group() for _, match in self._labels.values()]
            raise InputError(
                f"{self.path}: no line is labelled {label}. {suggestion(label, known)} "
                "Check that the file is whole and is for OpenFAST 3.5 or later."
            )
        return self._labels[label_key(label)]

    def row(self, label: str) -> int:
        """The index in `lines` of the line that has this label."""
        return self._find(label)[0]

    def where(self, label: str) -> str:
        """File, line and label, to open a message with."""
        return f"{self.path}, line {self.row(label) + 1}, {label}"

    def words(self, label: str) -> list[str]:
        row, match = self._find(label)
        return split_values(self.lines[row][: match.start()])

    def text(self, label: str) -> str:
        return self.words(label)[0]

    def numbers(self, label: str) -> list[float]:
        return [parse_number(word, self.where(label)) for word in self.words(label)]

    def number(self, label: str, default: float | None = None) -> float:
        """The value; `default`, if given, stands for an absent label or the word "default"."""
        if default is not None and (label not in self or self.text(label).lower() == "default"):
            return default
        # Fortran would read 0,01 as 0 without a word.
        if _DECIMAL_COMMA.match(self.lines[self.row(label)]):
            raise InputError(f"{self.where(label)}: write the number with a decimal point.")
        return parse_number(self.text(label), self.where(label))

    def integer(self, label: str, default: int | None = None) -> int:
        value = self.number(label, default)
        if value != int(value):
            raise InputError(f"{self.where(label)}: {value} is not a whole number.")
        return int(value)

    def flag(self, label: str) -> bool:
        word = self.text(label)
        if word.strip(".").lower() not in _FLAGS:
            raise InputError(f"{self.where(label)}: write True or False, not {word!r}.")
        return _FLAGS[word.strip(".").lower()]

    def file(self, label: str) -> Path:
        """The existing file that the line names."""
        return self.files(label, 1)[0]

    def files(self, label: str, count: int) -> list[Path]:
        """The existing files named on this line and the ones after it, as `AFNames` has them."""
        first = self.row(label)
        paths = []
        for row in range(first, first + count):
            words = split_values(self.lines[row]) if row < len(self.lines) else []
            name = words[0] if words else ""
            path = locate(name, self.path.parent)
            if path is None:
                raise InputError(
                    f"{self.path}, line {row + 1}, {label}: there is no file {name!r}. "
                    f"A relative name starts from {self.path.parent}."
                )
            paths.append(path)
        return paths

    def table(self, after: str, rows: int) -> list[list[float]]:
        """The leading numbers of the first `rows` numeric lines below the label `after`.

        Headings and comments are passed over, and so are labelled values above the table.
        """
        found: list[list[float]] = []
        for row in range(self.row(after) + 1, len(self.lines)):
            if len(found) == rows:
                break
            numbers = []
            for word in split_values(self.lines[row]):
                if not _NUMBER.fullmatch(word):
                    break
                numbers.append(parse_number(word, f"{self.path}, line {row + 1}"))
            if len(numbers) > 1:
                found.append(numbers)
        if len(found) < rows:
            raise InputError(f"{self.where(after)}: the table has {len(found)} of {rows} rows.")
        return found

    def columns(self, first: str, rows: int) -> dict[str, list[float]]:
        """The table whose heading starts with the word `first`, by lower-case column name."""
        for row, line in enumerate(self.lines):
            names = line.lower().split()
            if names[:1] != [first.lower()]:
                continue
            body = [split_values(text) for text in self.lines[row + 2 : row + 2 + rows]]
            width = min(len(names), *(len(words) for words in body)) if body else 0
            if len(body) < rows or width < 2:
                raise InputError(f"{self.path}, line {row + 1}: the table needs {rows} rows.")
            place = f"{self.path}, table at line {row + 1}"
            return {
                names[column]: [parse_number(words[column], place) for words in body]
                for column in range(width)
                if _NUMBER.fullmatch(body[0][column])
            }
        raise InputError(f"{self.path}: no table starts with the column {first}.")

    def set(self, /, **values: Value) -> None:
        """Replace the value on each labelled line; every label must be there."""
        for label, value in values.items():
            row, match = self._find(label)
            old = self.lines[row]
            mark = "! " if old[: match.start()].rstrip().endswith("!") else ""
            line = f"{format_value(value):<14} {mark}{old[match.start() :]}"
            self.lines[row] = line
            self._labels[label_key(label)] = (row, find_label(line) or match)

    def set_present(self, **values: Value) -> None:
        """As `set`, for labels that only some versions or turbines have."""
        self.set(**{label: value for label, value in values.items() if label in self})

    def add_outputs(self, channels: Iterable[str]) -> None:
        """Add to the first `OutList` the channels that it lacks."""
        heads = (
            row
            for head in _OUTPUT_LIST_HEADS
            for row, line in enumerate(self.lines)
            if head.match(line)
        )
        start = next(heads, len(self.lines)) + 1
        ends = (row for row in range(start, len(self.lines)) if _ends_list(self.lines[row]))
        end = next(ends, None)
        if end is None:
            raise InputError(f"{self.path}: there is no OutList closed by END. Is the file whole?")
        listed = {
            name.lower()
            for line in self.lines[start:end]
            for word in split_values(line)[:1]
            for name in re.split(r"[\s,;]+", word)
        }
        added = [f'"{name}"' for name in channels if name.lower() not in listed]
        self.replace_lines(end, end, added)

    def replace_lines(self, start: int, stop: int, lines: Sequence[str]) -> None:
        self.lines[start:stop] = lines
        self._index()

    def save(self, path: Path | None = None) -> None:
        """Write UTF-8 with plain line ends, the one form that OpenFAST reads everywhere."""
        (path or self.path).write_text("\n".join(self.lines) + "\n", encoding="utf-8")


def find_label(line: str) -> re.Match[str] | None:
    """The first word after the line's values."""
    if _COMMENT.match(line):
        return None
    tokens = TOKEN.finditer(line)
    next(tokens, None)
    for token in tokens:
        word = token.group()
        # ROSCO puts an exclamation mark between value and label.
        if word == "!" or word[0] in "\"'" or _NUMBER.fullmatch(word) or word.lower() in _FLAGS:
            continue
        return token if word[0].isalpha() else None
    return None


def split_values(text: str) -> list[str]:
    return [word.removeprefix("@").strip("\"'") for word in TOKEN.findall(text) if word != "!"]


def parse_number(word: str, place: str) -> float:
    value = float(word.lower().replace("d", "e")) if _NUMBER.fullmatch(word) else math.nan
    if not math.isfinite(value):
        raise InputError(f"{place}: {word!r} is not a number.")
    return value


def format_value(value: Value) -> str:
    if isinstance(value, str):
        if '"' in value or not value.isprintable():
            raise InputError(f"OpenFAST cannot read {value!r}: leave out quotes and line breaks.")
        return f'"{value}"'
    if isinstance(value, bool | int):
        return str(value)
    if isinstance(value, float):
        # OpenFAST holds a step against its multiples to 1e-14, so fewer digits would be refused.
        return f"{value:.15g}"
    return ", ".join(format_value(item) for item in value)


def label_key(label: str) -> str:
    """The same for all spellings of a label."""
    return label.lower().replace("(", "").replace(")", "")


def _ends_list(line: str) -> bool:
    return line.lstrip(" \t\"'")[:3].upper() == "END"
