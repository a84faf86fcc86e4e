"""Wake steering in the report: the flow from above, the offsets, the gain and the loads."""

import math

import numpy as np
from matplotlib.figure import Figure

from rtctrl._arrays import Array
from rtctrl.farm._farm import Farm
from rtctrl.farm._flow_field import wind_at
from rtctrl.study.report._html import Page, legend_above, new_figure, plain, shade_transient
from rtctrl.study.report._labels import metric_label
from rtctrl.study.results._summary import Summary
from rtctrl.study.run._dispatch import SetPointTally

_PIXELS = 40_000
_MARGIN, _WAKE_SHOWN = 1.5, 5.0  # diameters around the farm, and behind it
_MOST_LINES = 8


def add_steering(page: Page, summary: Summary, farm: Farm, tally: SetPointTally) -> None:
    page.heading("Wake steering")
    turbines, gained = summary["turbines"], summary.get("against_no_control")
    if gained:
        page.cards({"Power against no steering": f"{gained['power']:+.1f} %"})
    else:
        page.text("To measure the gain and the cost in loads, run this case with rtctrl compare.")
    page.plot(
        _flow_figure(farm, tally.last_yaw),
        "The steady wind at hub height by the dispatcher's learned model, with the last offsets. "
        "It is not the plant's own flow.",
    )
    caption = "Offsets are anticlockwise seen from above."
    if len(turbines) > _MOST_LINES:
        caption += f" The first {_MOST_LINES} turbines are drawn, and the table has all."
    page.plot(_offset_figure(tally, summary), caption)
    header = ["Turbine", "Mean offset, deg"]
    rows = [
        [one["name"], yaw] for one, yaw in zip(turbines, np.degrees(tally.mean_yaw), strict=True)
    ]
    if gained:
        keys = list(gained["turbines"][0])
        header += [f"{metric_label(key, summary).partition(',')[0]}, %" for key in keys]
        for row, changes in zip(rows, gained["turbines"], strict=True):
            row += [None if changes[key] is None else f"{changes[key]:+.1f}" for key in keys]
    against = "Changes are from a second run on the same wind without farm control."
    page.table(header, rows, against if gained else "")


def _flow_figure(farm: Farm, yaw: Array) -> Figure:
    assert farm.belief is not None
    direction, diameter = farm.wind_direction, float(farm.diameter.max())
    downwind = -np.array([math.sin(direction), math.cos(direction)])
    places = farm.positions - farm.positions.min(axis=0)
    ends = np.vstack([places, places + _WAKE_SHOWN * diameter * downwind])
    low, high = ends.min(axis=0) - _MARGIN * diameter, ends.max(axis=0) + _MARGIN * diameter
    pixel = math.sqrt(np.prod(high - low) / _PIXELS)
    grid = np.meshgrid(*(np.arange(a, b, pixel) for a, b in zip(low, high, strict=True)))
    points = np.column_stack([each.ravel() for each in grid])
    flow = farm.wakes.solve(farm.belief.speed.value, yaw=yaw)
    wind = wind_at(farm.wakes, flow, places, direction, points).reshape(grid[0].shape)
    # The longer side lies along the page.
    is_tall = bool(np.diff(high - low)[0] > 0)
    order = slice(None, None, -1 if is_tall else 1)
    figure, axis = new_figure(height=float(1.6 + 6.0 * (high - low).min() / (high - low).max()))
    x, y = (each / 1000 for each in grid[order])
    mesh = axis.pcolormesh(x, y, wind, cmap="Blues_r", rasterized=True)
    figure.colorbar(mesh, label="Wind, m/s", shrink=0.8)
    for place, size, heading in zip(places, farm.diameter, direction - yaw, strict=True):
        half = 0.5 * size * np.array([math.cos(heading), -math.sin(heading)])
        axis.plot(*np.transpose([place - half, place + half])[order] / 1000, color="black", lw=2)
    across, up = ["East, km", "North, km"][order]
    axis.set(xlabel=across, ylabel=up, aspect="equal")
    axis.grid(False)
    if is_tall:  # turned, and not mirrored
        axis.invert_xaxis()
    return figure


def _offset_figure(tally: SetPointTally, summary: Summary) -> Figure:
    figure, axis = new_figure(height=2.6)
    for index, turbine in enumerate(summary["turbines"][:_MOST_LINES]):
        offsets = np.degrees(tally.series.values(tally.YAW, index))
        axis.plot(tally.series.time, offsets, linewidth=1, label=plain(turbine["name"]))
    shade_transient(axis, summary["start"])
    axis.set(xlabel="Time, s", ylabel="Yaw offset, deg")
    axis.margins(x=0)
    legend_above(figure, axis)
    return figure
