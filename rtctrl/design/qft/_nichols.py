"""Nichols charts of templates, bounds and the nominal open loop."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from rtctrl.design.qft._bounds import Bound
from rtctrl.design.qft._plant_set import PlantSet
from rtctrl.design.qft._response import System, decibels, frequencies, nichols_phase, respond

COLOURS = colormaps["tab10"]
SHADED_DB = 1.5


def plot_templates(plants: PlantSet, omega: ArrayLike, axes: Axes | None = None) -> Axes:
    """Draw the template at each frequency, with a ring around the nominal plant."""
    axes = _chart(axes)
    grid = frequencies(omega)
    for index, template in enumerate(plants.templates(grid).T):
        colour = COLOURS(index % COLOURS.N)
        phase, gain = nichols_phase(template), decibels(template)
        axes.plot(phase, gain, ".", color=colour, label=f"{grid[index]:.3g}")
        axes.plot(phase[plants.nominal], gain[plants.nominal], "o", color=colour, fillstyle="none")
    axes.legend(title="rad/s", fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    return axes


def plot_nichols(
    bounds: Sequence[Bound], loop: System | None = None, axes: Axes | None = None
) -> Axes:
    """Draw bounds, shaded on their forbidden side, and the nominal open `loop` if given.

    The loop's marker at a design frequency has the colour of that frequency's bound.
    """
    axes = _chart(axes)
    for index, bound in enumerate(bounds):
        colour = COLOURS(index % COLOURS.N)
        if bound.excess_db.min() < 0 < bound.excess_db.max():
            grid = bound.phase_deg, bound.gain_db, bound.excess_db
            axes.contour(*grid, levels=[0], colors=[colour], linewidths=1.2)
            axes.contourf(*grid, levels=[0, SHADED_DB], colors=[colour], alpha=0.15)
        at = np.full(1, np.nan) if loop is None else respond(loop, np.array([bound.omega]))[0]
        label = f"{bound.omega:.3g}" + (" (no room)" if bound.excess_db.min() > 0 else "")
        axes.plot(
            nichols_phase(at), decibels(at), "o", color=colour, mec="k", zorder=3, label=label
        )
    if bounds:
        if loop is not None:
            _draw_loop(axes, loop, [bound.omega for bound in bounds])
        axes.set_ylim(bounds[0].gain_db[0], bounds[0].gain_db[-1])
        axes.legend(title="rad/s", fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    axes.plot(-180, 0, "r+")
    return axes


def _draw_loop(axes: Axes, loop: System, omega: list[float]) -> None:
    response = respond(loop, np.geomspace(min(omega) / 5, max(omega) * 5, 1200))[0]
    phase = nichols_phase(response)
    # Lift the pen where the curve leaves one edge of the sheet for the other.
    phase[1:][np.abs(np.diff(phase)) > 180] = np.nan
    axes.plot(phase, decibels(response), color="k", linewidth=1.2)


def _chart(axes: Axes | None) -> Axes:
    if axes is None:
        from matplotlib import pyplot  # chooses a window system, which reports do not need

        axes = pyplot.subplots(layout="constrained")[1]
    axes.set(xlabel="Phase (deg)", ylabel="Gain (dB)", xlim=(-360, 0), xticks=range(-360, 1, 90))
    axes.grid(alpha=0.3)
    return axes
