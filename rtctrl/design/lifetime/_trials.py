"""Many controllers on the same winds in the built-in simulator, and their figures over a life."""

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rtctrl._arrays import Array
from rtctrl.core._codes import PRODUCING
from rtctrl.core._parameters import Parameters
from rtctrl.design.synthesis._blade_loops import BLADE_SLOPE
from rtctrl.fatigue._damage import equivalent_load
from rtctrl.scenario._scenario import Controller, CoreController, Scenario, Site
from rtctrl.scenario._settings import WindSettings
from rtctrl.sim._engine import record
from rtctrl.sim.wind._course import prepared
from rtctrl.turbine._description import Turbine

TRANSIENT, DURATION = 60.0, 660.0  # s
LOADS = {"tower": "TwrBsMyt", "side": "TwrBsMxt", "blade": "RootMyb1"}
FIGURES = (*LOADS, "power", "travel", "peak_speed", "upset")


@dataclass(frozen=True)
class Outcome:
    """Each of FIGURES by wind: DELs in kN m, kW, deg/s, rpm, and 1 after a stop or the guard."""

    by_wind: Mapping[str, Array]
    slope: float

    def over(self, weights: Array) -> dict[str, float]:
        """The figures of a life in which each wind has this share of the time."""
        figures = {}
        for name, values in self.by_wind.items():
            order = _order(name, self.slope)
            total = np.sum(weights * values**order) ** (1 / order) if order < math.inf else None
            figures[name] = float(values[weights > 0].max() if total is None else total)
        return figures


def _order(name: str, slope: float) -> float:
    """Runs add up as this power of the figure."""
    orders = {"tower": slope, "side": slope, "blade": BLADE_SLOPE, "power": 1.0, "travel": 1.0}
    return orders.get(name, math.inf)


def run_figures(run: Mapping[str, Array], slope: float) -> Array:
    """FIGURES of one run of either engine."""
    kept = run["Time"] >= TRANSIENT
    span = float(np.ptp(run["Time"][kept]))

    def channel(name: str) -> Array:
        return np.ravel(run[name])[kept]

    loads = [equivalent_load(channel(LOADS[name]), _order(name, slope), span) for name in LOADS]
    mode = channel("CtrlMode") if "CtrlMode" in run else np.zeros(1)
    upset = mode.max() > PRODUCING or any(
        name in run and channel(name).any() for name in ("OscGuard", "OscLoops")
    )
    travel = np.abs(np.diff(channel("BldPitch1"))).sum() / span
    return np.array([*loads, channel("GenPwr").mean(), travel, channel("RotSpeed").max(), upset])


def gather(runs: Array, slope: float) -> Outcome:
    """From `runs[wind, seed, figure]`."""
    by_wind = {}
    for name, values in zip(FIGURES, np.moveaxis(runs, 2, 0), strict=True):
        order = _order(name, slope)
        mean = np.mean(values**order, axis=1) ** (1 / order) if order < math.inf else None
        by_wind[name] = values.max(axis=1) if mean is None else mean
    return Outcome(by_wind, slope)


class Trials:
    """Ten minutes at each wind and seed. The wind is made once."""

    def __init__(
        self, turbine: Turbine, winds: Sequence[WindSettings], seeds: Sequence[int], slope: float
    ) -> None:
        self._turbine, self._slope = turbine, slope
        site = (Site(turbine, CoreController(Parameters())),)
        # Each wind has seeds of its own, or all would share one lucky or unlucky gust.
        scenarios = [
            [
                Scenario(site, wind, duration=DURATION, output_step=0.1, seed=1000 * seed + at)
                for seed in seeds
            ]
            for at, wind in enumerate(winds)
        ]
        self._runs = [[(each, prepared(each)[0]) for each in row] for row in scenarios]

    def outcome(self, controller: Controller, winds: slice = slice(None)) -> Outcome:
        return gather(self.runs(controller, winds), self._slope)

    def runs(self, controller: Controller, winds: slice = slice(None)) -> Array:
        """[wind, seed, figure]"""
        site = (Site(self._turbine, controller),)
        runs = [
            [
                run_figures(record(replace(scenario, sites=site), wind=wind), self._slope)
                for scenario, wind in row
            ]
            for row in self._runs[winds]
        ]
        return np.array(runs)


def with_settings(parameters: Parameters, settings: Mapping[str, Any]) -> CoreController:
    """A quick copy with other values, by key. Unlike a controller file's, they are not checked."""
    changed = copy.copy(parameters)
    for key, value in settings.items():
        name = key.replace(".", "_")
        blank = getattr(changed, name)
        is_list = isinstance(blank, list)
        setattr(changed, name, [*value, *blank[len(value) :]] if is_list else type(blank)(value))
    return CoreController(changed)
