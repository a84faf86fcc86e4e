"""The part of a design's summary and report that is about the further loops and the whole life."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from rtctrl.design._whole import Design
from rtctrl.design.lifetime._tuning import Lifetime
from rtctrl.design.synthesis._blade_loops import Harmonics
from rtctrl.design.synthesis._load_loops import SIDE_DAMPER, LoadLoop
from rtctrl.study.results._summary import Summary
from rtctrl.tuning._design_settings import DesignSettings

_ROUNDING = 1.01  # a shaped loop rests on its budget
_FIGURES = {
    "Fore-aft DEL, %": ("tower", "+.1f"),
    "Side-side DEL, %": ("side", "+.1f"),
    "Blade DEL, %": ("blade", "+.1f"),
    "Energy, %": ("power", "+.2f"),
    "Travel, deg/s": ("travel", ".2f"),
}
LIFE_COLUMNS = ("Over the life, against the baseline", *_FIGURES)
WIND_COLUMNS = ("Wind, m/s", "Share of the year, %", *_FIGURES)
LOOP_COLUMNS = ("Loop", "Predicted reduction of its DEL, %", "GM, dB", "PM, deg")
_LOOP_KEYS = ("reduction", "gain", "phase")


def summarise_loops(design: Design) -> list[Summary]:
    return [
        {"name": loop.name, "robust": loop.robust}
        | {
            key: x if loop.stable and math.isfinite(x) else None
            for key, x in zip(_LOOP_KEYS, (loop.reduction, *loop.margins), strict=True)
        }
        for loop in design.load_loops
    ]


def summarise_lifetime(life: Lifetime) -> Summary:
    ours, theirs = next(iter(life.options.values())).by_wind, life.baseline.by_wind
    winds = [
        {
            "wind": float(wind),
            "share": 100 * float(life.shares[at]),
            "travel": float(ours["travel"][at]),
        }
        | {
            key: 100 * float(ours[key][at] / theirs[key][at] - 1)
            for key in ("tower", "side", "blade", "power")
        }
        for at, wind in enumerate(life.winds)
    ]
    return {
        "options": [{"name": name, **life.changes(name)} for name in life.options],
        "winds": winds,
    }


def whole_failures(design: Design, settings: DesignSettings) -> list[str]:
    """What is missed beyond the limits of the operating points."""
    lines = [
        f"The {loop.name} loop {fault}."
        for loop in design.load_loops
        for fault in _loop_faults(design, loop, settings)
    ]
    if life := design.lifetime:
        lines += _missed_budgets(life, settings)
    return lines


def _loop_faults(design: Design, loop: LoadLoop, settings: DesignSettings) -> Iterator[str]:
    if not loop.robust:
        yield "breaks a stability limit" if loop.stable else "is unstable"
    if not loop.stable:
        return
    if loop.reduction < 0:
        yield f"raises the DEL that it is to lower, by {-loop.reduction:.1f} %"
    if loop.name == SIDE_DAMPER:
        if loop.effort > _ROUNDING * settings.ripple:
            yield f"moves power by {loop.effort:.3f} of rated, over {settings.ripple:g}"
    elif settings.ipc != "off":
        if loop.effort > _ROUNDING * settings.ipc_travel:
            yield f"takes pitch travel to {loop.effort:.2f} deg/s, over {settings.ipc_travel:g}"
        ipc, target = Harmonics(*loop.settings.values()), settings.blade_reduction
        least = min(point.problem.blade_reduction(point.loads, ipc) for point in design.points)
        if target is not None and least < target:
            yield f"lowers the blade DEL by {least:.1f} %, not {target:g} %"


def _missed_budgets(life: Lifetime, settings: DesignSettings) -> list[str]:
    summary, lines = summarise_lifetime(life), []
    own, worst = summary["options"][0], min(summary["winds"], key=lambda at: at["power"])
    budget = settings.travel if settings.ipc == "off" else settings.ipc_travel
    if -own["power"] > settings.energy:
        lines.append(
            f"{-own['power']:.2f} % of the annual energy is lost, over {settings.energy:g} %."
        )
    if -worst["power"] > settings.wind_energy:
        lines.append(
            f"{-worst['power']:.1f} % of the energy at {worst['wind']:g} m/s is lost, "
            f"over {settings.wind_energy:g} %."
        )
    if own["travel"] > 1.05 * budget:
        lines.append(
            f"The simulated pitch travel reaches {own['travel']:.2f} deg/s, over {budget:g}."
        )
    if next(iter(life.options.values())).by_wind["upset"].any():
        lines.append("The turbine stopped, or its oscillation guard fired, in a simulated run.")
    return lines


def _cells(figures: Mapping[str, Any]) -> list[str]:
    return [format(figures[key], form) for key, form in _FIGURES.values()]


def life_rows(summary: Mapping[str, Any]) -> list[list[str]]:
    return [[each["name"], *_cells(each)] for each in summary["lifetime"]["options"]]


def wind_rows(summary: Mapping[str, Any]) -> list[list[str]]:
    return [
        [f"{at['wind']:g}", f"{at['share']:.0f}", *_cells(at)]
        for at in summary["lifetime"]["winds"]
    ]


def loop_rows(summary: Mapping[str, Any]) -> list[list[str | None]]:
    return [
        [
            loop["name"].capitalize(),
            *(None if loop[key] is None else f"{loop[key]:.1f}" for key in _LOOP_KEYS),
        ]
        for loop in summary["loops"]
    ]
