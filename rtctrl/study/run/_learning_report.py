"""What the dispatcher learned of wind and wakes, in the report."""

import math

import numpy as np
from matplotlib.figure import Figure

from rtctrl.files._channels import Channels
from rtctrl.study.report._html import COLOURS, Page, new_figure
from rtctrl.study.results._summary import Summary

# Channel of the dispatch log: the key in the summary, and the label.
_LEARNED = {
    "EstSpeed": ("speed", "Free wind, m/s"),
    "EstDir": ("direction", "Direction, deg"),
    "EstTI": ("intensity", "Turbulence intensity"),
    "EstDepth": ("depth", "Factor on wake depth"),
    "EstRecov": ("recovery", "Factor on wake recovery"),
    "EstDefl": ("deflection", "Factor on deflection by yaw"),
}
_NOTABLE_BIAS = 3.0  # deg
_MOST_POINTS = 2000


def add_learning(page: Page, summary: Summary, dispatch: Channels) -> None:
    learned = summary["learned"]
    page.heading("What the dispatcher learned")
    odds = ", ".join(f"{name} {100 * p:.0f} %" for name, p in learned["models"].items())
    page.text(
        f"At the end, the wake models had these probabilities: {odds}. The three factors are those "
        "of the likeliest model, on its published constants."
    )
    rows = ([label, *learned[key].values()] for key, label in _LEARNED.values())
    page.table(["At the end", "Estimate", "Standard deviation"], rows)
    page.plot(_figure(dispatch), "The bands are one standard deviation to each side.")
    vanes = zip(summary["turbines"], learned["vane_bias"], strict=True)
    if odd := [f"{t['name']} ({bias:+.1f} deg)" for t, bias in vanes if abs(bias) > _NOTABLE_BIAS]:
        page.note(
            f"These vanes read clockwise of the others, and were corrected: {', '.join(odd)}."
        )


def _figure(dispatch: Channels) -> Figure:
    figure, axes = new_figure(len(_LEARNED), height=8.2, sharex=True)
    shown = slice(None, None, max(len(dispatch.time) // _MOST_POINTS, 1))
    for axis, (channel, (_, label)) in zip(axes, _LEARNED.items(), strict=True):
        time, value, band = (
            x[shown] for x in (dispatch.time, dispatch[channel], dispatch[f"{channel}SD"])
        )
        if channel == "EstDir":  # one line through north
            value = np.unwrap(value, period=360)
            value -= 360 * math.floor((np.median(value) + 20) / 360)
        axis.fill_between(time, value - band, value + band, color=COLOURS[0], alpha=0.2, lw=0)
        axis.plot(time, value, color=COLOURS[0], linewidth=1)
        axis.set_title(label, fontsize=9, loc="left")
        axis.margins(x=0)
    axes[-1].set_xlabel("Time, s")
    return figure
