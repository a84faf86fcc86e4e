"""Sentences that reports and the terminal share."""

from pathlib import Path

from rtctrl.study.case._schema import Case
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


def describe_wind(case: Case) -> str:
    wind = case.wind
    if wind.kind == "table":
        return "wind from a table"
    if wind.kind != "turbulent":
        return f"{wind.kind} wind of {wind.speed:g} m/s"
    intensity = 100 * wind.deviation / wind.speed
    return f"{wind.speed:g} m/s with {intensity:.1f} % turbulence, seed {case.seed}"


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
