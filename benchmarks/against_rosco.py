"""Our controller beside ROSCO in OpenFAST, on the same wind.

The NREL 5 MW runs at three mean winds in class B turbulence. The IEA 15 MW starts from
standstill and follows a ramp through its whole envelope into a storm stop.
"""

from itertools import product

import numpy as np
from _common import argument_parser, print_table
from _openfast_runs import cached_run, metrics, rosco, turbulent

from rtctrl.core._codes import MODE_NAMES
from rtctrl.files._outb import read_output
from rtctrl.scenario._scenario import CoreController, Scenario, Site
from rtctrl.scenario._settings import WindSettings
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine

RATIOS = ("energy", "speed_sd", "tower_del", "blade_del", "shaft_del")
RAMP = [[0, 7], [140, 7], [170, 5], [260, 12], [340, 25], [380, 33]]


def beside_rosco(arguments):
    turbine = load_turbine("nrel5mw")
    for name in arguments.controllers:
        ours = CoreController(controller_parameters(turbine, name))
        for wind, seed in product(arguments.winds, arguments.seeds):
            theirs, mine = (
                metrics(cached_run(turbulent(turbine, law, wind, seed), arguments.runs))
                for law in (rosco("nrel5mw", arguments.runs), ours)
            )
            ratios = [f"{100 * mine[key] / theirs[key]:.1f}" for key in RATIOS]
            yield [
                name,
                f"{wind:g}",
                seed,
                *ratios,
                f"{mine['pitch_travel']:.2f} ({theirs['pitch_travel']:.2f})",
            ]


def whole_envelope(arguments):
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


def main():
    parser = argument_parser(__doc__)
    parser.add_argument("--controllers", nargs="*", default=["default", "pi"])
    parser.add_argument("--winds", nargs="+", type=float, default=[12.0, 18.0, 24.0])
    parser.add_argument("--seeds", nargs="+", type=int, default=[104])
    parser.add_argument("--no-envelope", action="store_true", help="leave out the IEA 15 MW")
    arguments = parser.parse_args()
    shares = ["Energy, %", "Speed SD, %", "Tower DEL, %", "Blade DEL, %", "Shaft DEL, %"]
    header = ["Controller", "Wind, m/s", "Seed", *shares, "Pitch travel (ROSCO's), deg/s"]
    print_table(header, beside_rosco(arguments))
    if not arguments.no_envelope:
        header = ["Mode", "From, s", "Wind, m/s", "Speed, rpm", "Power, kW", "Pitch, deg"]
        print_table(header, whole_envelope(arguments))


if __name__ == "__main__":
    main()
