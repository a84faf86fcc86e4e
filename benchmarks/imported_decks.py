"""Decks that rtctrl was not made for, imported with no hand tuning, beside ROSCO in OpenFAST.

`--folder` holds clones of the public repositories that docs/results.md names.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np
from _common import argument_parser, hardware_line, print_table
from _openfast_runs import cached_run, metrics, rosco, turbulent

import rtctrl
from rtctrl.files._outb import read_output
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.scenario._scenario import CoreController
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine


class Trial(NamedTuple):
    """`deck` is a reference deck, or the end of a path. `settings` hold for both controllers."""

    deck: str
    winds: tuple[float, ...]
    settings: OpenFastSettings = OpenFastSettings(step=0.025)
    duration: float = 660.0
    transient: float = 60.0


DRY = OpenFastSettings(step=0.05, waves=False)
MODAL_BLADES = {"OpenFAST": {"CompElast": 1}}
# As shipped, the IEA 22 MW takes hours a run. Its dynamic stall model fails on modal blades.
QUICKER = OpenFastSettings(step=0.05, waves=False, patch=MODAL_BLADES | {"AeroDyn": {"UA_Mod": 3}})
FLOATING = OpenFastSettings(
    step=0.05,
    coupling="adaptive",
    patch={"MoorDyn": {"dtM": 0.003125}},
    channels={"ElastoDyn": ("PtfmPitch",)},
)
TRIALS = {
    "nrel1.7": Trial("NREL-1.72-103/OpenFAST/NREL-1p72-103.fst", (7, 10, 16)),
    "nrel2.3": Trial("IEA-scaled/NREL-2.3-116/OpenFAST/NREL-2p3-116.fst", (7, 10, 16)),
    "nrel2.8": Trial("20_monolithic_opt2/OpenFAST/NREL-2p8-127.fst", (7, 10, 16)),
    "iea3.4": Trial("openfast/IEA-3.4-130-RWT.fst", (7, 10, 16)),
    "iea10": Trial("openfast/IEA-10.0-198-RWT.fst", (8, 11, 17), DRY),
    "iea15": Trial("IEA-15-240-RWT-Monopile/IEA-15-240-RWT-Monopile.fst", (8, 11, 17), DRY),
    "iea22": Trial("IEA-22-280-RWT-Monopile/IEA-22-280-RWT-Monopile.fst", (8, 11, 17), QUICKER),
    "bar10": Trial("bar10", (8, 16), OpenFastSettings(step=0.02, patch=MODAL_BLADES), 300),
    "iea15mw-semi": Trial("iea15mw-semi", (14,), FLOATING, 500, 100),
}
HEADER = [
    *("Deck", "Wind, m/s", "Controller", "Power, kW", "Energy, % of ROSCO's"),
    *("Speed SD, rpm", "Peak speed, % of rated", "Least power, kW", "Tower DEL, kN m"),
    *("Pitch travel, deg/s", "Platform pitch SD, deg"),
]


def find(deck: str, folder: Path) -> str:
    if not deck.endswith(".fst"):
        return deck
    found = next(folder.glob(f"**/{deck}"), None)
    if found is None:
        raise SystemExit(f"{folder} holds no {deck}. Name the folder of the clones with --folder.")
    return str(found.resolve())


def rows(title: str, args: argparse.Namespace) -> list[list[object]]:
    deck, winds, settings, duration, transient = TRIALS[title]
    deck, runs, seed = find(deck, args.folder), args.runs, args.seed
    imported = rtctrl.import_deck(deck, runs / "imported" / title, overwrite=True)
    turbine = load_turbine(imported.turbine)
    controllers = {"ROSCO": rosco(deck, runs)}
    if not args.baseline_only:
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
            row = [title, wind, name, powers[-1], 100 * powers[-1] / powers[0], found["speed_sd"]]
            table.append([*row, peak, least, found["tower_del"], found["pitch_travel"], sway])
    return table


if __name__ == "__main__":
    parser = argument_parser(__doc__)
    parser.add_argument("--decks", nargs="+", choices=TRIALS, default=list(TRIALS))
    parser.add_argument("--folder", type=Path, default=Path(), help="holds the public decks")
    parser.add_argument("--seed", type=int, default=104)
    parser.add_argument("--baseline-only", action="store_true", help="run ROSCO alone")
    args = parser.parse_args()
    found = (rows(title, args) for title in args.decks)
    print_table(HEADER, [row for table in found for row in table])
    print(hardware_line())
