"""Loads and starts a library as OpenFAST would, in a process that it is free to crash."""

import json
import math
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from rtctrl._errors import InputError, RunError
from rtctrl.discon import _swap
from rtctrl.discon._diagnosis import check_library_file
from rtctrl.discon._host import LibraryHost, new_swap
from rtctrl.discon._parameter_file import PARAMETER_FILE
from rtctrl.files._text import StrPath

_CALLS = 10
_LONGEST_TRIAL = 60.0  # s


def check_library(
    library: StrPath, infile: StrPath | None = None, procedure: str = "DISCON", step: float = 0.01
) -> list[str]:
    """What was found to work, a line each; the first fault raises `InputError`.

    Without `infile`, a DISCON.IN beside the library is tried if there is one. `step` is `DLL_DT`.
    """
    library = Path(library).absolute()
    check_library_file(library)
    if not 0 < step < math.inf:
        raise InputError(f"step: give the time between calls in s, not {step}.")
    if infile is None and library.with_name(PARAMETER_FILE).is_file():
        infile = library.with_name(PARAMETER_FILE)
    if infile is not None and not Path(infile).is_file():
        raise InputError(f"{infile}: is missing. Name the library's parameter file.")
    arguments = [str(library), str(Path(infile).absolute()) if infile else "", procedure, str(step)]
    with tempfile.TemporaryDirectory() as scratch:
        verdict = Path(scratch, "verdict.json")
        done = _run_trial([*arguments, str(verdict)], scratch)
        if not verdict.exists():
            raise InputError(f"{library}: {_explain_death(done)}")
        lines, fault = json.loads(verdict.read_text(encoding="utf-8"))
    if fault:
        raise InputError(fault)
    return lines


def _run_trial(arguments: list[str], folder: str) -> subprocess.CompletedProcess[str]:
    start = f"import sys; sys.path[:] = {[str(Path(entry).absolute()) for entry in sys.path]!a}"
    code = f"{start}; from {__name__} import _trial; _trial(*sys.argv[1:])"
    try:
        return subprocess.run(
            [sys.executable, "-c", code, *arguments],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_LONGEST_TRIAL,
        )
    except subprocess.TimeoutExpired:
        raise InputError(
            f"{arguments[0]}: hung for {_LONGEST_TRIAL:g} s. Does it wait for a server?"
        ) from None


def _explain_death(done: subprocess.CompletedProcess[str]) -> str:
    how = (
        f"crashed its host ({signal.strsignal(-done.returncode)})"
        if done.returncode < 0
        else f"ended its host with status {done.returncode}"
    )
    words = " ".join((done.stderr or done.stdout).split())[:600]
    return f"{how}. Check that the parameter file is one for this library. {words}".strip()


def _trial(library: str, infile: str, procedure: str, step: str, verdict: str) -> None:
    lines, fault = [], ""
    swap = new_swap(float(step))
    try:
        with LibraryHost(swap, library, infile, "trial", procedure) as host:
            kind = f" ({host.description})" if host.description else ""
            lines.append(f"{library}{kind} loads, and has the entry point {procedure}.")
            lines += _start(host, infile) if infile else ["Name a parameter file to try a start."]
    except (InputError, RunError) as error:
        fault = str(error)
    Path(verdict).write_text(json.dumps([lines, fault]), encoding="utf-8")


def _start(host: LibraryHost, infile: str) -> list[str]:
    """A slowly turning, feathered rotor: a state that any turbine can be in."""
    swap, notices = host.swap, []
    swap[_swap.TRIAL] = 1
    swap[[_swap.BLADE_PITCH_1, _swap.BLADE_PITCH_2, _swap.BLADE_PITCH_3]] = 1.5
    swap[[_swap.GENERATOR_SPEED, _swap.ROTOR_SPEED, _swap.HUB_WIND]] = 0.01, 0.01, 10.0
    for call in range(_CALLS):
        swap[_swap.TIME] = call * swap[_swap.STEP]
        notices.append(host.call())
        if not all(map(math.isfinite, swap[[_swap.PITCH_DEMAND, _swap.TORQUE_DEMAND]])):
            raise InputError(
                f"{host.label}: starts, but its demands are not finite. Check {infile}."
            )
    started = f"It starts from {infile}, and makes {_CALLS} calls of {swap[_swap.STEP]:g} s."
    return [started, *(f"It says: {notice}" for notice in dict.fromkeys(notices) if notice)]
