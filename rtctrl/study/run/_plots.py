"""The plots of one turbine: time series and spectra."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from rtctrl.core._codes import MODE_NAMES
from rtctrl.fatigue._spectral import welch_spectrum
from rtctrl.study.report._html import fix_margins, legend_above, new_figure, plain, shade_transient
from rtctrl.study.run._traces import Traces
from rtctrl.turbine._description import Turbine

# Channel: its label, and the factor from the file's unit to the label's.
_SERIES = {
    "RtVAvgxh": ("Rotor wind\nm/s", 1.0),
    "GenPwr": ("Power\nMW", 1e-3),
    "GenSpeed": ("Generator speed\nrpm", 1.0),
    "GenTq": ("Generator torque\nkN m", 1.0),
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
_MARK = {"color": "#555", "linewidth": 0.8, "linestyle": "--"}


def series_figure(
    lines: Mapping[str, tuple[Traces, int]], start: float, kind: Turbine, supervised: bool = False
) -> Figure:
    """One line for each label, from the given turbine of the given run. `kind` is T1's."""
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
            _name_line(axis, line[0], word)
        if name == "GenSpeed":
            rated = axis.axhline(kind.rated_generator_speed * 30 / math.pi, **_MARK)
            _name_line(axis, rated, "rated")
        _widen_if_constant(axis)
        axis.set_ylabel(label, fontsize=9)
        axis.ticklabel_format(axis="y", useOffset=False)
    if supervised:
        _draw_modes(axes[-1], lines)
    for axis in axes:
        shade_transient(axis, start)
        axis.margins(x=0)
    axes[-1].set_xlabel("Time, s")
    if len(lines) > 1:
        figure.align_ylabels()
        legend_above(figure, axes[0])
    else:
        fix_margins(figure, left=1.15, top=0.25, gap=0.25)
        for axis in axes:
            axis.yaxis.set_label_coords(-0.09, 0.5)
    return figure


def _widen_if_constant(axis: Any) -> None:
    """Otherwise the rounding of a constant signal would fill the plot."""
    low, high = axis.get_ylim()
    if high - low < (reach := 0.01 * abs(high)):
        axis.set_ylim(low - reach, high + reach)


def _name_line(axis: Any, line: Any, word: str) -> None:
    place = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
    axis.legend([line], [word], fontsize=8, frameon=False, borderpad=0, **place)


def _draw_modes(axis: Any, lines: Mapping[str, tuple[Traces, int]]) -> None:
    for run, turbine in lines.values():
        axis.step(run.time, np.rint(run.channel("CtrlMode")[turbine]), where="post", linewidth=1.4)
    axis.set_yticks(range(len(MODE_NAMES)), MODE_NAMES, fontsize=8)
    axis.set_ylim(-0.5, len(MODE_NAMES) - 0.5)
    axis.set_ylabel("Supervisor", fontsize=9)


def spectra_figure(runs: Mapping[str, Traces], kind: Turbine) -> Figure:
    """1P and 3P are marked at the first run's mean speed."""
    speed = next(iter(runs.values())).at_full_rate("GenSpeed").mean()
    one_p = float(speed) / 60 / kind.drivetrain.gear_ratio
    marks = {"1P": one_p, "tower": kind.tower.frequency / math.tau}
    marks[f"{kind.rotor.blades}P"] = kind.rotor.blades * one_p
    figure, axes = new_figure(1, len(_SPECTRA), height=3.3)
    for axis, (name, title) in zip(axes, _SPECTRA.items(), strict=True):
        axis.set_title(title, fontsize=10, y=1.0)
        axis.set_xlabel("Frequency, Hz")
        for label, run in runs.items():
            frequency, density = welch_spectrum(run.at_full_rate(name), run.step, segment=100.0)
            shown = (frequency > 0) & (frequency <= 3.0)
            floor = max(1e-10 * density.max(), 1e-20)  # a still channel has no logarithm
            curve = np.maximum(density[shown], floor)
            axis.loglog(frequency[shown], curve, linewidth=1, label=plain(label))
        for word, mark in marks.items():
            if mark > 0.01:
                axis.axvline(mark, **_MARK)
                place = mark, 0.02 if word == "tower" else 0.9
                style = {"fontsize": 8, "rotation": 90, "ha": "right"}
                axis.text(*place, word, transform=axis.get_xaxis_transform(), **style)
        # Minor ticks and labels set as maths would take as long to draw as all the rest.
        axis.minorticks_off()
        axis.xaxis.set_major_formatter("{x:g}")
        axis.yaxis.set_major_formatter(lambda value, _: f"1e{math.log10(value):.0f}")
    if len(runs) > 1:
        legend_above(figure, axes[0])
    else:
        fix_margins(figure, left=0.55, top=0.3, gap=0.6)
    return figure
