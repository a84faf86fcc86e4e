"""Finds and reads the library's log, which is a text file in OpenFAST's `.out` form."""

from pathlib import Path

from rtctrl.discon.building._header import LOG_SUFFIX
from rtctrl.files._channels import Channels
from rtctrl.files._outb import read_output
from rtctrl.files._text import StrPath


def log_path(root: StrPath) -> Path:
    """The log of a run: `root` is the .fst file without its suffix, or FAST.Farm's `NAME.T3`."""
    return Path(f"{root}{LOG_SUFFIX}")


def read_log(root: StrPath) -> Channels:
    """One channel in SI units for each field of the demands and the measurements."""
    return read_output(log_path(root))
