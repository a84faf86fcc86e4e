"""Keeps what a library prints out of our own output."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import cffi


@contextmanager
def output_diverted(library: Path, log: Path) -> Iterator[None]:
    """What a library prints goes to `log`, and stays out of tables and JSON."""
    sys.stdout.flush()
    terminal = os.dup(1)
    try:
        with log.open("wb") as file:
            os.dup2(file.fileno(), 1)
        yield
    finally:
        _flush_buffers(library)
        os.dup2(terminal, 1)
        os.close(terminal)
        if log.exists() and not log.stat().st_size:
            log.unlink()


def _flush_buffers(library: Path) -> None:
    """C and Fortran hold lines back until the process ends. Their runtimes are found through the
    library, which links to them."""
    ffi = cffi.FFI()
    ffi.cdef("int fflush(void *); void _gfortran_flush_i4(void *);")
    with suppress(OSError):
        loaded = ffi.dlopen(str(library))
        for name in ("_gfortran_flush_i4", "fflush"):
            with suppress(AttributeError):
                getattr(loaded, name)(ffi.NULL)
        ffi.dlclose(loaded)
