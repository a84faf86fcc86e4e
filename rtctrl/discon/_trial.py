"""`bindings/trial.c` for computers without a compiler. It runs as a script in a bare Python."""

import ctypes
import math
import runpy
import sys
from collections.abc import Iterator
from pathlib import Path


def _findings(library: str, infile: str, procedure: str, calls: str) -> Iterator[tuple[str, bytes]]:
    try:
        loaded = ctypes.CDLL(library)
    except OSError as error:
        yield "unloadable", str(error).encode(errors="replace")
        return
    if not hasattr(loaded, procedure):
        yield "entry", b""
        return
    describe = getattr(loaded, "rtctrl_description", None)
    if describe:
        describe.restype = ctypes.c_char_p
    yield "loaded", describe() if describe else b""
    if infile:
        yield from _start(loaded, procedure, infile.encode(errors="surrogateescape"), int(calls))


def _start(
    loaded: ctypes.CDLL, procedure: str, infile: bytes, calls: int
) -> Iterator[tuple[str, bytes]]:
    at = runpy.run_path("records.py")
    swap = (ctypes.c_float * at["SWAP_SIZE"]).from_buffer_copy(Path("swap.bin").read_bytes())
    outname = ctypes.create_string_buffer(b"trial.SrvD", int(swap[at["OUTNAME_CAPACITY"]]))
    text = ctypes.create_string_buffer(int(swap[at["MESSAGE_CAPACITY"]]) + 1)
    swap[at["OUTNAME_LENGTH"]], swap[at["INFILE_LENGTH"]] = len(outname.value) + 1, len(infile) + 1
    for call in range(calls):
        level = ctypes.c_int(0)
        swap[at["STATUS"]], swap[at["TIME"]] = min(call, 1), call * swap[at["STEP"]]
        loaded[procedure](swap, ctypes.byref(level), infile, outname, text)
        if level.value:
            yield "failure" if level.value < 0 else "notice", text.value
        if level.value < 0:
            return
        if not math.isfinite(swap[at["PITCH_DEMAND"]] + swap[at["TORQUE_DEMAND"]]):
            yield "demands", b""
            return
    yield "started", b""


if __name__ == "__main__":
    with Path("findings.bin").open("wb", buffering=0) as file:
        for word, detail in _findings(*sys.argv[1:]):
            file.write(word.encode() + b"\0" + detail + b"\0")
