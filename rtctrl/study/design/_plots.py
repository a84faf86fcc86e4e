"""The figures of a design report."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from rtctrl._arrays import Complexes
from rtctrl.design._whole import Design
from rtctrl.design.qft._bounds import bounds
from rtctrl.design.qft._nichols import plot_nichols
from rtctrl.design.qft._response import decibels
from rtctrl.design.synthesis._assessment import Assessment
from rtctrl.design.synthesis._fatigue_target import sensitivity_per_decade
from rtctrl.design.synthesis._limits import SENSITIVITY_PEAK
from rtctrl.design.synthesis._schedule import Pair
from rtctrl.design.synthesis._turbine_loops import MOMENT, OMEGA, SPEED
from rtctrl.study.report._html import COLOURS, new_figure

_FREQUENCY = "Frequency (rad/s)"
_BASELINE, _LIMIT, _OURS = COLOURS[6], COLOURS[1], COLOURS[0]
_TOWER_MULTIPLES = (0.03, 0.1, 0.3, 0.6, 1.0, 1.4)
_THREE_P_MULTIPLES = (1.0, 2.0)


def sensitivity(point: Assessment) -> Figure:
    problem = point.problem
    figure, (left, right) = new_figure(1, 2)
    ours = problem.loops.spectra(*point.pair.responses)[0][MOMENT, 0]
    left.loglog(OMEGA, problem.spectrum / 1e12, color=_BASELINE, label="Baseline")
    left.loglog(OMEGA, ours / 1e12, color=_OURS, label="This controller")
    top = problem.spectrum.max() / 1e12
    left.set(ylabel="Tower base moment, (MN m)²/Hz", ylim=(top / 1e4, 3 * top))
    left.legend()
    density = sensitivity_per_decade(problem.spectrum, problem.settings.slope)
    right.semilogx(OMEGA, density, color=_BASELINE)
    right.set_ylabel("% of DEL per % of spectrum, per decade")
    for axes in (left, right):
        axes.axvspan(*problem.band, color=_LIMIT, alpha=0.1, linewidth=0)
        axes.set(xlabel=_FREQUENCY, xlim=(0.02, OMEGA[-1]))
    return figure


def trade_off(design: Design) -> Figure:
    figure, axes = new_figure(height=3.0)
    point = design.featured
    axes.plot(*np.transpose(design.trade_off), "o-", color=_OURS, label="Best found")
    axes.plot(point.travel, point.predicted, "*", color=COLOURS[2], ms=15, label="This controller")
    travel = np.degrees(point.problem.baseline_loads.pitch_travel[0])
    axes.plot(travel, 0, "s", color=_BASELINE, label="Baseline")
    axes.axhline(point.problem.settings.reduction, color=_LIMIT, linestyle="--", label="Target")
    axes.set(xlabel="Pitch travel (deg/s)", ylabel="Predicted cut in tower DEL (%)", xlim=(0, None))
    axes.legend(loc="lower right")
    return figure


def load_loops(design: Design) -> Figure:
    figure, panels = new_figure(1, len(design.load_loops))
    for axes, loop in zip(np.ravel(panels), design.load_loops, strict=True):
        sensitivity = -decibels(1 + loop.open_loops)
        axes.fill_between(
            loop.omega,
            sensitivity.min(axis=0),
            sensitivity.max(axis=0),
            color=_OURS,
            alpha=0.25,
            linewidth=0,
        )
        axes.plot(loop.omega, sensitivity[0], color=_OURS, label="Nominal")
        axes.axhline(20 * np.log10(SENSITIVITY_PEAK), color=_LIMIT, linestyle="--", label="Limit")
        axes.set(xlabel=_FREQUENCY, ylabel="Sensitivity (dB)", ylim=(-30, 8))
        axes.set_xlim(loop.omega[0] / 2, loop.omega[-1] / (2 if loop.omega[0] < 0 else 6))
        axes.set_title(loop.name.capitalize(), fontsize=10)
        axes.legend(loc="lower right")
    return figure


def closed_loops(point: Assessment) -> Figure:
    problem = point.problem
    figure, panels = new_figure(1, 3)

    def responses(pair: Pair) -> list[Complexes]:
        outputs, pitch = problem.loops.wind_responses(*pair.responses)
        return [outputs[MOMENT], outputs[SPEED], pitch]

    limits = problem.tower_limit(point.change_db), *problem.performance
    titles = "Tower moment, N m per m/s", "Generator speed, rad/s per m/s", "Pitch, rad per m/s"
    every = panels, titles, limits, responses(problem.baseline), responses(point.pair)
    for axes, title, limit, baseline, ours in zip(*every, strict=True):
        top = max(decibels(baseline[0]).max(), decibels(ours[0]).max())
        most = decibels(limit.most[0])
        axes.semilogx(OMEGA, decibels(ours[1:]).T, color=_OURS, alpha=0.1, linewidth=0.7)
        axes.semilogx(OMEGA, decibels(baseline[0]), color=_BASELINE, label="Baseline")
        axes.semilogx(OMEGA, decibels(ours[0]), color=_OURS, label="This controller")
        shown = np.where(most < top + 100, most, np.nan)
        axes.semilogx(OMEGA, shown, "--", color=_LIMIT, linewidth=2, label="Limit")
        axes.set(xlabel=_FREQUENCY, ylim=(top - 40, top + 12))
        axes.set_title(title, fontsize=10)
    panels[0].set(
        ylabel="Gain (dB over 1 in these units)", xlim=np.multiply(problem.band, (0.2, 3))
    )
    panels[2].legend(loc="lower left")
    return figure


def controllers(design: Design) -> Figure:
    figure, (gains, phases) = new_figure(2, 2, height=5.0, sharex=True)
    colours = colormaps["viridis"](np.linspace(0, 0.9, len(design.points)))
    for point, colour in zip(design.points, colours, strict=True):
        for gain, phase, response in zip(gains, phases, point.pair.responses, strict=True):
            if response.any():
                gain.semilogx(OMEGA, decibels(response), color=colour, lw=1.1)
                angle = np.degrees(np.unwrap(np.angle(response)))
                phase.semilogx(OMEGA, angle, color=colour, lw=1.1, label=f"{point.wind_speed:.1f}")
    gains[0].set_title("Speed controller, rad per rad/s", fontsize=10)
    gains[1].set_title("Tower damper, rad per m/s²", fontsize=10)
    gains[0].set_ylabel("Gain (dB)")
    phases[0].set(xlabel=_FREQUENCY, ylabel="Phase (deg)")
    phases[1].set_xlabel(_FREQUENCY)
    figure.legend(*phases[0].get_legend_handles_labels(), title="m/s", loc="outside right upper")
    return figure


def nichols(point: Assessment) -> Figure:
    figure, panels = new_figure(1, 2, height=4.4)
    wanted = np.r_[
        point.problem.turbine.tower.frequency * np.array(_TOWER_MULTIPLES),
        point.problem.loops.three_p * np.array(_THREE_P_MULTIPLES),
    ]
    omega = np.unique(OMEGA[np.searchsorted(OMEGA[:-1], wanted)])
    pair, titles = (point.pair.speed, point.pair.damper), ("Speed loop", "Damper loop")
    for axes, title, limits, ours in zip(panels, titles, point.specifications, pair, strict=True):
        plot_nichols(bounds(limits, omega, (-50, 30)), limits[0].plants.systems[0] * ours, axes)
        axes.set_title(title, fontsize=10)
    panels[0].get_legend().remove()
    return figure
