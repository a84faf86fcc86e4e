"""Loads and starts a library as OpenFAST would, in a process that it is free to crash."""

import math
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from rtctrl._errors import InputError
from rtctrl.discon import _swap
from rtctrl.discon._diagnosis import check_library_file, explain_load_error, explain_no_entry
from rtctrl.discon._host import new_swap
from rtctrl.discon._parameter_file import PARAMETER_FILE
from rtctrl.discon.building._build import trial_host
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
    if not (procedure.isascii() and procedure.isidentifier()):
        raise InputError(f"{library}: {procedure!r} cannot be the name of an entry point.")
    if not 0 < step < math.inf:
        raise InputError(f"step: give the time between calls in s, not {step}.")
    if infile is None and library.with_name(PARAMETER_FILE).is_file():
        infile = library.with_name(PARAMETER_FILE)
    if infile is not None and not Path(infile).is_file():
        raise InputError(f"{infile}: is missing. Name the library's parameter file.")
    infile = Path(infile).absolute() if infile else ""
    host, caveats = _host()
    with tempfile.TemporaryDirectory() as scratch:
        _write_records(Path(scratch), step)
        done = _run([*host, str(library), str(infile), procedure, str(_CALLS)], library, scratch)
        file = Path(scratch, "findings.bin")
        parts = file.read_bytes().decode(errors="replace").split("\0") if file.exists() else []
    findings = list(dict.fromkeys(zip(parts[::2], map(str.strip, parts[1::2]), strict=False)))
    lines = list(_explain(findings, library, str(infile), procedure, step))
    if done.returncode or ("started" if infile else "loaded") not in dict(findings):
        raise InputError(f"{library}: {_explain_death(done)}")
    return lines + caveats


def _host() -> tuple[list[str], list[str]]:
    """The command that starts a host, and what the user must know about it."""
    try:
        return [str(trial_host())], []
    except InputError:
        return [sys.executable, "-I", "-S", str(Path(__file__).with_name("_trial.py"))], [
            "Without a C compiler the host was a bare Python, which offers a library more than "
            "OpenFAST does."
        ]


def _write_records(folder: Path, step: float) -> None:
    """A slowly turning, feathered rotor: a state that any turbine can be in."""
    swap = new_swap(step)
    swap[[_swap.TRIAL, _swap.MESSAGE_CAPACITY, _swap.OUTNAME_CAPACITY]] = 1, 8192, 12601
    swap[[_swap.BLADE_PITCH_1, _swap.BLADE_PITCH_2, _swap.BLADE_PITCH_3]] = 1.5
    swap[[_swap.GENERATOR_SPEED, _swap.ROTOR_SPEED, _swap.HUB_WIND]] = 0.01, 0.01, 10.0
    swap.tofile(folder / "swap.bin")
    indices = (f"{name} = {value}\n" for name, value in vars(_swap).items() if type(value) is int)
    (folder / "records.py").write_text("".join(indices), encoding="utf-8")


def _run(command: list[str], library: Path, folder: str) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_LONGEST_TRIAL,
        )
    except subprocess.TimeoutExpired:
        raise InputError(
            f"{library}: hung for {_LONGEST_TRIAL:g} s. Does it wait for a server?"
        ) from None


def _explain(
    findings: list[tuple[str, str]], library: Path, infile: str, procedure: str, step: float
) -> Iterator[str]:
    found = dict(findings)
    if "unloadable" in found:
        raise InputError(explain_load_error(library, OSError(found["unloadable"])))
    if "entry" in found:
        raise InputError(explain_no_entry(library, procedure))
    if "failure" in found:
        raise InputError(f"{library}: {found['failure'] or 'failed with no message'}")
    if "demands" in found:
        raise InputError(f"{library}: starts, but its demands are not finite. Check {infile}.")
    kind = f" ({found['loaded']})" if found.get("loaded") else ""
    yield f"{library}{kind} loads, and has the entry point {procedure}."
    if not infile:
        yield "Name a parameter file to try a start."
        return
    yield f"It starts from {infile}, and makes {_CALLS} calls of {step:g} s."
    yield from (f"It says: {text}" for word, text in findings if word == "notice" and text)


def _explain_death(done: subprocess.CompletedProcess[str]) -> str:
    how = (
        f"crashed its host ({signal.strsignal(-done.returncode)})"
        if done.returncode < 0
        else f"ended its host with status {done.returncode}"
    )
    words = " ".join((done.stderr or done.stdout).split())[:600]
    return f"{how}. Check that the parameter file is one for this library. {words}".strip()
