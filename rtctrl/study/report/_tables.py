"""A summary's figures as tables, for the terminal and for reports."""

from collections.abc import Mapping
from typing import Any

from rtctrl.study.report._labels import metric_label
from rtctrl.study.report._numbers import format_cell, format_change
from rtctrl.study.results._summary import Summary

Estimate = Mapping[str, float | None]
Table = tuple[list[str], list[list[object]]]


def run_table(summary: Summary) -> Table:
    rows = [[metric_label(key, summary), value] for key, value in summary["metrics"].items()]
    return [summary["name"], "Value"], rows


def metric_keys(metrics: list[Mapping[str, Any]]) -> list[str]:
    """Every key that any of the runs has, in their order."""
    return list(dict.fromkeys(key for one in metrics for key in one))


def compared_figures(variant: Mapping[str, Any]) -> dict[str, float]:
    """A comparison of the first release has no peaks."""
    peaks = {f"peak_{name}": value for name, value in variant.get("peaks", {}).items()}
    return variant["metrics"] | peaks


def comparison_table(summary: Summary) -> Table:
    """One row per metric; each variant after the first also shows its change from it."""
    baseline, *others = summary["variants"]
    header = ["Metric", baseline["name"]]
    for other in others:
        header += [other["name"], "Change"]
    rows = []
    bases, *figures = map(compared_figures, summary["variants"])
    for key in metric_keys([bases, *figures]):
        row: list[object] = [metric_label(key, summary), bases.get(key)]
        for other in figures:
            row += [other.get(key), format_change(other.get(key), bases.get(key))]
        rows.append(row)
    return header, rows


def campaign_table(summary: Summary) -> Table:
    """Each variant over all conditions, with 95 % confidence intervals."""
    variants = summary["variants"]
    keys = metric_keys([variant["overall"] for variant in variants])
    names, columns = estimate_columns(
        {one["name"]: [one["overall"].get(key, {}) for key in keys] for one in variants}
    )
    labels = [_overall_label(key, summary) for key in keys]
    return ["Metric", *names], [list(row) for row in zip(labels, *columns, strict=True)]


def estimate_columns(variants: Mapping[str, list[Estimate]]) -> Table:
    """Headings and columns: each variant's values, and after the first its changes from that."""
    names: list[str] = []
    columns: list[list[object]] = []
    for index, (name, estimates) in enumerate(variants.items()):
        names.append(name)
        columns.append([_format_value(estimate) for estimate in estimates])
        if index:
            names.append("Change")
            columns.append([_format_change(estimate) for estimate in estimates])
    return names, columns


def _overall_label(key: str, summary: Summary) -> str:
    if key == "trips":
        return "Trips in a run"
    lifetime = summary["time_covered"] is not None and key.startswith("del_")
    return metric_label(key, summary).replace(" DEL", " lifetime DEL" if lifetime else " DEL")


def _format_value(estimate: Estimate) -> str:
    value, interval = format_cell(estimate.get("value")), estimate.get("interval")
    if interval is None:
        return value
    decimals = len(value.partition(".")[2])
    return f"{value} ± {interval:,.{decimals}f}".replace(",", " " if interval >= 1e4 else "")


def _format_change(estimate: Estimate) -> str | None:
    change, interval = estimate.get("change"), estimate.get("change_interval")
    if change is None:
        return None
    return f"{change:+z.1f} %" if interval is None else f"{change:+z.1f} ± {interval:.1f} %"
