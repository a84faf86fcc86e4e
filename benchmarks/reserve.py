"""How well the estimator that learns holds a 10 % reserve, in each of the built-in plants.

`reserve`: against the same wind with no farm control. The dispatcher is not told the plant's model.
`signal`: tracking a grid signal that moves about 90 % of the mean available power.
"""

import numpy as np
from _common import publish, run_parts
from _farm_runs import in_memory

from rtctrl.wakes._catalogue import FLOW_MODEL, MODELS

# Wind speed and spacing. The estimator was developed on others, and on other seeds.
CONDITIONS = ((8, 5), (10, 3), (11, 7), (14, 4))
COMMON = {"wind.intensity": 0.09, "step": 0.05, "output.step": 2, "farm.period": 2}
COMMON |= {"farm.strategy": "even", "layout.rows": 3}
# Columns of turbines, and the time for which the farm runs free before the reserve is asked for, s.
FARMS = {"3 turbines, at once": (1, 0), "9 turbines, after an hour": (3, 3600)}
SETTLING, COUNTED = 300, 1200  # s


def held(model, columns, free_time, estimator):
    for seed, (speed, spacing) in enumerate(CONDITIONS, start=101):
        settings = COMMON | {"wakes.model": model, "layout.columns": columns, "seed": seed}
        settings |= {"wind.speed": speed, "layout.spacing": spacing}
        settings |= {"transient": free_time + SETTLING, "duration": free_time + SETTLING + COUNTED}
        asked = {"farm.reserve": [[free_time, 0], [free_time, 0.1]], "farm.estimator": estimator}
        curtailed, free = (
            in_memory("grid16", settings | each)["GenPwr"].sum()
            for each in (asked, {"farm.strategy": "none"})
        )
        yield f"{100 * (1 - curtailed / free):.1f}"


def reserve(arguments):
    rows = []
    for model in (*MODELS, FLOW_MODEL):
        cells = [", ".join(held(model, *farm, "auto")) for farm in FARMS.values()]
        known = ", ".join(held(model, 1, 0, model)) if model in MODELS else None
        rows.append([f"`{model}`", *cells, known])
    publish(arguments, "reserve", ["Plant", *FARMS, "3 turbines, model given"], rows)


def signal(arguments):
    rows, time = [], np.arange(0.0, 1801.0)
    moves = 0.05 * np.sin(2 * np.pi * time / 400) + 0.03 * np.sin(2 * np.pi * time / 90)
    for speed in (8, 11, 14):
        settings = {"wind.speed": speed, "duration": time[-1], "seed": 101, "output.step": 1}
        settings |= {"farm.reserve": None}
        free = in_memory("grid16", settings | {"farm.strategy": "none"})["GenPwr"].sum(axis=0)
        asked = (0.9 + moves) * free.mean()
        settings["farm.power"] = np.column_stack([time, 1e3 * asked]).tolist()
        asked = asked[-free.size :]
        errors = (
            in_memory("grid16", settings | {"farm.strategy": name})["GenPwr"].sum(axis=0) - asked
            for name in ("even", "load-aware")
        )
        cells = (f"{100 * np.sqrt(np.mean(each**2)) / asked.mean():.1f}" for each in errors)
        rows.append([speed, round(100 * np.mean(free < asked)), *cells])
    header = ["Wind, m/s", "Time above the uncontrolled power, %", "`even`: error, % RMS"]
    publish(arguments, "grid signal", [*header, "`load-aware`: error, % RMS"], rows)


if __name__ == "__main__":
    run_parts(__doc__, reserve, signal)
