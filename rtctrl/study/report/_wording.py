"""Sentences that reports and the terminal share."""

from pathlib import Path

import numpy as np

from rtctrl.scenario._scenario import Scenario
from rtctrl.scenario._settings import IEC_EVENTS, History
from rtctrl.study.case._schema import Case, is_farm_deck
from rtctrl.study.results._summary import Summary

DEL_CONVENTION = (
    "DELs are peak-to-peak ranges at one equivalent cycle a second, from exact rainflow counting "
    "(ASTM E1049) with the residue as half cycles."
)
SPECTRA = (
    "Spectra of T1, by Welch's method. The lines mark the mean rotor speed (1P), the blade passing "
    "frequency and the tower's first fore-aft mode."
)


def describe_plant(case: Case, summary: Summary) -> str:
    """Turbines and engine, as in "3 x nrel5mw in FAST.Farm"."""
    kinds = [turbine["type"] for turbine in summary["turbines"]]
    counts = ", ".join(f"{kinds.count(kind)} x {kind}" for kind in dict.fromkeys(kinds))
    if case.engine == "builtin":
        engine = "the built-in simulator"
    else:
        engine = "FAST.Farm" if len(kinds) > 1 else "OpenFAST"
    return f"{counts if len(kinds) > 1 else kinds[0]} in {engine}"


def describe_wind(case: Case, scenario: Scenario) -> str:
    """The wind that really ran."""
    askew = f", {case.wind.yaw_error:g} deg off the rotor axis" * bool(case.wind.yaw_error)
    rising = f", inclined by {case.wind.inclination:g} deg" * bool(case.wind.inclination)
    return _describe_speed(case, scenario) + askew + rising


def _describe_speed(case: Case, scenario: Scenario) -> str:
    wind = scenario.wind
    if case.engine == "openfast" and is_farm_deck(case.openfast.deck):
        return f"the wind of {Path(str(case.openfast.deck)).name}"
    if case.wind.kind in IEC_EVENTS:
        return f"{wind.speed:g} m/s with the IEC event {case.wind.kind} at {wind.start:g} s"
    if wind.file:
        return f"the wind field {Path(wind.file).name}, with a mean of {wind.speed:.3g} m/s"
    if wind.kind == "turbulent":
        intensity = 100 * wind.deviation / wind.speed
        return f"{wind.speed:g} m/s with {intensity:.1f} % turbulence, seed {case.seed}"
    if wind.kind == "steady":
        return f"steady wind of {wind.speed:g} m/s"
    if wind.kind != "table":
        return f"{wind.speed:g} m/s with a {wind.kind} of {wind.change:+g} m/s at {wind.start:g} s"
    times = np.clip([0.0, *(row[0] for row in wind.table), case.duration], 0.0, case.duration)
    speeds, turns = wind.speed_at(times), wind.history(times)[:, History.TURN]
    turning = f", turning by {np.ptp(turns):.3g} deg" if np.ptp(turns) else ""
    return f"wind from a table, {speeds.min():.3g} to {speeds.max():.3g} m/s{turning}"


def describe_control(case: Case) -> str:
    strategy = f", strategy {Path(case.farm.strategy).name}" if case.has_farm_control else ""
    return f"controller {Path(case.controller.name).name}{strategy}"


def describe_span(summary: Summary) -> str:
    return f"Statistics cover {summary['start']:g} to {summary['end']:g} s."


def describe_estimates(summary: Summary) -> str:
    """How to read a campaign's overall figures."""
    sentences = []
    if summary["time_covered"] is not None:
        site, covered = summary["site"], 100 * summary["time_covered"]
        sentences.append(
            f"Winds are weighted by a Weibull distribution of mean {site['mean_wind']:g} m/s and "
            f"shape {site['weibull_shape']:g}. Their bins cover {covered:.0f} % of the year; "
            "the rest adds neither energy nor damage."
        )
    if len({run["seed"] for run in summary["runs"]}) > 1:
        sentences.append("After ± stands half the 95 % confidence interval over the seeds.")
    else:
        sentences.append("One seed gives no confidence intervals; add --seeds 1:6.")
    return " ".join(sentences)
