"""Lateness of the paced plant beside an empty sleep loop, with a controller over UDP.

The empty loop is the floor: it runs at the same time and rate, on the same processor, one step of
priority above it. The runs take five minutes; --scale 0.1 gives a first look.
"""

import multiprocessing
import os
import tempfile
import time
from pathlib import Path

import numpy as np
from _common import argument_parser, hardware_line, publish

import rtctrl
from rtctrl.hil.bench._real_time import DEFAULT_PRIORITY, real_time
from rtctrl.hil.bench._timing import spread

# The case, its rate in Hz, its length in s, and whether other programs keep all cores busy.
RUNS = (
    ("nrel5mw", 1000, 60, False),
    ("nrel5mw", 1000, 60, True),
    ("nrel5mw", 100, 120, True),
    ("grid100", 100, 60, True),
)
SPARE_SECONDS = 300  # for the bench to start and to write its results


def sleep_loop(origin, step, lateness):
    with real_time(DEFAULT_PRIORITY + 1):
        for index in range(len(lateness)):
            deadline = origin + index * step
            time.sleep(max(deadline - time.perf_counter(), 0))
            lateness[index] = 1e3 * (time.perf_counter() - deadline)


def keep_busy():
    os.nice(19)
    while True:
        np.sort(np.random.default_rng().random(1_000_000))


def measure(case, rate, seconds, is_loaded):
    origin, step = time.perf_counter(), 1 / rate
    shared = multiprocessing.RawArray("d", round((seconds + SPARE_SECONDS) * rate))
    others = [multiprocessing.Process(target=sleep_loop, args=(origin, step, shared), daemon=True)]
    others += [
        multiprocessing.Process(target=keep_busy, daemon=True)
        for _ in range(os.cpu_count() * is_loaded)
    ]
    for process in others:
        process.start()
    marks = []
    settings = {"duration": seconds, "step": step, "seed": 101, "output.report": False}
    with tempfile.TemporaryDirectory() as folder:
        options = {"settings": settings, "progress": lambda *_: marks.append(time.perf_counter())}
        summary = rtctrl.run_bench(case, Path(folder, "run"), **options).summary
    for process in others:
        process.terminate()
    print(*summary["real_time"], f"Load average {os.getloadavg()[0]:.1f}.", sep="\n")
    # The first mark comes one second into the run.
    first = round((marks[0] - 1 - origin) * rate)
    empty = np.frombuffer(shared)[first : first + seconds * rate]
    ours, theirs = summary["lateness_ms"]["p99.9"], spread(empty)["p99.9"]
    return [
        *(summary["turbines"], rate, seconds, "all cores" if is_loaded else "none"),
        f"{ours:.2f} ({theirs:.2f})",
        f"{ours / theirs:.1f}",
        f"{summary['overruns']} ({(empty >= 1e3 * step).sum()})",
        f"{summary['work_ms']['median'] + summary['latency_ms']['median']:.2f}",
    ]


def main():
    parser = argument_parser(__doc__)
    parser.add_argument("--scale", type=float, default=1.0, help="of the runs' lengths")
    arguments = parser.parse_args()
    print(hardware_line())
    rows = [measure(*run[:2], max(round(arguments.scale * run[2]), 2), run[3]) for run in RUNS]
    header = ["Turbines", "Rate, Hz", "Length, s", "Other load", "Lateness (floor's), ms", "Ratio"]
    publish(arguments, "bench", [*header, "Overruns (floor's)", "Work and round trip, ms"], rows)


if __name__ == "__main__":
    main()
