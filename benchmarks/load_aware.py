"""`load-aware` against the papers' strategies, on seeds that it was not tuned on.

Changes are run by run in the same wind: their mean, and their range over seeds and directions.
"""

from pathlib import Path

from _common import argument_parser, print_table
from _farm_runs import BLADE, SHAFT, STOCK_WINDS, TOWER, change, grid16, row3, with_range

ROW_VARIANTS = {
    "`load-aware`": ("load-aware", {}),
    "`load-aware`, `change_penalty: 0`": ("load-aware", {"options.change_penalty": 0}),
    "`load-aware`, `change_penalty: 10`": ("load-aware", {"options.change_penalty": 10}),
}


def in_a_row(runs: Path, seeds: int) -> None:
    even = row3(runs, seeds, 3, "even")
    rows = [["`even`", "0", "0", "0", f"{even['tracking_error'].mean():.1f}"]]
    for label, (strategy, farm) in ROW_VARIANTS.items():
        ours = row3(runs, seeds, 3, strategy, **farm)
        changes = (with_range(change(ours, even, key)) for key in (TOWER, SHAFT, "power"))
        rows.append([label, *changes, f"{ours['tracking_error'].mean():.1f}"])
    header = ["`row3`, 3 D", "Tower DEL, %", "Shaft DEL, %", "Power, %", "Tracking, % RMS"]
    print_table(header, rows)


def in_a_grid(runs: Path, seeds: int) -> None:
    ours, rows = grid16(runs, seeds, "load-aware"), []
    for rival in ("even", "intelligent"):
        theirs = grid16(runs, seeds, rival)
        for index, wind in enumerate(STOCK_WINDS):
            loads = (with_range(change(ours, theirs, key)[index]) for key in (TOWER, BLADE, SHAFT))
            power = with_range(change(ours, theirs, "power")[index], digits=2)
            rows.append([f"`{rival}`", wind, *loads, power])
    header = ["`grid16`, against", "Wind, m/s", "Tower DEL, %", "Blade DEL, %", "Shaft DEL, %"]
    print_table([*header, "Power, %"], rows)


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--seeds", type=int, default=2, help="of grid16; row3 takes twice as many")
    arguments = parser.parse_args()
    in_a_grid(arguments.runs, arguments.seeds)
    in_a_row(arguments.runs, 2 * arguments.seeds)


if __name__ == "__main__":
    main()
