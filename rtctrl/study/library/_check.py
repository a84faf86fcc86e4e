"""Finding why a library does not load or start."""

from rtctrl.discon._check import check_library
from rtctrl.files._text import StrPath


def check(
    library: StrPath,
    infile: StrPath | None = None,
    *,
    procedure: str = "DISCON",
    step: float = 0.01,
) -> list[str]:
    """Load and start any DISCON library in a process of its own, and return what was found.

    The first fault raises `InputError` with its cause. `step` is the time between calls, s.
    """
    return check_library(library, infile, procedure, step)
