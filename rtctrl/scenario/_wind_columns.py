"""Finding the wind in a table from a mast, a SCADA system or a spreadsheet."""

import re

from rtctrl._errors import InputError
from rtctrl.files._names import suggestion
from rtctrl.files._settings import Settings
from rtctrl.files._tables import Table
from rtctrl.files._units import Quantity, split_ending

# A column is known by the first of these patterns that its name, in plain lower case, fits.
_PATTERNS: dict[str, tuple[Quantity, tuple[str, ...]]] = {
    "speed": ("speed", (r"(wind)?(speed|spd)s?|ws|wind|[uv]", r"((wind)?(speed|spd)|ws)\d+m?")),
    "direction": ("angle", (r"(wind)?(direction|dir)s?|wd", r"((wind)?(direction|dir)|wd)\d+m?")),
    "turbulence": ("share", (r"ti|turbulence(intensity)?",)),
    "deviation": ("speed", ()),
    "date": ("time", (r"datetime|dateandtime|timestamp", r"date|datum|day")),
    "time": ("time", (r"time|timeofday|zeit|uhrzeit|tid",)),
}


class ColumnFinder:
    """`chosen` are the user's settings, which messages call `key`."""

    def __init__(self, table: Table, chosen: Settings | None = None, key: str = "") -> None:
        self._table, self._chosen, self._key = table, chosen, key

    def find(self, role: str) -> str | None:
        table = self._table
        if name := getattr(self._chosen, role, None):
            return table.match(name)
        quantity, patterns = _PATTERNS[role]
        plain = {n: re.sub(r"[\W_]", "", split_ending(n, quantity)[0].lower()) for n in table.names}
        for pattern in patterns:
            found = [
                n for n in table.names if re.fullmatch(f"({pattern})(mean|avg|utc)?", plain[n])
            ]
            if len(found) > 1:
                raise InputError(
                    f"{table.source}: both '{found[0]}' and '{found[1]}' could be meant. "
                    + self._remedy(role)
                )
            if found:
                return found[0]
        return None

    def require(self, role: str) -> str:
        if (name := self.find(role)) is None:
            raise InputError(
                f"{self._table.source}: has no column '{role}'. "
                f"{suggestion(role, self._table.names)} {self._remedy(role)}"
            )
        return name

    def _remedy(self, role: str) -> str:
        if not self._key:
            return f"Call one column '{role}'."
        return f"Name the right one in {self._key}.{'time' if role == 'date' else role}."
