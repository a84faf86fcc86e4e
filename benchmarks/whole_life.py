"""The IEA 15 MW over its whole life against ROSCO, with and without individual pitch.

`openfast`: one seed at seven winds, and the life that they add up to.
`torque`: what the side-side damper does to torque and shaft in those runs.
`tuned`: ROSCO with its own individual pitch and tower damper, as a second baseline.
`seeds`: the life in the built-in simulator on many seeds, for the confidence intervals.
"""

from itertools import product

import numpy as np
from _common import publish, run_parts
from _openfast_runs import TRANSIENT, cached_run, metrics, rosco, turbulent

from rtctrl.design.lifetime._site import time_shares
from rtctrl.design.lifetime._trials import FIGURES, Trials, gather, run_figures
from rtctrl.discon._printing import output_diverted
from rtctrl.files._outb import read_output
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.scenario._scenario import CoreController, LibraryController
from rtctrl.scenario._settings import WindSettings
from rtctrl.study.campaign._estimates import jackknife
from rtctrl.tuning._design_settings import DesignSite
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine

NAME, SEED, SLOPE = "iea15mw", 204, 4.0
WINDS = np.array([6.0, 8.0, 10.0, 12.0, 15.0, 19.0, 23.0])
ABOVE_RATED = WINDS >= 15
TRAVEL_BUDGET = 0.9  # deg/s
WITH_IPC = {"ipc.enabled": 1}
OURS = {"`default`": {}, "with individual pitch": WITH_IPC}
CHANGES = ["Fore-aft DEL, %", "Side-side DEL, %", "Blade DEL, %", "Energy, %"]
TRAVEL = "Pitch travel (ROSCO's), deg/s"


def ours(turbine, settings):
    return CoreController(controller_parameters(turbine, "default", settings))


def shares(kept=True):
    return time_shares(load_turbine(NAME), WINDS, DesignSite(mean_wind=10)) * kept


def in_openfast(controller, runs, kept):
    """Winds that are not kept are not run, and have no weight."""
    figures = np.ones((WINDS.size, 1, len(FIGURES)))
    for at in np.flatnonzero(kept):
        output = read_output(cached_run(turbulent(NAME, controller, WINDS[at], SEED), runs))
        run = {"Time": output.time} | {name: output[name] for name in output.names}
        figures[at] = run_figures(run, SLOPE)
    return gather(figures, SLOPE)


def changes(outcome, baseline, weights):
    mine, theirs = (each.over(weights / weights.sum()) for each in (outcome, baseline))
    cells = [f"{100 * (mine[name] / theirs[name] - 1):+.1f}" for name in FIGURES[:4]]
    return [*cells, f"{mine['travel']:.2f} ({theirs['travel']:.2f})"]


def openfast(arguments):
    everywhere = WINDS > 0
    baseline = in_openfast(rosco(NAME, arguments.runs), arguments.runs, everywhere)
    spans = {f"{wind:g}": wind == WINDS for wind in WINDS}
    spans |= {"15 to 23": ABOVE_RATED, "life": everywhere}
    outcome = in_openfast(ours(load_turbine(NAME), WITH_IPC), arguments.runs, everywhere)
    if outcome.by_wind["upset"].any():
        raise SystemExit("The turbine stopped, or its guard fired.")
    rows = [[name, *changes(outcome, baseline, shares(kept))] for name, kept in spans.items()]
    publish(arguments, "whole life", ["Wind, m/s", *CHANGES, TRAVEL], rows)


def torque(arguments):
    runs, rows = arguments.runs, []
    controllers = ours(load_turbine(NAME), WITH_IPC), rosco(NAME, runs)
    for wind in WINDS:
        mine, theirs = (cached_run(turbulent(NAME, each, wind, SEED), runs) for each in controllers)
        output = read_output(mine)
        torques = output["GenTq"][output.time >= TRANSIENT]
        ripple = np.abs(torques / np.median(torques) - 1)
        limited = np.mean(ripple > 0.98 * controllers[0].parameters.side_limit)
        shafts = (f"{metrics(each)['shaft_del'] / 1e3:.1f}" for each in (mine, theirs))
        rows.append(
            [f"{wind:g}", "{} ({})".format(*shafts), round(100 * limited) if wind >= 15 else None]
        )
    header = ["Wind, m/s", "Shaft DEL (ROSCO's), MN m", "Time at the limit on ripple, %"]
    publish(arguments, "torque", header, rows)


