"""Lateness of the paced plant beside an empty sleep loop, with a controller over UDP.

The empty loop is the floor: it runs at the same time and rate, on the same processor, one step of
priority above it. The three runs take twelve minutes; --scale 0.05 gives a first look.
"""

import multiprocessing
import os
import tempfile
import time
from pathlib import Path

import numpy as np
from _common import argument_parser, hardware_line, print_table

import rtctrl
from rtctrl.hil.bench._real_time import DEFAULT_PRIORITY, real_time
from rtctrl.hil.bench._timing import spread

RUNS = (("nrel5mw", 100, 600), ("nrel5mw", 1000, 60), ("grid100", 100, 60))
SPARE_SECONDS = 300  # for the bench to start and to write its results


def sleep_loop(origin, step, lateness):
    with real_time(DEFAULT_PRIORITY + 1):
        for index in range(len(lateness)):
            deadline = origin + index * step
            time.sleep(max(deadline - time.perf_counter(), 0))
            lateness[index] = 1e3 * (time.perf_counter() - deadline)


def resident_megabytes():
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def measure(case, rate, seconds):
    origin, step = time.perf_counter(), 1 / rate
    shared = multiprocessing.RawArray("d", round((seconds + SPARE_SECONDS) * rate))
    floor = multiprocessing.Process(target=sleep_loop, args=(origin, step, shared), daemon=True)
    floor.start()
    marks = {}

    def note(label, fraction):
        if not marks or fraction == 1:
            marks[fraction] = time.perf_counter(), resident_megabytes()

    settings = {"duration": seconds, "step": step, "seed": 101, "output.report": False}
    with tempfile.TemporaryDirectory() as folder:
        summary = rtctrl.run_bench(
            case, Path(folder, "run"), settings=settings, progress=note
        ).summary
    floor.terminate()
    (first, before), (last, after) = marks.values()
    # The first mark comes one second into the run.
    empty = np.frombuffer(shared)[
        round((first - 1 - origin) * rate) : round((last - origin) * rate)
    ]
    name = f"{summary['turbines']} at {rate} Hz, {seconds} s"
    ours, theirs = summary["lateness_ms"], spread(empty)
    print(name, *summary["real_time"], f"Load average {os.getloadavg()[0]:.1f}.", sep="\n  ")
    return (
        [name, "plant", *ours.values(), summary["overruns"], ours["p99.9"] / theirs["p99.9"]],
        [name, "empty loop", *theirs.values(), int((empty >= 1e3 * step).sum()), None],
        [
            name,
            summary["work_ms"]["median"],
            *summary["latency_ms"].values(),
            f"{summary['missed']} of {summary['steps']}",
            f"{before:.1f} to {after:.1f}",
        ],
    )


def main():
    parser = argument_parser(__doc__)
    parser.add_argument("--scale", type=float, default=1.0, help="of the runs' lengths")
    parser.add_argument("--rate", type=int, choices=[100, 1000], help="only the runs at this rate")
    arguments = parser.parse_args()
    chosen = [run for run in RUNS if arguments.rate in (None, run[1])]
    print(hardware_line())
    rows = [measure(case, rate, max(round(arguments.scale * s), 2)) for case, rate, s in chosen]
    spread_header = ["Median, ms", "99.9 %, ms", "Worst, ms"]
    print_table(
        ["Turbines", "Lateness of", *spread_header, "Overruns", "99.9 % over the floor's"],
        [row for run in rows for row in run[:2]],
    )
    print_table(
        [
            "Turbines",
            "Work, ms",
            "Round trip, ms",
            *spread_header[1:],
            "Missed answers",
            "Memory, MB",
        ],
        [run[2] for run in rows],
    )


if __name__ == "__main__":
    main()
