"""The plots of runs: time series, spectra, the farm's map and its power."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from rtctrl.core._codes import MODE_NAMES
from rtctrl.fatigue._spectral import welch_spectrum
from rtctrl.files._channels import Channels
from rtctrl.study.report._html import COLOURS, new_figure, plain
from rtctrl.study.report._labels import metric_label
from rtctrl.study.results._summary import Summary
from rtctrl.study.run._traces import MOST_POINTS, Traces

# Channel: its label, and the factor from the file's unit to the label's.
_SERIES = {
    "RtVAvgxh": ("Rotor wind\nm/s", 1.0),
    "GenPwr": ("Power\nMW", 1e-3),
    "GenSpeed": ("Generator speed\nrpm", 1.0),
    "BldPitch1": ("Pitch\ndeg", 1.0),
    "TwrBsMyt": ("Tower base\nMN m", 1e-3),
    "RootMyb1": ("Blade root\nMN m", 1e-3),
    "PtfmPitch": ("Platform pitch\ndeg", 1.0),
}
_ESTIMATES = {"RtVAvgxh": ("WindEst", "estimated"), "GenPwr": ("AvailPwr", "available")}
_SPECTRA = {
    "TwrBsMyt": "Tower base, (kN m)²/Hz",
    "GenSpeed": "Generator speed, rpm²/Hz",
    "BldPitch1": "Pitch, deg²/Hz",
}
_MOST_LABELLED = 36  # turbines on a map


def series_figure(
    lines: Mapping[str, tuple[Traces, int]], start: float, supervised: bool = False
) -> Figure:
    """One line for each label, from the given turbine of the given run."""
    names = [name for name in _SERIES if all(name in run.names for run, _ in lines.values())]
    rows = len(names) + supervised
    figure, axes = new_figure(rows, height=1.45 * rows + 0.6, sharex=True)
    for axis, name in zip(axes, names, strict=False):
        label, factor = _SERIES[name]
        for text, (run, turbine) in lines.items():
            values = factor * run.channel(name)[turbine]
            axis.plot(run.time, values, linewidth=0.7, label=plain(text))
        if supervised and len(lines) == 1 and name in _ESTIMATES:
            estimate, word = _ESTIMATES[name]
            line = axis.plot(run.time, factor * run.channel(estimate)[0], lw=0.7, zorder=1.9)
            place = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
            axis.legend(line, [word], fontsize=8, frameon=False, borderpad=0, **place)
        axis.set_ylabel(label, fontsize=9)
        axis.ticklabel_format(axis="y", useOffset=False)
    if supervised:
        _draw_modes(axes[-1], lines)
    for axis in axes:
        axis.axvspan(0, start, color="#8a949e", alpha=0.12, linewidth=0)
        axis.margins(x=0)
    axes[-1].set_xlabel("Time, s")
    figure.align_ylabels()
    if len(lines) > 1:
        legend_above(figure, axes[0])
    return figure


def _draw_modes(axis: Any, lines: Mapping[str, tuple[Traces, int]]) -> None:
    for run, turbine in lines.values():
        axis.step(run.time, np.rint(run.channel("CtrlMode")[turbine]), where="post", linewidth=1.4)
    axis.set_yticks(range(len(MODE_NAMES)), MODE_NAMES, fontsize=8)
    axis.set_ylim(-0.5, len(MODE_NAMES) - 0.5)
    axis.set_ylabel("Supervisor", fontsize=9)


def legend_above(figure: Figure, axis: Any) -> None:
    """The labels of one axis as a legend for the whole figure."""
    handles, labels = axis.get_legend_handles_labels()
    columns = max(1, min(len(labels), 100 // (8 + max(map(len, labels)))))
    legend = figure.legend(handles, labels, loc="outside upper center", ncols=columns)
    legend.set_frame_on(False)
    for line in legend.get_lines():
        line.set_linewidth(2)


def spectra_figure(runs: Mapping[str, Traces]) -> Figure:
    figure, axes = new_figure(1, len(_SPECTRA), height=3.3)
    for axis, (name, title) in zip(axes, _SPECTRA.items(), strict=True):
        axis.set_title(title, fontsize=10)
        axis.set_xlabel("Frequency, Hz")
        for label, run in runs.items():
            frequency, density = welch_spectrum(run.at_full_rate(name), run.step, segment=100.0)
            shown = (frequency > 0) & (frequency <= 3.0)
            floor = max(1e-10 * density.max(), 1e-20)  # a still channel has no logarithm
            curve = np.maximum(density[shown], floor)
            axis.loglog(frequency[shown], curve, linewidth=1, label=plain(label))
        # Minor ticks and labels set as maths would take as long to draw as all the rest.
        axis.minorticks_off()
        axis.xaxis.set_major_formatter("{x:g}")
        axis.yaxis.set_major_formatter(lambda value, _: f"1e{math.log10(value):.0f}")
    if len(runs) > 1:
        legend_above(figure, axes[0])
    return figure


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
                axis.annotate(turbine["name"], place, (7, 5), textcoords="offset points", size=7)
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
    kept = slice(None, None, math.ceil(len(dispatch.time) / MOST_POINTS))
    time = dispatch.time[kept]
    target, made, free = (dispatch[n][kept] / 1000 for n in ("FarmTarget", "FarmPwr", "FarmUnctrl"))
    figure, (power, error) = new_figure(2, height=4.8, sharex=True)
    power.plot(time, free, color="#8a949e", linewidth=1, label="uncontrolled (estimate)")
    power.plot(time, made, color=COLOURS[0], linewidth=1, label="delivered")
    power.plot(time, target, color=COLOURS[1], linewidth=1, linestyle="--", label="demand")
    power.set_ylabel("Farm power, MW")
    error.plot(time, made - target, linewidth=0.8)
    # The start, before any set point has taken effect, would set the scale.
    reach = 1.1 * np.abs(made - target)[time > start].max(initial=1e-3)
    error.set_ylim(-reach, reach)
    error.set(xlabel="Time, s", ylabel="Delivered - demand, MW")
    for axis in (power, error):
        axis.axvspan(0, start, color="#8a949e", alpha=0.12, linewidth=0)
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
