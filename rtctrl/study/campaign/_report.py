"""`report.html` of a campaign."""

import math
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from rtctrl.study.case._schema import CASE_FILE, Case
from rtctrl.study.report import _tables
from rtctrl.study.report._html import Page, legend_above, new_figure, plain
from rtctrl.study.report._labels import metric_label
from rtctrl.study.report._wording import DEL_CONVENTION, describe_estimates
from rtctrl.study.results._summary import Summary

_MOST_ROWS = 500
_MOST_PLOTS = 12
_AXES = {"wind": "Wind speed, m/s", "direction": "Wind direction, deg"}
_UNITS = {"wind": "m/s", "direction": "deg"}


def campaign_report(case: Case, summary: Summary, folder: Path) -> Page:
    runs = summary["runs"]
    counts = {axis: len({run[axis] for run in runs}) for axis in ("variant", *_AXES, "seed")}
    sizes = " x ".join(f"{count} {axis}{'s' * (count > 1)}" for axis, count in counts.items())
    engine = "the built-in simulator" if case.engine == "builtin" else "OpenFAST"
    page = Page(f"{case.name}: campaign", f"{sizes}, {case.duration:g} s each, in {engine}")
    if summary["failed"]:
        page.note(f"{summary['failed']} of {len(runs)} runs failed; they are listed below.", "bad")
    for warning in summary["warnings"]:
        page.note(warning)
    if summary["failed"] < len(runs):
        page.heading("Overall")
        page.table(*_tables.campaign_table(summary))
        page.text(f"{describe_estimates(summary)} {DEL_CONVENTION}")
        _add_conditions(page, summary, "wind" if counts["wind"] > 1 else "direction")
    if summary["failed"]:
        page.heading("Failed runs")
        page.table(
            ["Run", "Cause"],
            [[Path(run["folder"]).name, run["error"]] for run in runs if run["error"]][:_MOST_ROWS],
            "The same command tries them again. Each figure uses the seeds that finished in all "
            "of its conditions.",
        )
    page.heading("Case")
    page.text("runs.csv, beside this page, has one row for each run.")
    page.listing(f"{CASE_FILE}, which repeats this", (folder / CASE_FILE).read_text("utf-8"))
    return page


def _add_conditions(page: Page, summary: Summary, along: str) -> None:
    variants = summary["variants"]
    rows = [(variant["name"], one) for variant in variants for one in variant["conditions"]]
    keys = _tables.metric_keys([one["metrics"] for _, one in rows])
    keys = [k for k in keys if any(one["metrics"].get(k, {}).get("value") for _, one in rows)]
    if len(variants[0]["conditions"]) == 1 or not keys:
        return
    page.heading("By wind")
    across = "direction" if along == "wind" else "wind"
    for value in list(dict.fromkeys(one[across] for _, one in rows))[:_MOST_PLOTS]:
        caption = f"{across.capitalize()} {value:g} {_UNITS[across]}; bars are 95 % intervals."
        page.plot(_figure(summary, keys, along, across, value), caption)
    page.heading("Tables")
    for key in keys:
        _add_table(page, summary, key)


def _add_table(page: Page, summary: Summary, key: str) -> None:
    variants = summary["variants"]
    conditions = variants[0]["conditions"][:_MOST_ROWS]
    names, columns = _tables.estimate_columns(
        {
            variant["name"]: [one["metrics"].get(key, {}) for one in variant["conditions"]]
            for variant in variants
        }
    )
    labels = [f"{one['wind']:g} m/s from {one['direction']:g} deg" for one in conditions]
    caption = "summary.json has the rest." if len(conditions) == _MOST_ROWS else ""
    page.table([metric_label(key, summary), *names], zip(labels, *columns, strict=False), caption)


def _figure(summary: Summary, keys: list[str], along: str, across: str, value: float) -> Figure:
    rows = math.ceil(len(keys) / 3)
    figure, _ = new_figure(rows, 3, height=2.7 * rows + 0.4)
    for axis in figure.axes[len(keys) :]:
        axis.remove()
    for axis, key in zip(figure.axes, keys, strict=True):
        for variant in summary["variants"]:
            points = [
                (one[along], *map(one["metrics"].get(key, {}).get, ("value", "interval")))
                for one in sorted(variant["conditions"], key=lambda one: one[along])
                if one[across] == value
            ]
            x, y, interval = np.array(points, dtype=float).T
            label = plain(variant["name"])
            axis.errorbar(x, y, np.nan_to_num(interval), fmt=".-", lw=1.1, capsize=2, label=label)
        axis.set_title(metric_label(key, summary), fontsize=10)
        axis.set_xlabel(_AXES[along], fontsize=9)
    if len(summary["variants"]) > 1:
        legend_above(figure, figure.axes[0])
    return figure
