"""The shipped IEA 15 MW controller beside ROSCO in OpenFAST, on wind that the design never saw.

Prints loads, pitch travel and energy behind both pitch actuators, then the predicted and the
counted reduction of the tower DEL.
"""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from _common import argument_parser, hardware_line, print_table
from _openfast_runs import cached_run, metrics, rosco, turbulent

from rtctrl.design.synthesis._problem import Problem
from rtctrl.design.synthesis._schedule import find_schedule, recorded_settings
from rtctrl.scenario._scenario import CoreController
from rtctrl.tuning._design_settings import DesignSettings
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine

TURBINE = load_turbine("iea15mw")
ACTUATORS = {
    "0.25 Hz": TURBINE,
    "instant": load_turbine("iea15mw", {"pitch.actuator_frequency": None}),
}
WINDS = (15.0, 19.0, 25.0)
FIRST_SEED = 104  # OpenFAST runs on 101 to 103 informed the design
HEADER = (
    "Actuator",
    "Case",
    "ROSCO's tower DEL, MN m",
    "Tower DEL",
    "Blade DEL",
    "Speed SD",
    "Peak speed",
    "Energy",
    "Travel, deg/s (ROSCO's)",
)


def simulate(case, controller, runs):
    actuator, wind, seed = case
    scenario = turbulent(ACTUATORS[actuator], controller, wind, seed)
    figures = metrics(cached_run(scenario, runs))
    print(case, type(controller).__name__, figures, file=sys.stderr, flush=True)
    return figures


def change(ours, theirs, key):
    return 100 * (ours[key] / theirs[key] - 1)


def load_row(case, ours, theirs):
    actuator, wind, seed = case
    keys = ("tower_del", "blade_del", "speed_sd", "speed_max", "energy")
    return [
        actuator,
        f"{wind:g} m/s, seed {seed}",
        f"{theirs['tower_del'] / 1e3:.1f}",
        *(f"{change(ours, theirs, key):+.{1 + (key == 'energy')}f} %" for key in keys),
        f"{ours['pitch_travel']:.2f} ({theirs['pitch_travel']:.2f})",
    ]


def counted_reduction(results, actuator, winds):
    """Runs add as damage does, so their DELs are combined in the fourth power."""
    dels = [
        [run["tower_del"] for run in pair]
        for (name, wind, _), pair in results.items()
        if name == actuator and wind in winds
    ]
    ours, theirs = np.linalg.norm(dels, 4, axis=0)
    return 100 * (1 - ours / theirs)


def prediction_rows(controller, results):
    settings = DesignSettings(**recorded_settings(TURBINE, controller))
    for wind in WINDS:
        problem = Problem(TURBINE, wind, find_schedule(TURBINE, "rosco"), settings)
        pair = find_schedule(TURBINE, controller)(problem.loops.nominal.pitch)
        loads = problem.loops.loads(*pair.responses, settings.slope)
        predicted = zip(ACTUATORS, problem.reductions(loads.tower_load), strict=True)
        cells = (f"{counted_reduction(results, a, [wind]):.1f} ({x:.1f})" for a, x in predicted)
        yield [f"{wind:g}", *cells]
    yield ["All", *(f"{counted_reduction(results, name, WINDS):.1f}" for name in ACTUATORS)]


def main():
    parser = argument_parser(__doc__)
    parser.add_argument("--controller", default="default", help="a name or a controller file")
    parser.add_argument("--seeds", type=int, default=1, help="how many, from 104 up")
    parser.add_argument("--workers", type=int, default=1, help="OpenFAST runs at a time")
    arguments = parser.parse_args()
    seeds = range(FIRST_SEED, FIRST_SEED + arguments.seeds)
    cases = [(name, wind, seed) for name in ACTUATORS for wind in WINDS for seed in seeds]
    ours = CoreController(controller_parameters(TURBINE, arguments.controller))
    theirs = rosco(TURBINE.deck, arguments.runs)
    with ThreadPoolExecutor(arguments.workers) as pool:
        jobs = [
            [pool.submit(simulate, case, controller, arguments.runs) for case in cases]
            for controller in (ours, theirs)
        ]
    results = {case: (a.result(), b.result()) for case, a, b in zip(cases, *jobs, strict=True)}
    print_table(HEADER, [load_row(case, *pair) for case, pair in results.items()])
    header = ("Wind, m/s", *(f"{name}: counted (predicted), %" for name in ACTUATORS))
    print_table(header, prediction_rows(arguments.controller, results))
    print(hardware_line())


if __name__ == "__main__":
    main()
