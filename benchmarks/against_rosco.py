"""Our controller beside ROSCO in OpenFAST, on the same wind.

`nrel5mw`: three mean winds in class B turbulence.
`envelope`: the IEA 15 MW starts from standstill, and follows a ramp into a storm stop.
"""

import numpy as np
from _common import print_table, publish, run_parts
from _openfast_runs import cached_run, metrics, rosco, turbulent

from rtctrl.core._codes import MODE_NAMES
from rtctrl.files._outb import read_output
from rtctrl.scenario._scenario import CoreController, Scenario, Site
from rtctrl.scenario._settings import WindSettings
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine

RATIOS = ("energy", "speed_sd", "tower_del", "blade_del", "shaft_del")
SEED = 104
RAMP = [[0, 7], [140, 7], [170, 5], [260, 12], [340, 25], [380, 33]]


def nrel5mw(arguments):
    turbine, rows = load_turbine("nrel5mw"), []
    ours = CoreController(controller_parameters(turbine))
    for wind in (12.0, 18.0, 24.0):
        theirs, mine = (
            metrics(cached_run(turbulent(turbine, law, wind, SEED), arguments.runs))
            for law in (rosco("nrel5mw", arguments.runs), ours)
        )
        ratios = [f"{100 * mine[key] / theirs[key]:.1f}" for key in RATIOS]
        travel = f"{mine['pitch_travel']:.2f} ({theirs['pitch_travel']:.2f})"
        rows.append([f"{wind:g}", *ratios, travel])
    shares = ["Energy", "Speed SD", "Tower DEL", "Blade DEL", "Shaft DEL"]
    publish(arguments, "NREL 5 MW", ["Wind, m/s", *shares, "Pitch travel (ROSCO's), deg/s"], rows)


def _modes(arguments):
    turbine = load_turbine("iea15mw")
    site = Site(turbine, CoreController(controller_parameters(turbine)))
    wind = WindSettings(kind="table", speed=RAMP[0][1], table=RAMP)
    scenario = Scenario((site,), wind, duration=560.0, start="standstill")
    output = read_output(cached_run(scenario, arguments.runs))
    mode = np.rint(output["CtrlMode"]).astype(int)
    for part in np.split(np.arange(mode.size), np.flatnonzero(np.diff(mode)) + 1):
        spans = (output[name][part] for name in ("Wind1VelX", "GenSpeed", "GenPwr", "BldPitch1"))
        ranges = [f"{span.min():.1f} to {span.max():.1f}" for span in spans]
        yield [MODE_NAMES[mode[part[0]]], output.time[part[0]], *ranges]


def envelope(arguments):
    header = ["Mode", "From, s", "Wind, m/s", "Speed, rpm", "Power, kW", "Pitch, deg"]
    print_table(header, _modes(arguments))


if __name__ == "__main__":
    run_parts(__doc__, nrel5mw, envelope)
