"""Farm control in real FAST.Farm, beside the built-in simulator.

`reserve`: holding 10 %, against a run with no farm control.
`power`: the farm's power with no farm control, for the built-in wake models.
`wrapped`: following 12 MW with ROSCO in every turbine.
`repeat`: whether two FAST.Farm runs give the same set points.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from _common import print_table, publish, run_parts
from _farm_runs import in_memory
from _openfast_runs import FAST_FARM, cached_case

from rtctrl.farm._log import FILE_NAME
from rtctrl.files._outb import read_output
from rtctrl.study.results._summary import SUMMARY_FILE, read_summary

# Wind speed and spacing. The estimator was developed at 9 m/s and 4 diameters, on another seed.
CONDITIONS = ((8, 7), (11, 5), (13, 3))
STRATEGIES = ("even", "rear-first")
FREE = {"farm.strategy": "none", "farm.power": None, "farm.reserve": None}
GRID16 = {"duration": 500, "transient": 300, "openfast.wake_spacing": 40}


def row(speed, spacing):
    return {"wind.speed": speed, "layout.spacing": spacing, "duration": 600, "transient": 240}


def figures(case, settings, runs):
    return read_summary(cached_case(case, FAST_FARM | settings, runs) / SUMMARY_FILE)["metrics"]


def reserve(arguments):
    rows = []
    for condition in CONDITIONS:
        free = figures("row3", row(*condition) | FREE, arguments.runs)
        asked = row(*condition) | FREE | {"farm.reserve": 0.1}
        runs = [figures("row3", asked | {"farm.strategy": s}, arguments.runs) for s in STRATEGIES]
        held = (f"{100 * (1 - run['power'] / free['power']):.1f}" for run in runs)
        towers = (f"{100 * (run['del_TwrBsMyt'] / free['del_TwrBsMyt'] - 1):+.0f}" for run in runs)
        rows.append([*condition, *held, *towers])
    columns = [f"`{name}`: {what}, %" for what in ("held", "tower DEL") for name in STRATEGIES]
    publish(arguments, "FAST.Farm reserve", ["Wind, m/s", "Spacing, D", *columns], rows)


def power(arguments):
    cases = {f"`row3`, {v} m/s, {gap} D": ("row3", row(v, gap)) for v, gap in CONDITIONS}
    cases["`grid16`"] = "grid16", GRID16
    models, rows = ("gaussian", "gaussian-rss", "frandsen"), []
    for label, (case, settings) in cases.items():
        folder = cached_case(case, FAST_FARM | settings | FREE, arguments.runs)
        summary = read_summary(folder / SUMMARY_FILE)
        # A few minutes of wind stray from their mean, so ours gets what the first row has felt.
        winds = [turbine["channels"]["WindEst"]["mean"] for turbine in summary["turbines"]]
        first_row = np.sort(winds)[-1 if case == "row3" else -4 :].mean()
        ours = settings | FREE | {"wind.speed": first_row, "duration": 3600, "seed": 101}
        theirs = summary["metrics"]["power"]
        powers = (in_memory(case, ours | {"wakes.model": m})["GenPwr"].mean(axis=1) for m in models)
        rows.append(
            [label, theirs / 1e3, *(f"{100 * (p.sum() / theirs - 1):+.1f}" for p in powers)]
        )
    header = ["Case", "FAST.Farm, MW", *(f"`{model}`, %" for model in models)]
    publish(arguments, "FAST.Farm power", header, rows)


def wrapped(arguments):
    rows, settings = [], {"controller": "rosco", "duration": 360, "transient": 120}
    for label, engine in (("FAST.Farm", "openfast"), ("Built-in", "builtin")):
        found = figures("row3", settings | {"engine": engine}, arguments.runs)
        rows.append([label, found["power"] / 1e3, f"{found['tracking_error']:.1f}"])
    publish(arguments, "wrapped ROSCO", ["Engine", "Mean power, MW", "Error, % RMS"], rows)


def repeat(arguments):
    settings = FAST_FARM | {"duration": 30, "transient": 0}
    settings |= {"farm.strategy": "turbulence-dynamic"}
    with TemporaryDirectory() as elsewhere:
        logs = [
            read_output(cached_case("row3", settings, place) / FILE_NAME)
            for place in (arguments.runs, Path(elsewhere))
        ]
    difference = np.abs(logs[0].values - logs[1].values).max()
    print_table(
        ["Rounds", "Logged channels", "Largest difference"], [[*logs[0].values.shape, difference]]
    )


if __name__ == "__main__":
    run_parts(__doc__, reserve, power, wrapped, repeat)
