"""`rtctrl design` on turbines that it was not made for, beside each deck's ROSCO.

`fixed`: the IEA 3.4 and 22 MW, by the design's own confirmation in the built-in simulator.
`floating`: the IEA 15 MW on its semi-submersible, designed on OpenFAST's plants and run there.

The working folder holds clones of the public repositories that docs/results.md names.
"""

from _common import publish, run_parts
from _openfast_runs import cached_run, code_key, metrics, rosco, turbulent
from imported_decks import TRIALS, find

import rtctrl
from rtctrl.files._outb import read_output
from rtctrl.scenario._scenario import CoreController
from rtctrl.study.results._summary import SUMMARY_FILE, read_summary
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine

FIXED = {"IEA 3.4 MW": "iea3.4", "IEA 22 MW": "iea22"}
FLOATING = "iea15mw-semi"
SEA = {"height": 1.5, "period": 8, "depth": 20, "diameter": 24}
# A design can take only ROSCO's speed loop as its baseline, and not its platform feedback.
FLOATING_DESIGN = {"plants": "openfast", "waves": SEA, "baseline": "pi"}
SEED = 204


def designed(name, settings, runs):
    """The imported turbine's file, and the folder of its design."""
    folder = runs / "designed" / f"{name}-{code_key()}"
    if not (folder / "design").exists():
        rtctrl.import_deck(find(TRIALS[name].deck), folder / "turbine", overwrite=True)
        settings = {"baseline": "rosco", "points": 5} | settings
        rtctrl.design_controller(folder / "turbine", folder / "design", settings=settings)
    return folder / "turbine", folder / "design"


def fixed(arguments):
    rows = []
    for title, name in FIXED.items():
        summary = read_summary(designed(name, {"ipc": "1p"}, arguments.runs)[1] / SUMMARY_FILE)
        points, life = summary["points"], summary["lifetime"]["options"][0]
        asked = summary["settings"]["points"]
        met = f"{sum(not point['failures'] for point in points)} of {asked}"
        changes = (f"{life[key]:+.1f}" for key in ("tower", "side", "blade", "power"))
        rows.append([title, met, *changes, f"{life['travel']:.2f}"])
    header = ["Turbine", "Points that meet every limit", "Fore-aft DEL, %", "Side-side DEL, %"]
    header += ["Blade DEL, %", "Energy, %", "Highest pitch travel, deg/s"]
    publish(arguments, "new turbines", header, rows)


def floating(arguments):
    runs, (deck, (wind,), settings, duration, transient) = arguments.runs, TRIALS[FLOATING]
    imported, design = designed(FLOATING, FLOATING_DESIGN, runs)
    turbine, rows = load_turbine(imported), []
    ours = CoreController(controller_parameters(turbine, design / "controller.yaml"))
    for name, controller in {"ROSCO": rosco(deck, runs), "Designed": ours}.items():
        result = cached_run(turbulent(turbine, controller, wind, SEED, duration), runs, settings)
        found, output = metrics(result, transient), read_output(result)
        sway = output["PtfmPitch"][output.time >= transient].std()
        figures = found["power"] / 1e3, found["tower_del"] / 1e3, sway, found["speed_max"]
        rows.append([name, *(f"{x:.3g}" for x in figures), f"{found['pitch_travel']:.2f}"])
    header = ["Controller", "Power, MW", "Tower DEL, MN m", "Platform pitch SD, deg"]
    publish(arguments, "floater", [*header, "Peak speed, rpm", "Pitch travel, deg/s"], rows)


if __name__ == "__main__":
    run_parts(__doc__, fixed, floating)
