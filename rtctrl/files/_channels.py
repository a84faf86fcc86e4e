"""Named time series in memory."""

from dataclasses import dataclass

from rtctrl._arrays import Array
from rtctrl.files._names import match_name


@dataclass(frozen=True)
class Channels:
    """A result file's content: `values[sample, channel]` in the file's own units."""

    source: str
    time: Array
    names: tuple[str, ...]
    units: tuple[str, ...]
    values: Array

    def index(self, name: str) -> int:
        """The column of a channel named in any letter case."""
        return self.names.index(match_name(name, self.names, "channel", self.source))

    def unit(self, name: str) -> str:
        """A channel's unit, without brackets."""
        return self.units[self.index(name)]

    def __getitem__(self, name: str) -> Array:
        return self.values[:, self.index(name)]

    def __contains__(self, name: str) -> bool:
        return name.casefold() in (known.casefold() for known in self.names)
