"""A verification's figures as tables, for the terminal, the report and CSV files."""

from typing import Any

from rtctrl.study.report._labels import metric_label
from rtctrl.study.report._numbers import format_change
from rtctrl.study.report._tables import Table
from rtctrl.study.results._summary import Summary
from rtctrl.study.verify._load_cases import LOAD_CASES
from rtctrl.study.verify._review import LOADS

_PEAKS = {
    "tip_clearance": "Least tip clearance, m",
    "peak_speed": "Peak speed in turbulence, % of rated",
    "event_peak_speed": "Peak speed in gusts and faults, % of rated",
    "runaway_speed": "Peak speed in a runaway of all blades, % of rated",
}
_PRODUCTION = {
    "speed_error": "Speed error above rated wind, % RMS",
    "energy_ratio": "Annual energy, % of the power curve's",
    "power_ripple": "Fast power ripple, % RMS of rated",
}
NO_VERDICT = "No verdict: the built-in simulator cannot float this turbine."
_LIFETIME = {"annual_energy": "Annual energy, GWh", "pitch_duty": "Pitch duty, % of the rate limit"}
_RUN_COLUMNS = (
    "variant",
    "case",
    "condition",
    "seed",
    "peak_speed",
    "least_power",
    "tip_clearance",
)


def _headlines(variant: Summary, summary: Summary) -> dict[str, float]:
    loads = {f"{LOADS[k].title}, design, kN m": v["design"] for k, v in variant["extremes"].items()}
    peaks = {title: variant[key]["value"] for key, title in _PEAKS.items() if variant[key]}
    lifetime = {
        _LIFETIME.get(key) or metric_label(key, summary).replace(" DEL", " lifetime DEL"): value
        for key, value in variant["lifetime"].items()
    }
    known = variant["production"]
    production = {title: known[key]["value"] for key, title in _PRODUCTION.items() if key in known}
    return loads | peaks | lifetime | production


def overview_table(summary: Summary) -> Table:
    """The judged controller after its baseline, without the parked cases."""
    columns = [_headlines(variant, summary) for variant in summary["variants"]]
    header = ["Figure", *(variant["name"] for variant in summary["variants"])]
    rows: list[list[object]] = []
    for title in columns[-1]:
        values = [column.get(title) for column in columns]
        rows.append([title, *values, *[format_change(values[-1], values[0])] * (len(values) > 1)])
    return header + ["Change"] * (len(columns) > 1), rows


def extremes_table(summary: Summary) -> Table:
    header = ["Load", "State", "Controller", "Characteristic (kN m)", "Factor", "Design (kN m)"]
    keys = ("characteristic", "factor", "design", "case", "condition", "seed")
    variants = summary["variants"]
    groups = [("operating", each["name"], each["extremes"]) for each in variants]
    groups.append(("parked", "any", variants[-1]["parked_extremes"]))
    rows: list[list[object]] = [
        [load.title, state, name, *(found[key][part] for part in keys)]
        for key, load in LOADS.items()
        for state, name, found in groups
        if key in found
    ]
    return [*header, "DLC", "Condition", "Seed"], rows


def cases_table(summary: Summary) -> Table:
    variants = summary["variants"]
    keys = [k for k in LOADS if any(k in case["loads"] for case in variants[-1]["cases"].values())]
    rows: list[list[object]] = []
    for name, load_case in LOAD_CASES.items():
        for variant in variants[-1:] if load_case.duty == "parked" else variants:
            if case := variant["cases"].get(name):
                loads = (case["loads"].get(key, {}).get("design") for key in keys)
                rows.append(
                    [f"{name} {load_case.title}", variant["name"], case["peak_speed"], *loads]
                )
    return ["DLC", "Controller", "Peak speed, %", *(LOADS[key].title for key in keys)], rows


def curve_table(summary: Summary) -> Table:
    rows: list[list[object]] = [
        [f"{at['wind']:.3g}", variant["name"], at["made"], at["steady"]]
        for variant in summary["variants"]
        for at in variant["production"]["curve"]
    ]
    return ["Mean wind, m/s", "Controller", "Power, % of rated", "Steady curve, % of rated"], rows


def shutdowns_table(summary: Summary) -> Table:
    rows: list[list[object]] = [
        [run["variant"], run["case"], run["condition"], run["seed"], stop["time"], stop["cause"]]
        for run in summary["runs"]
        for stop in run.get("shutdowns", [])
    ]
    return ["Controller", "DLC", "Condition", "Seed", "Time, s", "Cause"], rows


def runs_table(summary: Summary) -> Table:
    def cells(run: dict[str, Any]) -> list[object]:
        stops = "; ".join(
            f"{one['cause']} at {one['time']:g} s" for one in run.get("shutdowns", [])
        )
        loads = map(run.get("loads", {}).get, LOADS)
        error = " ".join((run["error"] or "").split())
        return [*map(run.get, _RUN_COLUMNS), *loads, stops, run["folder"], error]

    header = [*_RUN_COLUMNS, *LOADS, "shutdowns", "folder", "error"]
    return header, [cells(run) for run in summary["runs"]]


def verdict_lines(variant: Summary) -> list[str]:
    return [
        f"{'pass' if one['passed'] else 'FAIL'}  {one['criterion']}"
        + f": {one['found']}" * bool(one["found"])
        for one in variant["criteria"]
    ] or [NO_VERDICT]
