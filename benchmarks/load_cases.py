"""The quick set of design load cases in OpenFAST, beside ROSCO, for class I B and seed 1.

Each controller takes about 20 minutes of one core on each turbine.
"""

from _common import argument_parser, publish
from _openfast_runs import code_key

import rtctrl
from rtctrl.study.verify._review import LOADS

TURBINES = {"nrel5mw": "NREL 5 MW", "iea15mw": "IEA 15 MW"}
FIGURES = {
    "tip_clearance": "Least tip clearance, m",
    "peak_speed": "Peak speed in turbulence, %",
    "event_peak_speed": "Peak speed in gusts and faults, %",
}


def verified(turbine, controller, runs, workers=None):
    key = "" if controller == "rosco" else f"-{code_key('core', 'discon', 'tuning')}"
    folder = runs / "verify" / f"{turbine}-{controller}{key}"
    settings = {"controller": controller, "engine": "openfast", "workers": workers}
    return rtctrl.verify(turbine, folder, quick=True, **settings).summary


def column(summary):
    found = summary["variants"][0]
    for key in LOADS:
        load = found["extremes"][key]
        yield f"{load['design'] / 1e3:#.3g}".rstrip(".") + f" ({load['case']})"
    for key in FIGURES:
        yield f"{found[key]['value']:.1f} ({found[key]['case']})"
    yield ", ".join(each["criterion"] for each in found["criteria"] if not each["passed"]) or "none"


def main():
    arguments, columns = argument_parser(__doc__).parse_args(), {}
    for turbine, name in TURBINES.items():
        for controller, label in (("rosco", "ROSCO"), ("default", "rtctrl")):
            columns[f"{name}, {label}"] = column(verified(turbine, controller, arguments.runs))
    labels = [*(load.title for load in LOADS.values()), *FIGURES.values(), "Criteria that fail"]
    publish(
        arguments, "load cases", ["Figure", *columns], zip(labels, *columns.values(), strict=True)
    )


if __name__ == "__main__":
    main()
