"""Guards on the state of the whole process while a simulation runs in it."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import cffi


@contextmanager
def interrupts_held() -> Iterator[None]:
    """Ctrl-C takes effect after the block, so that files and counts end on the same row."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: received.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if received:
        signal.raise_signal(received[0])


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
