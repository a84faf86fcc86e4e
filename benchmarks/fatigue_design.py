"""The shipped IEA 15 MW controller beside ROSCO in OpenFAST, on wind that the design never saw.

Prints loads, pitch travel and energy, then the promised, predicted and counted cut in tower DEL.
"""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from _common import argument_parser, hardware_line, print_table
from _openfast_runs import cached_run, metrics, rosco, turbulent

from rtctrl.design._assessment import assess, kept_change
from rtctrl.design._parameters import controller_parameters
from rtctrl.design._problem import Problem
from rtctrl.design._schedule import find_schedule
from rtctrl.design._settings import DesignSettings
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.sim._scenario import CoreController
from rtctrl.turbine._catalogue import load_turbine

TURBINE = load_turbine("iea15mw")
# As the shipped controller was designed; TurbSim's 15 by 15 points are 20 m apart.
DESIGN = DesignSettings(reduction=32, baseline="rosco", wind_spacing=20)
WINDS = (15.0, 19.0, 25.0)
FIRST_SEED = 103  # runs on 101 and 102 informed the travel budget, integral gain and blend time
HEADER = (
    "Case",
    "ROSCO's tower DEL, MN m",
    "Tower DEL",
    "Blade DEL",
    "Speed SD",
    "Peak speed",
    "Energy",
    "Travel, deg/s (ROSCO's)",
)


def fly(case, controller, runs):
    wind, seed, waves = case
    settings = OpenFastSettings(waves=True) if waves else None
    figures = metrics(cached_run(turbulent(TURBINE, controller, wind, seed), runs, settings))
    print(case, type(controller).__name__, figures, file=sys.stderr, flush=True)
    return figures


def change(ours, theirs, key):
    return 100 * (ours[key] / theirs[key] - 1)


def load_row(case, ours, theirs):
    wind, seed, waves = case
    keys = ("tower_del", "blade_del", "speed_sd", "speed_max", "energy")
    return [
        f"{wind:g} m/s, seed {seed}" + ", waves" * waves,
        f"{theirs['tower_del'] / 1e3:.1f}",
        *(f"{change(ours, theirs, key):+.{1 + (key == 'energy')}f} %" for key in keys),
        f"{ours['pitch_travel']:.2f} ({theirs['pitch_travel']:.2f})",
    ]


def prediction_row(wind, controller, pairs):
    """Seeds add as damage does, so their DELs are combined in the fourth power."""
    problem = Problem(TURBINE, wind, find_schedule(TURBINE, "rosco"), DESIGN)
    pair = find_schedule(TURBINE, controller)(problem.loops.nominal.pitch)
    linear = assess(problem, pair, kept_change(problem, pair))
    ours, theirs = np.linalg.norm([[run["tower_del"] for run in both] for both in pairs], 4, axis=0)
    counted = 100 * (1 - ours / theirs)
    figures = linear.promised, linear.predicted, counted, counted - linear.predicted
    return [f"{wind:g}", len(pairs), *(f"{figure:.1f}" for figure in figures)]


def main():
    parser = argument_parser(__doc__)
    parser.add_argument("--controller", default="default", help="a name or a controller file")
    parser.add_argument("--seeds", type=int, default=2, help="how many, from 103 up")
    parser.add_argument("--workers", type=int, default=1, help="OpenFAST runs at a time")
    parser.add_argument("--main-only", action="store_true", help="leave out 12 m/s and waves")
    arguments = parser.parse_args()
    cases = [(wind, FIRST_SEED + n, False) for n in range(arguments.seeds) for wind in WINDS]
    if not arguments.main_only:
        cases += [(12.0, FIRST_SEED, False), (19.0, FIRST_SEED, True)]
    ours = CoreController(controller_parameters(TURBINE, arguments.controller))
    theirs = rosco(TURBINE.deck, arguments.runs)
    with ThreadPoolExecutor(arguments.workers) as pool:
        flights = [
            [pool.submit(fly, case, controller, arguments.runs) for case in cases]
            for controller in (ours, theirs)
        ]
    results = {case: (a.result(), b.result()) for case, a, b in zip(cases, *flights, strict=True)}
    order = sorted(results, key=lambda case: (case[2], case[0] not in WINDS, case))
    print_table(HEADER, [load_row(case, *results[case]) for case in order])
    rows = []
    for wind in sorted({wind for wind, _, _ in cases}):
        dry = [pair for (speed, _, waves), pair in results.items() if speed == wind and not waves]
        rows.append(prediction_row(wind, arguments.controller, dry))
    print_table(("Wind, m/s", "Seeds", "Promised, %", "Predicted, %", "Counted, %", "Gap"), rows)
    print(hardware_line())


if __name__ == "__main__":
    main()
