"""Time and memory of whole `rtctrl run` commands, with series, DELs and report written."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from _common import argument_parser, hardware_line, print_table

COMMAND = [sys.executable, "-c", "from rtctrl.cli._main import main; main()"]
THOUSAND = ["layout.rows=25", "layout.columns=40", "transient=60"]
RUNS = {
    "nrel5mw, 660 s": ("nrel5mw", []),
    "row3, an hour": ("row3", ["duration=3600"]),
    "row3, a day": ("row3", ["duration=86400"]),
    "grid100, 900 s": ("grid100", []),
    "1000 turbines, 150 s": ("grid100", [*THOUSAND, "duration=150"]),
    "1000 turbines, 450 s": ("grid100", [*THOUSAND, "duration=450"]),
}


def measure(arguments: list[str]) -> tuple[float, float, float]:
    """Wall time and CPU time in s, and peak memory in MB."""
    start = time.perf_counter()
    process = subprocess.Popen([*COMMAND, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"rtctrl {' '.join(arguments)} failed")
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def measure_run(case: str, settings: list[str], runs: Path) -> list[float]:
    with tempfile.TemporaryDirectory(dir=runs) as scratch:
        out = Path(scratch, "out")
        figures = measure(["run", case, "--out", str(out), *(f"--set={one}" for one in settings)])
        return [*figures, sum(path.stat().st_size for path in out.iterdir()) / 2**20]


def main() -> None:
    runs = argument_parser(__doc__).parse_args().runs
    runs.mkdir(parents=True, exist_ok=True)
    measure_run("row3", ["duration=20"], runs)  # fills the cache of compiled code
    rows = [["rtctrl --help", *measure(["--help"]), None]]
    rows += [[name, *measure_run(*run, runs)] for name, run in RUNS.items()]
    print_table(
        ["Command", "Wall time, s", "CPU time, s", "Peak memory, MB", "Results, MB"],
        ([name, *(x and f"{x:.{2 if x < 10 else 0}f}" for x in row)] for name, *row in rows),
    )
    print(hardware_line())


if __name__ == "__main__":
    main()
