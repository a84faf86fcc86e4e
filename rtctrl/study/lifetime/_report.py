"""The report of a lifetime study, drawn from its summary."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rtctrl._arrays import Array
from rtctrl.study.case._schema import Case
from rtctrl.study.report._html import COLOURS, Page, new_figure

Rows = list[dict[str, Any]]

_MODES = {
    "wakes": "balanced by the wake model",
    "paper": "balanced along rows and diagonals, as by Zhao et al.",
    "conventional": "conventional control",
}
_DEFINITIONS = {
    "fatigue": "Fatigue coefficient (Zhao's eq. 27)",
    "power_fatigue": "Power fatigue (eq. 25)",
    "equivalent_load_kn": "Equivalent thrust load, kN (eq. 26)",
}


def lifetime_report(case: Case, summary: dict[str, Any]) -> Page:
    years, turbines, metrics = summary["years"], summary["turbines"], summary["metrics"]
    scope = f"{len(turbines)} turbines over {len(years)} years, {_MODES[summary['mode']]}"
    page = Page(case.name, scope)
    if case.description:
        page.text(case.description)
    for note in summary["warnings"]:
        page.note(note)
    page.cards(
        {
            "Deviation, conventional": metrics["conventional_fatigue_deviation"],
            "Deviation, this study": metrics["fatigue_deviation"],
            "Times lower": f"{metrics['deviation_ratio']:.1f}",
            "Loss, balanced years": f"{metrics['loss_balanced_years']:.2f} %",
            "Loss, all years": f"{metrics['loss_all_years']:.2f} %",
        }
    )
    page.heading("Fatigue across the farm")
    page.plot(_maps(turbines), "Each turbine's fatigue coefficient less the mean of its map.")
    page.heading("Over the years")
    page.plot(_history(years), "Loss is against conventional control in the same wind.")
    page.table(
        ["Year", "Control", "Mean", "Deviation", "Conventional deviation", "GWh", "Loss, %"],
        [_year_cells(year) for year in years],
    )
    page.heading("Three definitions of fatigue")
    page.table(
        ["Definition", "Conventional mean", "Deviation, %", "This study's mean", "Deviation, %"],
        [
            [title, *_spread(turbines, f"conventional_{key}"), *_spread(turbines, key)]
            for key, title in _DEFINITIONS.items()
        ],
        "Deviations are across the farm, in per cent of the mean. Only the first is balanced.",
    )
    return page


def _column(rows: Rows, key: str) -> Array:
    return np.array([row[key] for row in rows])


def _spread(turbines: Rows, key: str) -> tuple[float, float]:
    values = _column(turbines, key)
    return float(values.mean()), float(100 * values.std() / (values.mean() or 1.0))


def _year_cells(year: dict[str, Any]) -> list[object]:
    keys = ("mean", "deviation", "conventional_deviation", "energy_gwh")
    control = "balanced" if year["balanced"] else "conventional"
    loss = f"{year['energy_loss_percent']:.2f}"
    return [year["year"], control, *(year[key] for key in keys), loss]


def _maps(turbines: Rows) -> Figure:
    titles = {
        "fatigue_before": "Before balancing",
        "conventional_fatigue": "At the end, conventional",
        "fatigue": "At the end, this study",
    }
    east, north = ((axis - axis.min()) / 1e3 for axis in (_column(turbines, k) for k in "xy"))
    excess = {key: _column(turbines, key) - _column(turbines, key).mean() for key in titles}
    limit = max(float(np.abs(values).max()) for values in excess.values()) or 1.0
    figure, axes = new_figure(1, 3, height=3.0)
    size = min(9000 / len(turbines), 200)
    for axis, (key, title) in zip(axes, titles.items(), strict=True):
        dots = axis.scatter(east, north, size, excess[key], cmap="RdBu_r", vmin=-limit, vmax=limit)
        dots.set(edgecolor="#8a949e", linewidth=0.5)
        axis.set(title=title, xlabel="East, km")
        axis.set_aspect("equal", adjustable="datalim")
        axis.margins(0.08)
    axes[0].set_ylabel("North, km")
    figure.colorbar(dots, ax=axes, label="Fatigue above the mean")
    return figure


def _history(years: Rows) -> Figure:
    figure, axes = new_figure(1, 3, height=3.0)
    ends = _column(years, "year")
    for axis, key in zip(axes, ("mean", "deviation"), strict=False):
        axis.plot(ends, _column(years, f"conventional_{key}"), ".--", color=COLOURS[1])
        axis.plot(ends, _column(years, key), ".-", color=COLOURS[0])
        axis.set_title(f"{key.capitalize()} of fatigue")
        axis.set_ylim(bottom=0)
    axes[0].legend(["Conventional", "This study"], frameon=False)
    axes[2].bar(ends, _column(years, "energy_loss_percent"))
    axes[2].set_title("Energy lost, %")
    for axis in axes:
        axis.set_xlabel("Year")
        axis.xaxis.set_major_locator(MaxNLocator(nbins=8, integer=True))
    return figure
