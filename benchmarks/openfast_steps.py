"""Loads of the reference decks at our default step, against finer and coarser ones, under ROSCO."""

from _common import argument_parser, publish
from _openfast_runs import cached_run, metrics, rosco, turbulent

from rtctrl.openfast._settings import OpenFastSettings

DURATION, START, WIND = 100.0, 20.0, 18.0
# The finest step comes first.
STEPS = {
    "nrel5mw": [(0.00625, "loose"), (0.0125, "loose"), (0.025, "adaptive")],
    "iea15mw": [(0.0125, "adaptive"), (0.025, "adaptive"), (0.05, "adaptive")],
}
FIGURES = ("tower_del", "blade_del", "shaft_del", "speed_sd", "power")


def main() -> None:
    arguments = argument_parser(__doc__).parse_args()
    runs, rows = arguments.runs, []
    for deck, steps in STEPS.items():
        scenario = turbulent(deck, rosco(deck, runs), WIND, duration=DURATION)
        results = [
            metrics(cached_run(scenario, runs, OpenFastSettings(step=step, coupling=mode)), START)
            for step, mode in steps
        ]
        for (step, mode), result in zip(steps[1:], results[1:], strict=True):
            changes = [f"{100 * (result[key] / results[0][key] - 1):+.1f} %" for key in FIGURES]
            rows.append([deck, f"{step:g} s, {mode}", f"{steps[0][0]:g} s", *changes])
    header = ["Deck", "Step", "Against", "Tower DEL", "Blade DEL", "Shaft DEL", "Speed SD", "Power"]
    publish(arguments, "OpenFAST steps", header, rows)


if __name__ == "__main__":
    main()
