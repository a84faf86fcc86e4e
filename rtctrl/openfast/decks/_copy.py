"""Copying a deck with all that it refers to, so that the original is never written to."""

import re
import shutil
from collections.abc import Collection
from pathlib import Path

from rtctrl._errors import InputError
from rtctrl.files._text import read_text
from rtctrl.openfast.decks._input_file import TOKEN, find_label
from rtctrl.openfast.decks._paths import locate, locate_entry

MAX_FILES = 2000
MAX_DEPTH = 20

# The controller is replaced and the wind is large, so these stay where they are.
_LEFT_IN_PLACE = ("dll_filename", "dll_infile", "dll_model", "filename_", "wat_boxfile")
# These name the common beginning of several files, or a folder of them.
_ROOT_NAMES = ("potfile", "wvkinfile", "filenameroot", "windfilepath", "winddirprefix")
_DESCRIPTION = re.compile(r"\s[-\u2013]\s|!")
_FILE_NAME = re.compile(r"""["'@]|.*\.[A-Za-z]""")


class DeckCopier:
    """Copies into one flat folder under plain names, and rewrites every reference to suit.

    A reference is any value that names an existing file, so modules unknown to us are copied too.
    """

    def __init__(self, folder: Path, passed_over: Collection[Path] = ()) -> None:
        self.folder, self._passed_over = folder, passed_over
        self._copies: dict[Path, Path] = {}
        self._taken: set[str] = set()
        folder.mkdir(parents=True, exist_ok=True)

    def copy(self, source: Path, depth: int = 0) -> Path:
        if source in self._copies:
            return self._copies[source]
        if len(self._copies) >= MAX_FILES or depth > MAX_DEPTH:
            raise InputError(
                f"{source}: a deck may have {MAX_FILES} files, {MAX_DEPTH} references deep."
            )
        target = self._copies[source] = self.folder / self._free_name(source.name)
        try:
            lines = read_text(source).split("\n")
        except InputError:
            if depth == 0:
                raise
            shutil.copyfile(source, target)
            return target
        text = "\n".join(self._redirect(line, source.parent, depth) for line in lines)
        target.write_text(text, encoding="utf-8")
        return target

    def _redirect(self, line: str, origin: Path, depth: int) -> str:
        values = _DESCRIPTION.split(line, maxsplit=1)[0] if '"' not in line else line
        tokens = [token for token in TOKEN.finditer(values) if _FILE_NAME.match(token.group())]
        if not tokens or line.lstrip().startswith(("!", "#", "--", "==")):
            return line
        label = find_label(line)
        key = label.group().lower() if label else ""
        # In a table's row no label ends the values; elsewhere what follows is description.
        if label and _DESCRIPTION.search(line, label.end()):
            tokens = [token for token in tokens if token.start() < label.start()]
        for token in reversed(tokens):
            name = self._new_name(token.group().lstrip("@").strip("\"'"), key, origin, depth)
            if name is not None:
                include = "@" if token.group().startswith("@") else ""
                quote = '"' if token.group()[-1] in "\"'" or " " in name else ""
                line = f"{line[: token.start()]}{include}{quote}{name}{quote}{line[token.end() :]}"
        return line

    def _new_name(self, name: str, key: str, origin: Path, depth: int) -> str | None:
        if key.startswith(_ROOT_NAMES):
            root = Path(name.replace("\\", "/"))
            folder = locate_entry(str(root.parent), origin) if name.strip() else None
            return str(folder / root.name) if folder else None
        source = locate(name, origin)
        if key.startswith(_LEFT_IN_PLACE):
            return str(source or origin / name.replace("\\", "/"))
        if source is None or source in self._passed_over:
            return None
        return self.copy(source, depth + 1).name

    def _free_name(self, name: str) -> str:
        plain = re.sub(r"[^A-Za-z0-9._-]", "_", name).lstrip(".-")
        candidate, count = plain, 1
        while candidate.lower() in self._taken:
            count += 1
            candidate = f"{count}_{plain}"
        self._taken.add(candidate.lower())
        return candidate
