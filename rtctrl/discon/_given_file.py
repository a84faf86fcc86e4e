"""The DISCON.IN of a library of ours that a user names by its path. The library checks the file."""

import re
from collections.abc import Mapping
from pathlib import Path

from rtctrl._errors import InputError
from rtctrl.discon._parameter_file import FORMAT_KEY
from rtctrl.files._text import read_text

_ENTRY = re.compile(r"""^[ \t]*([\w.]+)[ \t]*=[ \t]*("(?:[^"\n]|"")*"|'.*'|[^#!\n]*)""", re.M)
_ON = ("true", ".true.", "t")


class GivenFile:
    """Reads the first line of each entry, which is all of it unless that is a list."""

    def __init__(self, path: Path) -> None:
        try:
            self._text = read_text(path)
        except InputError:  # another library may take any file, or none
            self._text = ""
        self._values = {key.casefold(): value.strip() for key, value in _ENTRY.findall(self._text)}

    @property
    def runs_our_core(self) -> bool:
        """Whether the file is ours, and wraps no other controller."""
        return FORMAT_KEY in self._values and not self.number("wrap.enabled")

    def number(self, key: str) -> float:
        """Zero if the key is missing or a switch is off."""
        value = self._values.get(key, "").casefold().strip(",;")
        try:
            return float(value.replace("d", "e"))
        except ValueError:
            return float(value in _ON)

    def text(self, key: str) -> str:
        value = self._values.get(key, "")
        return value[1:-1].replace(2 * value[0], value[0]) if value[:1] in ('"', "'") else value

    def changed(self, values: Mapping[str, object]) -> str:
        """The file with other values for some of its keys, as they are to be written."""

        def entry(found: re.Match[str]) -> str:
            key = found[1].casefold()
            return f"{key} = {values[key]} " if key in values else found[0]

        return _ENTRY.sub(entry, self._text)
