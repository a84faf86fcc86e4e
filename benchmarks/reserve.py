"""How well the estimator that learns holds a 10 % reserve, in each of the built-in plants.

`reserve`: against the same wind with no farm control. The dispatcher is not told the plant's model.
`signal`: tracking a grid signal that moves about 90 % of the mean available power.
"""

from functools import cache

import numpy as np
from _common import publish, run_parts
from _farm_runs import in_memory

from rtctrl.wakes._catalogue import FLOW_MODEL, MODELS

# Wind speed and spacing. The estimator was developed on others, and on other seeds.
CONDITIONS = ((8, 5), (10, 3), (11, 7), (14, 4))
COMMON = {"wind.intensity": 0.09, "step": 0.05, "output.step": 2, "farm.period": 2}
# The strategy, the columns of three turbines, and the time before the reserve is asked for, s.
FARMS = {
    "`rear-first`, 3 turbines": ("rear-first", 1, 0),
    "`even`, 3 turbines": ("even", 1, 0),
    "`even`, 9 turbines, after an hour": ("even", 3, 3600),
}
SETTLING, COUNTED = 300, 1200  # s


@cache
def energy(model, columns, free_time, condition, strategy="none", estimator="auto"):
    speed, spacing = CONDITIONS[condition]
    settings = COMMON | {"wakes.model": model, "layout.rows": 3, "layout.columns": columns}
    settings |= {"wind.speed": speed, "layout.spacing": spacing, "seed": 101 + condition}
    settings |= {"transient": free_time + SETTLING, "duration": free_time + SETTLING + COUNTED}
    settings |= {"farm.reserve": [[free_time, 0], [free_time, 0.1]], "farm.estimator": estimator}
    return in_memory("grid16", settings | {"farm.strategy": strategy})["GenPwr"].sum()


def held(model, strategy, columns, free_time, estimator="auto"):
    runs = [(model, columns, free_time, condition) for condition in range(len(CONDITIONS))]
    shares = (energy(*run, strategy, estimator) / energy(*run) for run in runs)
    return ", ".join(f"{100 * (1 - share):.1f}" for share in shares)


def reserve(arguments):
    rows = []
    for model in (*MODELS, FLOW_MODEL):
        known = held(model, "even", 1, 0, model) if model in MODELS else None
        rows.append([f"`{model}`", *(held(model, *farm) for farm in FARMS.values()), known])
    publish(arguments, "reserve", ["Plant", *FARMS, "`even`, 3 turbines, model given"], rows)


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
