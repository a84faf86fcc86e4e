"""Decks that rtctrl was not made for, imported with no hand tuning, beside ROSCO in OpenFAST."""

from pathlib import Path

import numpy as np
from _common import argument_parser, hardware_line, print_table
from _openfast_runs import cached_run, metrics, rosco, turbulent

import rtctrl
from rtctrl.files._outb import read_output
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.scenario._scenario import CoreController
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine

# Deck: winds in m/s, duration and transient in s, and what is changed in the deck for both.
CASES = {
    "nrel2p8": ((8, 16), 300, 60, OpenFastSettings()),
    "bar10": ((8, 16), 300, 60, OpenFastSettings(step=0.02, patch={"OpenFAST": {"CompElast": 1}})),
    "iea15mw-semi": (
        (14,),
        500,
        100,
        OpenFastSettings(
            step=0.05,
            coupling="adaptive",
            patch={"MoorDyn": {"dtM": 0.003125}},
            channels={"ElastoDyn": ("PtfmPitch",)},
        ),
    ),
}
HEADER = [
    *("Deck", "Wind, m/s", "Controller", "Power, kW", "Energy, % of ROSCO's"),
    *("Speed SD, rpm", "Peak speed, % of rated", "Least power, kW", "Tower DEL, kN m"),
    *("Pitch travel, deg/s", "Platform pitch SD, deg"),
]


def rows(deck: str, runs: Path, seed: int, baseline_only: bool) -> list[list[object]]:
    winds, duration, transient, settings = CASES[deck]
    imported = rtctrl.import_deck(deck, runs / "imported" / deck, overwrite=True)
    turbine = load_turbine(imported.turbine)
    controllers = {"ROSCO": rosco(deck, runs)}
    if not baseline_only:
        controllers["rtctrl"] = CoreController(controller_parameters(turbine, imported.controller))
    table = []
    for wind in winds:
        powers = []
        for name, controller in controllers.items():
            result = cached_run(
                turbulent(turbine, controller, wind, seed, duration), runs, settings
            )
            found, output = metrics(result, transient), read_output(result)
            kept = output.time >= transient
            powers.append(found["power"])
            peak = 100 * found["speed_max"] * np.pi / 30 / turbine.rated_generator_speed
            sway = float(output["PtfmPitch"][kept].std()) if turbine.platform else None
            least = float(output["GenPwr"][kept].min())  # a trip would take it to zero
            row = [deck, wind, name, powers[-1], 100 * powers[-1] / powers[0], found["speed_sd"]]
            table.append([*row, peak, least, found["tower_del"], found["pitch_travel"], sway])
    return table


if __name__ == "__main__":
    parser = argument_parser(__doc__)
    parser.add_argument("--decks", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--seed", type=int, default=101)
    parser.add_argument("--baseline-only", action="store_true", help="run ROSCO alone")
    args = parser.parse_args()
    found = (rows(deck, args.runs, args.seed, args.baseline_only) for deck in args.decks)
    print_table(HEADER, [row for table in found for row in table])
    print(hardware_line())
