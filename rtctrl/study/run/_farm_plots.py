"""The plots of a farm: its map, its power, its reserve and the turbines' set points."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from rtctrl.files._channels import Channels
from rtctrl.study.report._envelope import envelope
from rtctrl.study.report._html import COLOURS, legend_above, new_figure, plain, shade_transient
from rtctrl.study.report._labels import metric_label
from rtctrl.study.results._summary import Summary
from rtctrl.study.run._dispatch import Reserve, SetPointTally
from rtctrl.study.run._traces import Traces

_MOST_LABELLED = 36  # turbines on a map


def map_figure(summary: Summary, direction: float) -> Figure:
    """The farm from above, coloured by power and by the first two DELs."""
    turbines = summary["turbines"]
    layers = {"Mean power, kW": [turbine["channels"]["GenPwr"]["mean"] for turbine in turbines]}
    for name in list(turbines[0]["del"])[:2]:
        layers[metric_label(f"del_{name}", summary)] = [one["del"][name] for one in turbines]
    places = np.array([(turbine["x"], turbine["y"]) for turbine in turbines]) / 1000
    places -= places.min(axis=0)
    centre, reach = places.max(axis=0) / 2, max(0.7 * places.max(), 0.1)
    figure, axes = new_figure(1, len(layers), height=4.1)
    for axis, (title, values) in zip(np.atleast_1d(axes), layers.items(), strict=True):
        colours = "viridis" if title.startswith("Mean") else "magma_r"
        size = min(200, 9000 / len(turbines))
        dots = axis.scatter(*places.T, size, values, cmap=colours, edgecolors="#555", lw=0.4)
        figure.colorbar(dots, location="bottom", shrink=0.9).ax.tick_params(labelsize=8)
        if len(turbines) <= _MOST_LABELLED:
            for turbine, place in zip(turbines, places, strict=True):
                axis.annotate(
                    plain(turbine["name"]), place, (7, 5), textcoords="offset points", size=7
                )
        low, high = centre - reach, centre + reach
        axis.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal", xlabel="East, km")
        axis.set_title(title, fontsize=10)
        _draw_wind(axis, math.radians(direction))
    figure.axes[0].set_ylabel("North, km")
    return figure


def _draw_wind(axis: Any, bearing: float) -> None:
    middle, half = np.array([0.06, 0.94]), 0.055 * np.array([math.sin(bearing), math.cos(bearing)])
    arrow = {"arrowstyle": "-|>", "color": COLOURS[0], "linewidth": 1.5, "shrinkA": 0, "shrinkB": 0}
    axis.annotate("", middle - half, middle + half, "axes fraction", arrowprops=arrow)


def demand_figure(dispatch: Channels, start: float) -> Figure:
    """What the farm was asked for, against what it made and could have made."""
    time = dispatch.time
    target, made, free = (dispatch[name] / 1000 for name in ("FarmTarget", "FarmPwr", "FarmUnctrl"))
    figure, (power, error) = new_figure(2, height=4.8, sharex=True)
    power.plot(*envelope(time, free), color="#8a949e", linewidth=1, label="uncontrolled (estimate)")
    power.plot(*envelope(time, made), color=COLOURS[0], linewidth=1, label="delivered")
    power.plot(
        *envelope(time, target), color=COLOURS[1], linewidth=1, linestyle="--", label="demand"
    )
    power.set_ylabel("Farm power, MW")
    error.plot(*envelope(time, made - target), linewidth=0.8)
    # The start, before any set point has taken effect, would set the scale.
    reach = 1.1 * np.abs(made - target)[time > start].max(initial=1e-3)
    error.set_ylim(-reach, reach)
    error.set(xlabel="Time, s", ylabel="Delivered - demand, MW")
    for axis in (power, error):
        shade_transient(axis, start)
        axis.margins(x=0)
    figure.align_ylabels()
    legend_above(figure, power)
    return figure


def total_power_figure(runs: Mapping[str, Traces]) -> Figure:
    figure, axis = new_figure()
    for label, run in runs.items():
        axis.plot(run.time, run.total_power / 1000, linewidth=0.8, label=plain(label))
    axis.set(xlabel="Time, s", ylabel="Farm power, MW")
    axis.margins(x=0)
    if len(runs) > 1:
        legend_above(figure, axis)
    return figure


def reserve_figure(reserve: Reserve, start: float) -> Figure:
    figure, axis = new_figure(height=2.6)
    axis.plot(*envelope(reserve.time, reserve.held), linewidth=1, label="held")
    axis.plot(*envelope(reserve.time, reserve.aimed), "--", linewidth=1, label="aimed at")
    shade_transient(axis, start)
    axis.set(xlabel="Time, s", ylabel="Reserve, %")
    axis.margins(x=0)
    legend_above(figure, axis)
    return figure


def set_point_figure(tally: SetPointTally, summary: Summary) -> Figure:
    """One small plot for each of the first turbines."""
    count = min(len(tally.mean), tally.SHOWN)
    columns = min(count, 4)
    rows = math.ceil(count / columns)
    figure, _ = new_figure(rows, columns, height=1.5 * rows + 0.9, sharex=True)
    styles = {"available": "#8a949e", "delivered": COLOURS[0], "set point": COLOURS[1]}
    for turbine, axis in enumerate(figure.axes):
        axis.set_visible(turbine < count)
        for row, (label, colour) in enumerate(styles.items() if turbine < count else ()):
            values = tally.series.values(row, turbine) / 1e6
            axis.plot(tally.series.time, values, color=colour, linewidth=0.8, label=label)
        shade_transient(axis, summary["start"])
        axis.set_title(
            plain(summary["turbines"][min(turbine, count - 1)]["name"]), fontsize=9, loc="left"
        )
        axis.margins(x=0)
        if turbine:
            axis.sharey(figure.axes[0])
    figure.supxlabel("Time, s", fontsize=10)
    figure.supylabel("Power, MW", fontsize=10)
    legend_above(figure, figure.axes[0])
    return figure
