"""Horns Rev over sixteen years: Zhao's mode beside ours, and ours at other budgets."""

from _common import argument_parser, publish

import rtctrl

LEAN = {"farm.options.horizon": 8, "farm.options.budget": 0.032}
STUDIES = {
    "`hornsrev` as bundled": {},
    "Budget 3.2 %, horizon 8 years": LEAN,
    "The same in `gaussian-rss` wakes": LEAN | {"wakes.model": "gaussian-rss"},
    "The paper's mode": {"farm.options.mode": "paper"},
}
COLUMNS = {
    "deviation_ratio": "Deviation, times lower",
    "loss_balanced_years": "Loss in the balanced years, %",
    "loss_last_year": "Loss in the last year, %",
}

if __name__ == "__main__":
    parser = argument_parser(__doc__)
    parser.add_argument("--seed", type=int, default=101)
    arguments, rows = parser.parse_args(), []
    for number, (title, settings) in enumerate(STUDIES.items()):
        out, seed = arguments.runs / "lifetime" / str(number), {"seed": arguments.seed}
        found = rtctrl.run("hornsrev", out, settings=settings | seed, overwrite=True).summary
        rows.append([title, *(f"{found['metrics'][key]:.1f}" for key in COLUMNS)])
    publish(arguments, "fatigue balancing", ["Control", *COLUMNS.values()], rows)
