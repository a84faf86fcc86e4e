"""Named time series in memory."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rtctrl.files._names import match_name


@dataclass(frozen=True)
class Channels:
    """A result file's content: `values[sample, channel]` in the file's own units."""

    source: str
    time: NDArray[np.float64]
    names: tuple[str, ...]
    units: tuple[str, ...]
    values: NDArray[np.float64]

    def index(self, name: str) -> int:
        """The column of a channel named in any letter case."""
        return self.names.index(match_name(name, self.names, "channel", self.source))

    def unit(self, name: str) -> str:
        """A channel's unit, without brackets."""
        return self.units[self.index(name)]

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        return self.values[:, self.index(name)]

    def __contains__(self, name: str) -> bool:
        return name.casefold() in (known.casefold() for known in self.names)
