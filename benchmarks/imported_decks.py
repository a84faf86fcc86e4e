"""Decks that rtctrl was not made for, imported with no hand tuning, beside each deck's ROSCO.

`builtin`: three winds on four seeds in the built-in simulator.
`openfast`: the middle wind, which is near rated, on one seed.

The working folder holds clones of the public repositories that docs/results.md names.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from _common import publish, run_parts
from _openfast_runs import TRANSIENT, cached_run, code_key, metrics, rosco, turbulent

import rtctrl
from rtctrl.discon._printing import output_diverted
from rtctrl.fatigue._damage import equivalent_load
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.scenario._scenario import CoreController
from rtctrl.sim._engine import record
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine


class Trial(NamedTuple):
    """`deck` is a reference deck, or the end of a path. `settings` hold for both controllers."""

    deck: str
    winds: tuple[float, ...]
    settings: OpenFastSettings = OpenFastSettings(step=0.025)
    duration: float = 360.0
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
    "iea15mw-semi": Trial("iea15mw-semi", (14,), FLOATING, 500, 100),
}
TITLES = {"nrel1.7": "NREL 1.7 MW", "nrel2.3": "NREL 2.3 MW", "nrel2.8": "NREL 2.8 MW"}
TITLES |= {f"iea{size}": f"IEA {size} MW" for size in (3.4, 10, 15, 22)}
SEEDS = (104, 105, 106, 107)


def find(deck: str) -> str:
    if not deck.endswith(".fst"):
        return deck
    found = next(Path().glob(f"**/{deck}"), None)
    if found is None:
        raise SystemExit(f"There is no {deck} here. Run this in the folder that holds the clones.")
    return str(found.resolve())


def imported(name: str, runs: Path):
    """The turbine, and then ROSCO and our controller."""
    deck, code = find(TRIALS[name].deck), code_key("core", "openfast", "tuning", "turbine")
    if not (folder := runs / "imported" / f"{name}-{code}").exists():
        rtctrl.import_deck(deck, folder)
    turbine = load_turbine(folder / "turbine.yaml")
    ours = CoreController(controller_parameters(turbine, folder / "controller.yaml"))
    return turbine, (rosco(deck, runs), ours)


def simulated(turbine, controller, wind: float) -> np.ndarray:
    """Power, tower DEL and the deviation of speed, as means over the seeds."""
    figures = []
    for seed in SEEDS:
        run = record(turbulent(turbine, controller, wind, seed))
        power, tower, speed = (
            run[name][0, run["Time"] >= TRANSIENT] for name in ("GenPwr", "TwrBsMyt", "GenSpeed")
        )
        figures.append([power.mean(), equivalent_load(tower, 4, 600), speed.std()])
    return np.mean(figures, axis=0)


def builtin(arguments) -> None:
    rows = []
    for name, title in TITLES.items():
        (turbine, (theirs, ours)), winds = imported(name, arguments.runs), TRIALS[name].winds
        with output_diverted(theirs.library, arguments.runs / "ROSCO.log"):
            shares = [
                100 * simulated(turbine, ours, w) / simulated(turbine, theirs, w) for w in winds
            ]
        columns = zip((winds, *np.transpose(shares)), ("g", ".1f", ".0f", ".0f"), strict=True)
        rows.append([title, *(", ".join(f"{x:{form}}" for x in xs) for xs, form in columns)])
    header = ["Deck", "Winds, m/s", "Energy", "Tower DEL", "Speed SD"]
    publish(arguments, "imported, built-in", header, rows)


def in_openfast(name: str, runs: Path) -> list[object]:
    _, (_, wind, _), settings, duration, transient = TRIALS[name]
    turbine, controllers = imported(name, runs)
    scenarios = (turbulent(turbine, each, wind, SEEDS[0], duration) for each in controllers)
    theirs, mine = (metrics(cached_run(each, runs, settings), transient) for each in scenarios)
    shares = (f"{100 * mine[key] / theirs[key]:.1f}" for key in ("power", "tower_del", "speed_sd"))
    return [
        TITLES[name],
        wind,
        *shares,
        f"{mine['pitch_travel']:.2f} ({theirs['pitch_travel']:.2f})",
    ]


def openfast(arguments) -> None:
    header = [
        "Deck",
        "Wind, m/s",
        "Energy",
        "Tower DEL",
        "Speed SD",
        "Pitch travel (ROSCO's), deg/s",
    ]
    rows = [in_openfast(name, arguments.runs) for name in TITLES]
    publish(arguments, "imported, OpenFAST", header, rows)


if __name__ == "__main__":
    run_parts(__doc__, builtin, openfast)
