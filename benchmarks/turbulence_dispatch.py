"""Tables 1 to 3 of Jensen et al. (2016) beside ours.

`row3` at 12 MW, dispatched every 5 s with no farm PI, in Frandsen's wakes, as in the paper.
Reductions are against equal set points in the same wind, so a negative one is a rise.
DELs have slope 3.
"""

import numpy as np
from _common import argument_parser, publish
from _farm_runs import ROW_DURATION, SHAFT, TOWER, Metrics, campaign_runs, change

SPACINGS = (3, 5, 10)
REDUCTIONS = {
    "added_turbulence": ("Added turbulence", (5.6, 5.6, 5.7), (7.9, 8.5, 8.2)),
    TOWER: ("Tower DEL", (5.8, 3.6, 1.4), (4.6, 2.3, -3.5)),
    SHAFT: ("Shaft DEL", (-16.8, -9.9, -3.4), (-58.9, -38.5, -26.5)),
}
TRACKING = {
    "even": (2.0, 0.7, 0.5),
    "turbulence-static": (3.6, 1.3, 0.6),
    "turbulence-dynamic": (4.3, 2.4, 1.2),
}


def beside(ours: list[float], paper: tuple[float, ...]) -> list[str]:
    return [f"{value:.1f} ({theirs})" for value, theirs in zip(ours, paper, strict=True)]


def metrics_of(runs: list[dict], strategy: str, spacing: int) -> Metrics:
    """Each metric by seed."""
    name = f"layout.spacing={spacing}, {strategy}"
    chosen = sorted((run for run in runs if run["variant"] == name), key=lambda run: run["seed"])
    return {key: np.array([run["metrics"][key] for run in chosen]) for key in chosen[0]["metrics"]}


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--seeds", type=int, default=4)
    arguments = parser.parse_args()
    settings = {"farm.period": 5, "farm.closed_loop": False, "duration": ROW_DURATION}
    settings["wakes.model"] = "frandsen"
    axes = {"strategies": list(TRACKING), "vary": {"layout.spacing": SPACINGS}}
    runs = campaign_runs(arguments.runs, "row3", settings, arguments.seeds, **axes)
    results = {
        strategy: [metrics_of(runs, strategy, spacing) for spacing in SPACINGS]
        for strategy in TRACKING
    }
    rows = []
    for key, (label, *papers) in REDUCTIONS.items():
        for strategy, paper in zip(list(TRACKING)[1:], papers, strict=True):
            pairs = zip(results[strategy], results["even"], strict=True)
            ours = [-change(metrics, even, key).mean() for metrics, even in pairs]
            rows.append([f"{label} reduction", f"`{strategy}`", *beside(ours, paper)])
    for strategy, paper in TRACKING.items():
        ours = [metrics["tracking_error"].mean() for metrics in results[strategy]]
        rows.append(["Tracking error, RMS", f"`{strategy}`", *beside(ours, paper)])
    publish(
        arguments,
        "turbulence dispatch",
        ["%: ours (the paper's)", "Strategy", *(f"{s} D" for s in SPACINGS)],
        rows,
    )


if __name__ == "__main__":
    main()
