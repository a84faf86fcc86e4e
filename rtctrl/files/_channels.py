"""Named time series in memory."""

from dataclasses import dataclass

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.files._names import match_name

INVALID = "INVALID"  # OpenFAST's unit for a channel that it cannot compute, and fills with zeros


def is_invalid(unit: str) -> bool:
    """Release 0.1 took the first and last letter for brackets, and its results still hold that."""
    return unit.upper() in (INVALID, INVALID[1:-1])


def invalid_channel(source: str, name: str) -> InputError:
    return InputError(
        f"{source}: OpenFAST marked the channel '{name}' {INVALID}, so it holds no data. The deck "
        "lacks the node, blade or module that it belongs to. Change the deck, or name another."
    )


@dataclass(frozen=True)
class Channels:
    """A result file's content: `values[sample, channel]` in the file's own units."""

    source: str
    time: Array
    names: tuple[str, ...]
    units: tuple[str, ...]
    values: Array
    invalid: tuple[str, ...] = ()
    """Channels that OpenFAST was asked for and could not compute. They have no column."""

    def index(self, name: str) -> int:
        """The column of a channel named in any letter case."""
        if self.is_invalid(name):
            raise invalid_channel(self.source, name)
        return self.names.index(match_name(name, self.names, "channel", self.source))

    def is_invalid(self, name: str) -> bool:
        """One module may compute a channel that another has marked."""
        return name not in self and name.casefold() in map(str.casefold, self.invalid)

    def unit(self, name: str) -> str:
        """A channel's unit, without brackets."""
        return self.units[self.index(name)]

    def __getitem__(self, name: str) -> Array:
        return self.values[:, self.index(name)]

    def __contains__(self, name: str) -> bool:
        return name.casefold() in (known.casefold() for known in self.names)
