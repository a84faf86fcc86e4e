"""Runs inside a `--python` library: the interpreted core, on records that the C shell owns."""

import functools
import os
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rtctrl._errors import InputError, RunError
from rtctrl.core._checks import find_problem
from rtctrl.core._controller import start, step
from rtctrl.core._records import Parameters
from rtctrl.discon._law import Law, apply_law, load_law
from rtctrl.discon._layout import layout_fingerprint, unpack
from rtctrl.discon._swap import read_measurements, write_demands


class _Turbines:
    """Each turbine's parameters, as Python lists because those index fastest, and its law."""

    def __init__(self, ffi: Any, fingerprint: int) -> None:
        self._ffi = ffi
        self._fingerprint = fingerprint
        self._by_key: dict[Any, tuple[Parameters, Law | None]] = {}

    def open(self, key: Any, parameters: Any, law: Any, infile: Any) -> None:
        if self._fingerprint != layout_fingerprint():
            raise RunError("rtctrl has changed since this library was built. Build it again.")
        name, path = (os.fsdecode(self._ffi.string(text)) for text in (law, infile))
        function = load_law(name, Path(path).parent) if name else None
        self._by_key[key] = unpack(Parameters, self._ffi.buffer(parameters)), function

    def advance(self, key: Any, first: int, s: Any, m: Any, d: Any, kept: Any, swap: Any) -> None:
        p, law = self._by_key[key]
        (start if first else step)(p, s, m, d)
        if law:
            apply_law(law, p, s, m, d, kept, swap)

    def close(self, key: Any) -> int:
        del self._by_key[key]
        return 1


def _reporting(ffi: Any, function: Callable[..., None], *arguments: Any) -> int:
    """Call with all but the last two arguments, which are a buffer for the cause of a failure."""
    try:
        function(*arguments[:-2])
    except BaseException as error:
        expected = isinstance(error, InputError | RunError)
        cause = str(error) if expected else traceback.format_exc(limit=-3)
        data = cause.encode(errors="replace")[: arguments[-1] - 1] + b"\0"
        ffi.memmove(arguments[-2], data, len(data))
        return 0
    return 1


def attach(ffi: Any, fingerprint: int) -> None:
    """Give the library's C functions their Python bodies."""
    turbines = _Turbines(ffi, fingerprint)
    bodies = {
        "core_problem": find_problem,
        "core_read": read_measurements,
        "core_write": write_demands,
        "python_open": functools.partial(_reporting, ffi, turbines.open),
        "python_advance": functools.partial(_reporting, ffi, turbines.advance),
        "python_close": turbines.close,
    }
    for name, body in bodies.items():
        ffi.def_extern(name)(body)
