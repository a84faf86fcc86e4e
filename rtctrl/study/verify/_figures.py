"""From the runs of one controller to its extremes, its lifetime figures and its shutdowns."""

import math
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from rtctrl.core._codes import MODE_NAMES, STOP_CAUSES, STOPPING
from rtctrl.fatigue._lifetime import weibull_weights
from rtctrl.study.campaign._estimates import annual_energy, estimate, samples_of
from rtctrl.study.results._summary import Summary
from rtctrl.study.verify._load_cases import LOAD_CASES, is_full_runaway
from rtctrl.study.verify._plan import Run
from rtctrl.study.verify._review import LOADS

Row = dict[str, Any]
ASKED, UNKNOWN = "asked to stop", "not stated by the library"

_LIGHT_WIND = 20.0  # % of rated power; below it, an error counts as a share of this
_FAR_ABOVE = 1.5
_CAUSES = {MODE_NAMES[mode]: MODE_NAMES[mode] for mode in STOP_CAUSES} | {
    MODE_NAMES[STOPPING]: ASKED
}


def run_row(run: Run, summary: Summary | None, error: str | None) -> Row:
    case = run.job.case
    row = {"variant": run.variant, "case": run.load_case, "condition": run.condition}
    row |= {"folder": f"runs/{run.job.name}"}
    known: Row = row | {"seed": case.seed, "settings": run.settings, "error": error}
    if summary is None:
        return known
    review = {key: value for key, value in summary["review"].items() if key != "series"}
    feathered, turbine = review.pop("feathered_at"), summary["turbines"][0]
    if LOAD_CASES[run.load_case].duty == "parked":
        shutdowns = []
    elif "supervisor" in turbine:
        events = (event for event in turbine["supervisor"] if event["mode"] in _CAUSES)
        shutdowns = [{"time": event["time"], "cause": _CAUSES[event["mode"]]} for event in events]
    elif case.stops:
        shutdowns = [{"time": case.stops[0][0], "cause": ASKED}]
    else:
        shutdowns = [] if feathered is None else [{"time": feathered, "cause": UNKNOWN}]
    if (tripped := review.pop("safety_stop_at")) is not None:
        earlier = [stop for stop in shutdowns if stop["time"] < tripped]
        shutdowns = [*earlier, {"time": tripped, "cause": "safety system"}]
    if "criteria" in summary:
        review["criteria"] = summary["criteria"]
    if "guard_time" in turbine:
        review["oscillation_at"] = turbine["guard_time"]
    return known | review | {"shutdowns": shutdowns}


def characteristic(peaks: Sequence[float], statistic: str) -> float:
    worst_first = sorted(peaks, reverse=True)
    count = {"max": 1, "mean": len(peaks), "upper": math.ceil(len(peaks) / 2)}[statistic]
    return float(np.mean(worst_first[:count]))


def _extreme(name: str, rows: list[Row], key: str) -> Row:
    """The worst condition's statistic, and that condition's worst run."""
    load_case, found = LOAD_CASES[name], []
    for _, alike in groupby(rows, key=lambda row: row["condition"]):
        seeds = list(alike)
        value = characteristic([row["loads"][key] for row in seeds], load_case.statistic)
        found.append((value, max(seeds, key=lambda row: row["loads"][key])))
    value, run = max(found, key=lambda pair: pair[0])
    figures = {"characteristic": value, "factor": load_case.factor}
    return figures | {"design": value * (load_case.factor or 1.0)} | _place(run)


def _place(row: Row) -> Row:
    return {key: row[key] for key in ("case", "condition", "seed", "folder")}


def _worst(rows: list[Row], key: str, sign: float) -> Row | None:
    known = (row for row in rows if row[key] is not None)
    run = max(known, key=lambda row: sign * row[key], default=None)
    return run and {"value": run[key]} | _place(run)


