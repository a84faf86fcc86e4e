"""Time and memory of whole `rtctrl run` commands, with series, DELs and report written."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from _common import argument_parser, hardware_line, publish

COMMAND = [sys.executable, "-c", "from rtctrl.cli._main import main; main()"]
THOUSAND = ["layout.rows=25", "layout.columns=40", "transient=60"]
RUNS = {
    "`nrel5mw`": ("nrel5mw", []),
    "`nrel5mw` with no report": ("nrel5mw", ["output.report=false"]),
    "`row3` for an hour": ("row3", ["duration=3600"]),
    "`grid100`": ("grid100", []),
    "1000 turbines for 150 s": ("grid100", [*THOUSAND, "duration=150"]),
}
# The floor: no run with a report can be quicker than loading the libraries that it needs.
FLOOR = (
    "import os, cffi, numba, pydantic, scipy.interpolate, typer, yaml;"
    "import matplotlib.figure, matplotlib.backends.backend_agg; os._exit(0)"
)


def measure(command: list[str], **environment: str) -> tuple[float, float]:
    """Wall time in s, and peak memory in MB."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=os.environ | environment)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def measure_run(case: str, settings: list[str], is_first: bool = False) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as scratch:
        options = ["--out", str(Path(scratch, "out")), *(f"--set={one}" for one in settings)]
        cache = {"RTCTRL_CACHE": str(Path(scratch, "cache"))} if is_first else {}
        return measure([*COMMAND, "run", case, *options], **cache)


def main() -> None:
    arguments = argument_parser(__doc__).parse_args()
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # a package that pip installs has its bytecode
    measure_run("row3", ["duration=20"])  # fills the caches of bytecode and of compiled code
    floor = min(measure([sys.executable, "-c", FLOOR]) for _ in range(5))
    found = {"Loading the libraries alone": floor}
    found["`nrel5mw`, the first time"] = measure_run("nrel5mw", [], is_first=True)
    for name, (case, settings) in RUNS.items():
        found[name] = min(measure_run(case, settings) for _ in range(5 if case == "nrel5mw" else 1))
    rows = [[name, f"{s:.1f}", f"{s / floor[0]:.1f}", round(mb)] for name, (s, mb) in found.items()]
    publish(arguments, "waiting", ["Run", "Time, s", "Over the floor", "Peak memory, MB"], rows)
    print(hardware_line())


if __name__ == "__main__":
    main()
