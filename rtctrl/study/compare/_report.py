"""`report.html` of a comparison."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from rtctrl.study.case._schema import CASE_FILE, Case
from rtctrl.study.report import _wording
from rtctrl.study.report._html import COLOURS, Page, legend_above, new_figure, plain
from rtctrl.study.report._labels import metric_label
from rtctrl.study.report._tables import compared_figures, comparison_table
from rtctrl.study.results._folder import REPORT_FILE
from rtctrl.study.results._summary import Summary
from rtctrl.study.run import _farm_plots, _plots
from rtctrl.study.run._recording import Recording
from rtctrl.study.run._report import has_spectra

_NOT_CHARTED = ("energy", "trips", "tracking_error")


def compare_report(
    case: Case, summary: Summary, runs: Mapping[str, tuple[Summary, Recording]], folder: Path
) -> Page:
    summaries = {label: one for label, (one, _) in runs.items()}
    traces = {label: one.traces for label, (_, one) in runs.items() if one.traces}
    baseline, first = next(iter(summaries.items()))
    kind = runs[baseline][1].kind
    winds = " or ".join(dict.fromkeys(one["wind"] for one in summaries.values()))
    subtitle = f"{_wording.describe_plant(case, first)}; {winds}"
    page = Page(f"{case.name}: comparison", subtitle)
    for warning in summary["warnings"]:
        page.note(warning)
    page.heading("Figures")
    caption = f"Changes are from {baseline}. {_wording.describe_span(summary)}"
    page.table(*comparison_table(summary), f"{caption} {_wording.DEL_CONVENTION}")
    page.plot(_changes_figure(summary), "One seed; rtctrl campaign gives confidence intervals.")
    if len(first["turbines"]) > 1:
        page.heading("Farm")
        page.plot(_farm_plots.total_power_figure(traces), "The farm's power.")
        page.plot(_turbines_figure(summaries), "Turbine by turbine.")
    page.heading("Time series")
    lines = {label: (one, 0) for label, one in traces.items()}
    caption = "T1. Statistics leave out the shaded start."
    page.plot(_plots.series_figure(lines, summary["start"], kind), caption)
    if all(has_spectra(summaries[label], one) for label, one in traces.items()):
        page.plot(_plots.spectra_figure(traces, kind), _wording.SPECTRA)
    page.heading("Runs")
    page.links({one["name"]: f"{one['folder']}/{REPORT_FILE}" for one in summary["variants"]})
    page.listing(f"{CASE_FILE}, which repeats this", (folder / CASE_FILE).read_text("utf-8"))
    return page


def _changes_figure(summary: Summary) -> Figure:
    baseline, *others = summary["variants"]
    bases = compared_figures(baseline)
    keys = [key for key, base in bases.items() if base and key not in _NOT_CHARTED]
    figure, axis = new_figure(height=1.2 + len(keys) * (0.12 + 0.17 * len(others)))
    thickness = 0.8 / len(others)
    for index, other in enumerate(others):
        ratios = [compared_figures(other).get(key, np.nan) / bases[key] for key in keys]
        bars = axis.barh(
            np.arange(len(keys)) - 0.4 + (index + 0.5) * thickness,
            100 * (np.array(ratios) - 1),
            thickness,
            color=COLOURS[(index + 1) % len(COLOURS)],
            label=plain(other["name"]),
        )
        axis.bar_label(bars, fmt="{:+z.1f}", padding=3, fontsize=8)
    axis.set_yticks(range(len(keys)), [metric_label(key, summary).split(",")[0] for key in keys])
    axis.invert_yaxis()
    axis.axvline(0, color="#555", linewidth=1)
    axis.use_sticky_edges = False
    axis.margins(x=0.1)
    axis.set_xlabel(f"Change from {plain(baseline['name'])}, %")
    legend_above(figure, axis)
    return figure


def _turbines_figure(summaries: Mapping[str, Summary]) -> Figure:
    first = next(iter(summaries.values()))
    loads = list(first["turbines"][0]["del"])[:3]
    figure, _ = new_figure(1 + len(loads), height=1.8 * (1 + len(loads)) + 0.6, sharex=True)
    for label, summary in summaries.items():
        turbines = summary["turbines"]
        rows = [[turbine["channels"]["GenPwr"]["mean"] for turbine in turbines]]
        rows += [[turbine["del"].get(name, np.nan) for turbine in turbines] for name in loads]
        numbers, size = np.arange(len(turbines)) + 1, 5 if len(turbines) <= 40 else 2
        for axis, values in zip(figure.axes, rows, strict=True):
            axis.plot(numbers, values, "o-", markersize=size, linewidth=0.7, label=plain(label))
    for axis, key in zip(figure.axes, ["power", *(f"del_{name}" for name in loads)], strict=True):
        axis.set_title(metric_label(key, first), fontsize=10, loc="left")
    figure.axes[-1].set_xlabel("Turbine")
    figure.axes[-1].xaxis.set_major_locator(MaxNLocator(nbins=20, integer=True))
    legend_above(figure, figure.axes[0])
    return figure
