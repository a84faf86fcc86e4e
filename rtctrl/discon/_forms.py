"""The core as a `Host` inside this process, compiled or interpreted; no C compiler is needed."""

import functools
from typing import Any

import numpy as np

from rtctrl.core._records import Demands, Measurements, Parameters, State
from rtctrl.discon import _swap
from rtctrl.discon._host import SIGNATURE, Host, Swap, ffi
from rtctrl.discon._law import apply_law, load_law
from rtctrl.discon._layout import MEMORY, pack
from rtctrl.discon._settings import LawState, check_step
from rtctrl.discon._swap import serve_call
from rtctrl.discon.building._native import HOSTED_ENTRY, loaded_core


def exact_step(step: float) -> float:
    """The host's step, with its rounding to float32 undone."""
    return float(f"{step:.6g}")


def _check(parameters: Parameters, swap: Swap) -> None:
    check_step(parameters, exact_step(swap[_swap.STEP]))


_engine = functools.cache(loaded_core)  # its code lives as long as it does


class CompiledHost(Host):
    """The core compiled by numba. `like`, a host with equal parameters, lends its copy of them.

    Its function takes the parameters in place of `infile`, and its memory in place of `outname`.
    """

    def __init__(
        self, swap: Swap, parameters: Parameters, like: "CompiledHost | None" = None
    ) -> None:
        if like is None:
            _check(parameters, swap)
        self._packed: Any = pack(parameters) if like is None else like._packed
        self._memory = np.zeros(1, MEMORY)
        address = _engine().get_function_address(HOSTED_ENTRY)
        function = ffi.cast(SIGNATURE.replace("(", "(*)(", 1), address)
        infile, outname = ffi.from_buffer(self._packed), ffi.from_buffer(self._memory)
        super().__init__(swap, function, infile, outname, "the compiled core")


class InterpretedHost(Host):
    """The core as plain Python, and a user's `law` after it. A debugger can step through both."""

    def __init__(self, swap: Swap, parameters: Parameters, law: str | None = None) -> None:
        _check(parameters, swap)
        self.records = parameters, State(), Measurements(), Demands()
        self._law = load_law(law) if law else None
        self._kept = LawState()
        self._error: BaseException | None = None
        function = ffi.callback(SIGNATURE, self._serve)
        super().__init__(swap, function, ffi.NULL, ffi.NULL, "the interpreted core")

    def _serve(self, swap: Any, fail: Any, *_: Any) -> None:
        try:
            serve_call(*self.records, swap)
            if self._law and swap[_swap.STATUS] >= _swap.FIRST_CALL:
                apply_law(self._law, *self.records, self._kept, swap)
                _swap.write_demands(self.records[3], swap)
        except BaseException as error:  # nothing, not even Ctrl-C, can cross a C caller
            self._error, fail[0] = error, -1

    def check(self) -> str:
        error, self._error = self._error, None
        if error:
            raise error
        return ""