def rosco_with(runs, settings):
    shipped = rosco(NAME, runs)
    parameters = InputFile(shipped.infile)
    parameters.set(**settings)
    parameters.save(runs / "ROSCO-tuned.IN")
    return LibraryController(shipped.library, runs / "ROSCO-tuned.IN")


def tuned_settings(runs):
    """The best of a grid on the simulator: the damper by tower DEL, then the IPC by blade DEL."""
    winds = [WindSettings(speed=w, turbulence_class="B", shear=0.14) for w in WINDS[ABOVE_RATED]]
    trials = Trials(load_turbine(NAME), winds, [1], SLOPE)

    def best(grid, load):
        outcomes = [trials.outcome(rosco_with(runs, each)) for each in grid]
        loads = [
            each.over(shares()[ABOVE_RATED])[load]
            if each.by_wind["travel"].max() <= TRAVEL_BUDGET
            else np.inf
            for each in outcomes
        ]
        return grid[int(np.argmin(loads))]

    dampers = [
        {"TD_Mode": 1, "FA_KI": gain, "FA_HPFCornerFreq": corner, "FA_IntSat": 0.0873}
        for gain, corner in product((-0.04, -0.01, 0.01, 0.02, 0.04, 0.08), (0.1, 0.5, 1.5, 4.0))
    ]
    damper = best(dampers, "tower")
    loops = [
        damper | {"IPC_ControlMode": 1, "IPC_KI": [gain, 0], "IPC_aziOffset": [offset, 0]}
        for gain, offset in product((1.5e-10, 3e-10, 6e-10, 1.2e-9), (0.0, 0.4, 0.8, 1.2))
    ]
    return best(loops, "blade")


def tuned(arguments):
    runs = arguments.runs
    shipped = rosco(NAME, runs)
    with output_diverted(shipped.library, runs / "ROSCO.log"):
        settings = tuned_settings(runs)
    print("ROSCO's settings:", settings)
    controllers = {
        "ROSCO, tuned": rosco_with(runs, settings),
        "rtctrl with individual pitch": ours(load_turbine(NAME), WITH_IPC),
    }
    baseline = in_openfast(shipped, runs, ABOVE_RATED)
    rows = [
        [label, *changes(in_openfast(each, runs, ABOVE_RATED), baseline, shares(ABOVE_RATED))]
        for label, each in controllers.items()
    ]
    publish(arguments, "tuned ROSCO", ["15 to 23 m/s", *CHANGES, TRAVEL], rows)


def _life_changes(mine, theirs):
    """From [wind, seed, figure], with half the width of the 95 % interval."""

    def life(runs, kept, name):
        return gather(runs[:, kept], SLOPE).over(shares() / shares().sum())[name]

    seeds = list(range(mine.shape[1]))
    for name in FIGURES[:4]:

        def change(kept, name=name):
            return 100 * (life(mine, kept, name) / life(theirs, kept, name) - 1)

        value, half_width = jackknife(change, len(seeds))
        yield f"{value:+.1f} ± {half_width:.1f}"
    yield f"{life(mine, seeds, 'travel'):.2f} ({life(theirs, seeds, 'travel'):.2f})"


def seeds(arguments):
    winds = [WindSettings(speed=wind, turbulence_class="B", shear=0.14) for wind in WINDS]
    actuators = {"0.25 Hz": {}, "instant": {"pitch.actuator_frequency": None}}
    baseline, rows = rosco(NAME, arguments.runs), []
    for actuator, changed in actuators.items():
        turbine = load_turbine(NAME, changed)
        trials = Trials(turbine, winds, range(201, 213), SLOPE)
        with output_diverted(baseline.library, arguments.runs / "ROSCO.log"):
            theirs = trials.runs(baseline)
        for label, settings in OURS.items():
            rows.append(
                [actuator, label, *_life_changes(trials.runs(ours(turbine, settings)), theirs)]
            )
    publish(arguments, "life on many seeds", ["Actuator", "Controller", *CHANGES, TRAVEL], rows)


if __name__ == "__main__":
    run_parts(__doc__, openfast, torque, tuned, seeds)
