"""Table I of Stock et al. beside ours, with their wake model and their estimator.

`grid16` holds a 10 % reserve. Every figure is against the same wind with no farm control. The
error is the power above 90 % of that run's, in percent of the change asked for.
"""

import numpy as np
from _common import argument_parser, print_table, publish
from _farm_runs import BLADE, STOCK_DIRECTIONS, STOCK_WINDS, TOWER, Metrics, change, grid16

CONDITIONS = [f"{wind} m/s, {angle}°" for wind in STOCK_WINDS for angle in STOCK_DIRECTIONS]
PAPER = {
    "IDC tower": (-7.9, -18.8, -14.5, -8.3, -14.9, -13.3, -22.4, -23.1, -22.2, -7.0, -7.6, -5.5),
    "EDC tower": (-1.5, -10.7, -7.7, -14.0, -16.8, -16.4, -10.1, -9.8, -10.3, -4.3, -4.4, -2.2),
    "IDC blade": (-14.4, -20.4, -19.1, -1.7, -9.0, -8.4, -23.4, -23.0, -23.0, -6.8, -7.2, -7.0),
    "EDC blade": (-6.1, -3.7, -6.2, -9.0, -11.1, -12.8, -7.1, -6.8, -7.3, -3.5, -4.0, -3.6),
    "IDC error": (37.1, 39.8, 42.2, 22.4, 7.3, 13.8, -3.2, -1.8, -0.2, 5.0, 4.7, 5.4),
    "EDC error": (40.1, 43.4, 45.3, 23.3, 7.4, 13.8, -0.5, -0.5, -0.5, -1.4, -1.3, -1.4),
}


def reserve_error(ours: Metrics, free: Metrics) -> np.ndarray:
    return 10 * (change(ours, free, "power") + 10)


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--seeds", type=int, default=2)
    arguments = parser.parse_args()
    runs, seeds = arguments.runs, arguments.seeds
    free = grid16(runs, seeds, "none", "frandsen")

    ours = {}
    for label, strategy in (("IDC", "intelligent"), ("EDC", "even")):
        metrics = grid16(runs, seeds, strategy, "frandsen", estimator="turbines")
        ours[f"{label} tower"] = change(metrics, free, TOWER)
        ours[f"{label} blade"] = change(metrics, free, BLADE)
        ours[f"{label} error"] = reserve_error(metrics, free)
    columns = [
        [f"{a:.1f} ({b:.1f})" for a, b in zip(ours[key].mean(axis=-1).flat, paper, strict=True)]
        for key, paper in PAPER.items()
    ]
    print("With the paper's estimator, in %: ours (the paper's)")
    rows = list(zip(CONDITIONS, *columns, strict=True))
    print_table(["Wind", *PAPER], rows)
    publish(arguments, "delta control", ["Wind", *PAPER], rows[:: len(STOCK_DIRECTIONS)])


if __name__ == "__main__":
    main()
