"""Finding and running OpenFAST's executables."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from rtctrl._errors import InputError, RunError
from rtctrl._progress import Progress
from rtctrl.openfast.installing._places import chosen_programs

_STATUS = re.compile(rb"Time: *([\d.E+]+) of ([\d.E+]+) seconds")
_ROUTINE_LINE = re.compile(r"(- )?Time: |Running [A-Z]")
_LAST_LINES = 16
_HINTS = {
    "could not be loaded": "`rtctrl check LIBRARY` tells why.",
    "SIGSEGV": "The crash may be the controller library's; try another to tell.",
    "no tower points": "TurbSim's grid is too coarse for the tower. Lower openfast.wind_spacing.",
    "Mach number|Failed to converge|NaN": "The solution diverged. Try a shorter openfast.step.",
}


@dataclass(frozen=True)
class Program:
    title: str
    commands: tuple[str, ...]
    variable: str

    def find(self) -> str:
        """The user's own executable, or else the one that `rtctrl setup` installed."""
        if found := self.own() or ((folder := chosen_programs()) and self.within(folder)):
            return found
        raise InputError(
            f"{self.title} is not installed: there is no '{self.commands[0]}' on PATH. Run "
            f"`rtctrl setup`, set {self.variable} to the path of your own, or use --engine builtin."
        )

    def own(self) -> str | None:
        """The executable that the environment variable names, or else the one on PATH."""
        chosen = os.environ.get(self.variable)
        for command in (chosen,) if chosen else self.commands:
            if found := shutil.which(command):
                return str(Path(found).absolute())
        if chosen:
            raise InputError(f"{self.variable} is {chosen!r}, which is not an executable file.")
        return None

    def within(self, folder: Path) -> str | None:
        return next(filter(None, (shutil.which(c, path=folder) for c in self.commands)), None)

    def check_starts(self, folder: Path) -> None:
        """Refuse an installation whose executable is missing or does not run on this computer."""
        executable = self.within(folder)
        if executable is None:
            raise RunError(f"The package for this platform holds no {self.title}.")
        answer = self._ask_version(executable)
        if self.title.encode() not in answer.stdout:
            printed = answer.stderr.decode(errors="replace").strip()
            cause = printed or f"exit status {answer.returncode}"
            raise RunError(f"{self.title} does not start on this computer: {cause}")

    def version(self) -> tuple[int, int] | None:
        """Major and minor version, if the build states one; a build from an archive does not."""
        stated = re.search(rb"-v(\d+)\.(\d+)", self._ask_version(self.find()).stdout)
        return (int(stated[1]), int(stated[2])) if stated else None

    def _ask_version(self, executable: str) -> "subprocess.CompletedProcess[bytes]":
        try:
            return subprocess.run(
                [executable, "-v"], stdin=subprocess.DEVNULL, capture_output=True, timeout=60
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise RunError(f"{self.title} ({executable}) does not start: {error}.") from None

    def run(self, file: Path, progress: Progress | None = None) -> None:
        """Run on an input file, keeping what it prints in `<file>.log`.

        If we are killed outright the program ends too, at its next line, on the broken pipe.
        """
        log = file.with_suffix(".log")
        process = self._start(file)
        assert process.stdout is not None
        try:
            if progress:
                progress(self.title, 0.0)
            with log.open("wb") as kept:
                while chunk := process.stdout.read(1 << 16):
                    kept.write(chunk)
                    kept.flush()
                    if progress and (times := _STATUS.findall(chunk)):
                        now, end = map(float, times[-1])
                        progress(self.title, min(now / end, 1.0))
            status = process.wait()
        finally:
            end_process(process)
        printed = log.read_text(encoding="utf-8", errors="replace")
        # Some of the programs' aborts leave the exit status at zero.
        if status != 0 or re.search(r"^\s*Aborting ", printed, re.MULTILINE):
            raise RunError(self._explain(status, printed))
        if progress:
            progress(self.title, 1.0)

    def _start(self, file: Path) -> "subprocess.Popen[bytes]":
        executable = self.find()
        try:
            return subprocess.Popen(
                [executable, file.name],
                cwd=file.parent,
                env={**os.environ, "GFORTRAN_UNBUFFERED_PRECONNECTED": "y"},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                bufsize=0,
                start_new_session=True,
            )
        except OSError as error:
            raise RunError(f"{self.title} ({executable}) does not start: {error}.") from None

    def _explain(self, status: int, printed: str) -> str:
        printed = printed.partition("Backtrace for this error")[0]
        lines = [line.strip() for line in re.split(r"[\r\n]", printed) if line.strip()]
        routine = [row for row, line in enumerate(lines[:-1]) if _ROUTINE_LINE.match(line)]
        lines = lines[max(routine, default=-1) + 1 :]
        how = f"was ended by signal {-status}" if status < 0 else f"failed (exit status {status})"
        words = " ".join(lines[-_LAST_LINES:])
        hint = next((f"\n{hint}" for sign, hint in _HINTS.items() if re.search(sign, words)), "")
        return f"{self.title} {how}. Its last words:\n  " + "\n  ".join(lines[-_LAST_LINES:]) + hint


def end_process(process: "subprocess.Popen[bytes]") -> None:
    """End the whole group, as the executable may be a script around the real one."""
    if process.poll() is None:
        if sys.platform == "win32":
            process.kill()
        else:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    if process.stdout:
        process.stdout.close()


OPENFAST = Program("OpenFAST", ("openfast", "openfast_x64"), "RTCTRL_OPENFAST")
TURBSIM = Program("TurbSim", ("turbsim", "TurbSim_x64"), "RTCTRL_TURBSIM")
FAST_FARM = Program("FAST.Farm", ("FAST.Farm", "FAST.Farm_x64"), "RTCTRL_FAST_FARM")
PROGRAMS = (OPENFAST, TURBSIM, FAST_FARM)
