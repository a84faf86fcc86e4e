"""Horns Rev over sixteen years: Zhao's mode beside ours, and ours at other budgets."""

import time

from _common import argument_parser, hardware_line, print_table

import rtctrl

PAPER = {"farm.options.mode": "paper"}
SLOW = {"farm.options.horizon": 8}
RATIOS = PAPER | {"lifetime.hand_over": "ratios"}
# The paper names four main directions. With all wind from them, its mode can act at every step.
ALIGNED = {
    "lifetime.rose.frequency": [int(bearing in (0, 45, 90, 315)) for bearing in range(360)],
    "lifetime.rose.weibull_scale": [10.83] * 360,  # its mean wind of 9.6 m/s
    "lifetime.rose.weibull_shape": [2] * 360,
}
STUDIES = {
    "wakes": ("Wake model, budget 6 %, horizon 7 years (as bundled)", {}),
    "slow": ("Wake model, budget 6 %, horizon 8 years", SLOW),
    "lean": ("Wake model, budget 3.8 %, horizon 8 years", SLOW | {"farm.options.budget": 0.038}),
    "tight": ("Wake model, budget 3.2 %, horizon 8 years", SLOW | {"farm.options.budget": 0.032}),
    "paper": ("Paper's mode, on the wake model", PAPER),
    "ratios": ("Paper's mode, on the paper's ratios", RATIOS),
    "aligned": ("The same, with all wind from its four main directions", RATIOS | ALIGNED),
}
COLUMNS = {
    "conventional_fatigue_deviation": "Deviation, conventional",
    "fatigue_deviation": "Deviation, balanced",
    "deviation_ratio": "Times lower",
    "loss_all_years": "Loss over 16 years, %",
    "loss_balanced_years": "Loss in the 8 balanced, %",
    "loss_last_year": "Loss in the last, %",
}

if __name__ == "__main__":
    parser = argument_parser(__doc__)
    parser.add_argument("--studies", nargs="+", choices=STUDIES, default=list(STUDIES))
    parser.add_argument("--seed", type=int, default=101)
    args = parser.parse_args()
    rows = []
    for name in args.studies:
        title, settings = STUDIES[name]
        start, out = time.process_time(), args.runs / "lifetime" / name
        results = rtctrl.run(
            "hornsrev", out, settings=settings | {"seed": args.seed}, overwrite=True
        )
        figures = [results.summary["metrics"][key] for key in COLUMNS]
        rows.append([title, *figures, round(time.process_time() - start)])
    print_table(["Control", *COLUMNS.values(), "CPU, s"], rows)
    print(hardware_line())
