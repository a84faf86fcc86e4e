"""The quick set of design load cases beside ROSCO, for class I B and seed 1.

`builtin`: the whole set in the built-in simulator.
`openfast`: the two gusts that set the IEA 15 MW's peak speed, DLC 1.4 and 2.3, in OpenFAST.
"""

from _common import publish, run_parts
from _openfast_runs import code_key

import rtctrl
from rtctrl.study.report._numbers import format_cell
from rtctrl.study.verify._review import LOADS
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine

TURBINES = {"nrel5mw": "NREL 5 MW", "iea15mw": "IEA 15 MW"}
FIGURES = {
    "tip_clearance": "Least tip clearance, m",
    "peak_speed": "Peak speed in turbulence, %",
    "event_peak_speed": "Peak speed in gusts and faults, %",
    "runaway_speed": "Peak speed in a runaway of all blades, %",
}


CASES = {"builtin": None, "openfast": ["1.4", "2.3"]}


def verified(turbine, controller, engine, runs):
    code = code_key("core", "discon", "tuning", engine.replace("builtin", "sim"))
    settings = {"controller": controller, "engine": engine, "cases": CASES[engine]}
    # ROSCO has no storm stop, so it is given the winds of ours.
    stop = controller_parameters(load_turbine(turbine)).supervisor_storm_wind
    settings["settings"] = {"verify.stop_wind": stop}
    folder = runs / "verify" / f"{turbine}-{controller}-{engine}-{code}"
    return rtctrl.verify(turbine, folder, quick=True, **settings).summary


def column(summary):
    found, cells = summary["variants"][0], {}
    for key, load in found["extremes"].items():
        cells[LOADS[key].title] = f"{format_cell(load['design'] / 1e3)} ({load['case']})"
    for key, label in FIGURES.items():
        if found[key]:
            cells[label] = f"{found[key]['value']:.1f} ({found[key]['case']})"
    failed = [each["criterion"] for each in found["criteria"] if not each["passed"]]
    return cells | {"Criteria that fail": ", ".join(failed) or "none"}


def table(arguments, engine):
    columns = {
        f"{name}, {label}": column(verified(turbine, controller, engine, arguments.runs))
        for turbine, name in TURBINES.items()
        if engine == "builtin" or turbine == "iea15mw"
        for controller, label in (("rosco", "ROSCO"), ("default", "rtctrl"))
    }
    figures = next(iter(columns.values()))
    rows = [[figure, *(each[figure] for each in columns.values())] for figure in figures]
    publish(arguments, f"load cases, {engine}", ["Figure", *columns], rows)


def builtin(arguments):
    table(arguments, "builtin")


def openfast(arguments):
    table(arguments, "openfast")


if __name__ == "__main__":
    run_parts(__doc__, builtin, openfast)
