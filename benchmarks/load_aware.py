"""`load-aware` against the papers' strategies, on seeds that it was not tuned on.

Changes are run by run in the same wind: their mean, and their range over seeds and directions.
"""

from _common import argument_parser, publish
from _farm_runs import BLADE, SHAFT, STOCK_WINDS, TOWER, change, grid16, row3, with_range

LOADS = (TOWER, BLADE, SHAFT)


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument(
        "--seeds", type=int, default=1, help="of grid16; row3 takes four times as many"
    )
    arguments = parser.parse_args()
    runs, seeds = arguments.runs, arguments.seeds
    ours, rows = grid16(runs, seeds, "load-aware"), []
    for rival in ("even", "intelligent"):
        theirs = grid16(runs, seeds, rival)
        for index, wind in enumerate(STOCK_WINDS):
            cells = (with_range(change(ours, theirs, key)[index]) for key in (*LOADS, "power"))
            rows.append([f"`grid16`, {wind} m/s", f"`{rival}`", *cells])
    ours, even = (row3(runs, 4 * seeds, 3, strategy) for strategy in ("load-aware", "even"))
    rows.append(
        ["`row3`", "`even`", *(with_range(change(ours, even, k)) for k in (*LOADS, "power"))]
    )
    header = ["Case", "Against", "Tower DEL, %", "Blade DEL, %", "Shaft DEL, %", "Power, %"]
    publish(arguments, "load-aware", header, rows)


if __name__ == "__main__":
    main()