def extremes(rows: list[Row]) -> Row:
    """`rows` are the finished runs. Parked cases stand apart: no controller changes them."""
    cases = {}
    for name in dict.fromkeys(row["case"] for row in rows):
        own = [row for row in rows if row["case"] == name]
        keys = [key for key in LOADS if LOAD_CASES[name].factor and key in own[0]["loads"]]
        loads = {key: _extreme(name, own, key) for key in keys}
        cases[name] = {"loads": loads, "peak_speed": max(row["peak_speed"] for row in own)}
    overall: Row = {"operating": {}, "parked": {}}
    for name, case in cases.items():
        group = overall["parked" if LOAD_CASES[name].duty == "parked" else "operating"]
        for key, load in case["loads"].items():
            group[key] = max(group.get(key, load), load, key=lambda one: one["design"])
    by_duty = [(LOAD_CASES[row["case"]].duty, row) for row in rows]
    turbulent = [row for duty, row in by_duty if duty == "turbulence"]
    events = [row for duty, row in by_duty if duty not in ("turbulence", "parked")]
    runaways = [row for row in events if is_full_runaway(row["settings"])]
    controlled = [row for row in events if not is_full_runaway(row["settings"])]
    return {
        "extremes": overall["operating"],
        "parked_extremes": overall["parked"],
        "tip_clearance": _worst(turbulent + events, "tip_clearance", -1),
        "peak_speed": _worst(turbulent, "peak_speed", 1),
        "event_peak_speed": _worst(controlled, "peak_speed", 1),
        "runaway_speed": _worst(runaways, "peak_speed", 1),
        "cases": cases,
    }


def lone_extremes(cases: Row) -> list[str]:
    """A warning for each load that one case sets far above all others in operation."""
    lines = []
    for key, load in LOADS.items():
        found = [
            case["loads"][key]
            for name, case in cases.items()
            if key in case["loads"] and LOAD_CASES[name].duty != "parked"
        ]
        first, *others = sorted(found, key=lambda one: -one["design"]) or [{}]
        if others and first["design"] > _FAR_ABOVE * others[0]["design"] > 0:
            lines.append(
                f"{load.title}: the design load of DLC {first['case']} at {first['condition']} is "
                f"{first['design'] / others[0]['design']:.1f} times that of any other case. Look "
                "at that run for a resonance, a harsh stop or an error of the model."
            )
    return lines


def production(rows: list[Row], reference_speed: float, cut_out: float) -> Row:
    """Of normal turbulence up to cut-out, in %. A figure is that of its worst wind."""
    by_wind: dict[float, list[Row]] = {}
    for row in rows:
        if row["case"] == "1.2" and (wind := row["settings"]["wind.speed"]) <= cut_out:
            by_wind.setdefault(wind, []).append(row["production"])

    def over_seeds(key: str, statistic: Callable[[list[float]], Any]) -> dict[float, float]:
        known = {
            v: [run[key] for run in runs if run[key] is not None] for v, runs in by_wind.items()
        }
        return {wind: float(statistic(values)) for wind, values in known.items() if values}

    def root_mean_square(values: list[float]) -> float:
        return math.sqrt(np.mean(np.square(values)))

    made, curve = over_seeds("power_made", np.mean), over_seeds("power_of_curve", np.mean)
    each = {
        "speed_error": over_seeds("speed_error", root_mean_square),
        "curve_error": {
            v: 100 * abs(made[v] - curve[v]) / max(curve[v], _LIGHT_WIND) for v in made
        },
        "power_ripple": over_seeds("power_ripple", root_mean_square),
        "minute_power": over_seeds("minute_power", max),
    }
    figures: Row = {
        key: {"value": max(values.values()), "wind": max(values, key=values.__getitem__)}
        for key, values in each.items()
        if values
    }
    if len(made) > 1:
        weights = weibull_weights(list(made), 0.2 * reference_speed, 2.0)
        ratio = (weights @ list(made.values())) / (weights @ list(curve.values()))
        figures["energy_ratio"] = {"value": 100 * float(ratio)}
    return figures | {"curve": [{"wind": v, "made": made[v], "steady": curve[v]} for v in made]}


def lifetime(runs: list[Run], summaries: list[Summary | None], pitch_rate: float) -> Row:
    """Of normal turbulence, in the wind class's Rayleigh distribution. `pitch_rate` is in rad/s."""
    by_wind: dict[float, list[Any]] = {}
    for run, summary in zip(runs, summaries, strict=True):
        if run.load_case == "1.2":
            by_wind.setdefault(run.job.case.wind.speed, []).append(summary and samples_of(summary))
    if len(by_wind) < 2:
        return {}
    weights = weibull_weights(list(by_wind), 0.2 * runs[0].job.case.wind.reference_speed, 2.0)
    found = estimate(list(by_wind.values()), None, weights.tolist())
    if not found:
        return {}
    figures = {key: one["value"] for key, one in found.items() if key.startswith("del_")}
    duty = 100 * (found["pitch_travel"]["value"] or 0.0) / math.degrees(pitch_rate)
    energy = annual_energy(found["power"], float(weights.sum()))["value"]
    return figures | {"annual_energy": energy, "pitch_duty": duty}
