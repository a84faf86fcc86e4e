"""The slow half of `load-aware`: the mean share of each turbine that does least damage."""

from collections.abc import Sequence

import numpy as np
from scipy.interpolate import PchipInterpolator

from rtctrl._arrays import Array
from rtctrl.farm._farm import Farm
from rtctrl.farm._load_table import PARTS, FarmLoads, LoadTable
from rtctrl.farm._steady_wakes import OUTPUT, Flow, SteadyWakes
from rtctrl.farm.strategies._allocation import minimising
from rtctrl.farm.strategies._planning import Work
from rtctrl.wakes._geometry import Indices

_SLOPES = np.array(list(PARTS.values()))
_TRIED_OUTPUTS, _REFINEMENT = 8, 6
_TURBINES_AT_ONCE = 25
_FIRST_PASSES = 3
_MOVE_COST = 0.05  # per mean square change of the outputs: a new plan is itself a load cycle
_MOST_HEADROOM = 0.8  # share of the farm's spare power that headroom may tie down
_RESERVE_KEPT = 0.8  # of the farm's mean reserve by every turbine, per unit of headroom


class LoadPlan:
    """Each turbine's `outputs`, and the `flow` of the farm at those.

    `weights[turbine, part]` multiply damage. The cost is scaled so that a part counts by the
    relative change of the DEL that is equivalent to its damage in the whole farm.
    """

    def __init__(
        self,
        farm: Farm,
        tables: Sequence[LoadTable],
        weights: Array,
        headroom: float,
        minimum: float,
    ) -> None:
        self._farm, self._weights = farm, weights
        self._headroom, self._minimum = headroom, minimum
        self._tables, self._all = FarmLoads(tables), np.arange(len(farm))
        self._leverage = np.array([table.leverage for table in tables])
        self._passes = _FIRST_PASSES
        self.outputs = np.ones(len(farm))
        self.flow, self.is_ready = farm.wakes.solve(0.0), False
        farm.wakes.vary(self.flow, self._all[:1], OUTPUT, np.ones((1, 1)))  # compiles it now

    def updating(self, winds: Array, asked: float, absolute: bool) -> Work[None]:
        """Plan for the turbines' mean `winds`. `asked` is in W, or else a share of available."""
        wakes, outputs = self._farm.wakes, self.outputs
        for _ in range(self._passes):
            wind, flow = _match(wakes, winds, outputs)
            available = max(float(flow.available_power.sum()), 1.0)
            share = min(asked / available if absolute else asked, 1.0)
            if (outputs == 1.0).all():
                outputs = np.full(winds.size, share)
            least = np.full(winds.size, min(self._minimum, 0.9 * share))
            most = np.maximum(self._highest(flow, share, absolute), least)
            yield winds.size // 10
            present = wakes.solve(wind, outputs)
            outputs = yield from self._improving(wakes, present, share * available, (least, most))
        self._passes, self.is_ready = 1, True
        self.outputs, self.flow = outputs, wakes.solve(wind, outputs)

    def prices(self) -> tuple[Array, Array]:
        """The cost of variance in each turbine's thrust and power, as DEL^2 grows with variance."""
        loads = self._loads(self.flow)
        slopes = self._weights * loads ** (_SLOPES - 2.0) / (loads**_SLOPES).sum(axis=0)
        tower, blade, shaft = (slopes * self._leverage**2).T
        # Without any price on power, a turbine whose thrust hardly answers would swing without end.
        return tower + blade, shaft + 1e-5 * (tower + blade)

    def _highest(self, flow: Flow, share: float, absolute: bool) -> Array:
        """A turbine at its limit can neither ride out a lull nor make up for another's."""
        if not absolute:
            kept = min(_RESERVE_KEPT * self._headroom, 1.0) * (1.0 - share)
            return np.full(flow.wind.size, 1.0 - kept)
        lull = flow.wind * (1.0 - self._headroom * self._turbulence(flow))
        wanted = np.maximum(flow.available_power - self._farm.wakes.available_power(lull), 0.0)
        spare = _MOST_HEADROOM * (1.0 - share) * flow.available_power.sum()
        granted = wanted * min(spare / max(wanted.sum(), 1.0), 1.0)
        return 1.0 - granted / np.maximum(flow.available_power, 1.0)

    def _improving(
        self, wakes: SteadyWakes, present: Flow, total: float, bounds: tuple[Array, Array]
    ) -> Work[Array]:
        """Each turbine is tried alone at several outputs, for what that does to those behind it."""
        count, damage = len(self._all), self._loads(present) ** _SLOPES
        scale = self._weights / (_SLOPES * damage.sum(axis=0))
        tried = np.linspace(*bounds, _TRIED_OUTPUTS, axis=1)
        costs, powers = np.empty_like(tried), np.empty_like(tried)
        for batch in np.array_split(self._all, -(-count // _TURBINES_AT_ONCE)):
            flow, reached = (
                wakes.vary(present, batch, OUTPUT, tried[batch]),
                wakes.followers[batch, None],
            )
            added = self._loads(flow, reached) ** _SLOPES - damage[reached]
            costs[batch] = ((scale[reached] * added).sum(axis=-1) * (reached >= 0)).sum(axis=-1)
            powers[batch] = ((flow.power - present.power[reached]) * (reached >= 0)).sum(axis=-1)
            yield 4 * len(batch)
        tried, costs, powers = _refine(np.stack([tried, costs, powers]))
        costs += _MOVE_COST * (tried - present.state[OUTPUT][:, None]) ** 2 / count
        # What a turbine is worth to the farm: its own power, less what its wake takes.
        worth = np.maximum.accumulate(powers, axis=1) + present.power[:, None]
        best = yield from minimising(
            lambda options: _interpolate_rows(options, worth, costs),
            total,
            worth[:, 0],
            worth[:, -1],
            start=present.power,
        )
        return _interpolate_rows(best, worth, tried)

    def _turbulence(self, flow: Flow) -> Array:
        return np.hypot(self._farm.turbulence_intensity, flow.added_turbulence)

    def _loads(self, flow: Flow, turbines: Indices | None = None) -> Array:
        """DELs, [..., turbine, part]."""
        output = flow.power / np.maximum(flow.available_power, 1.0)
        point = flow.wind, self._turbulence(flow), output
        return self._tables.look_up(self._all if turbines is None else turbines, point)


def _match(wakes: SteadyWakes, winds: Array, outputs: Array) -> tuple[float, Flow]:
    """The free wind at which the model has the turbines' mean wind."""
    seen, wind = winds > 0.0, float(winds.max())
    for _ in range(3):
        wind *= winds.sum() / max(wakes.solve(wind, outputs).wind[seen].sum(), 0.1)
    return wind, wakes.solve(wind, outputs)


def _refine(values: Array) -> Array:
    """Between straight lines the optimum would always fall on an output that was tried."""
    fine = np.linspace(0, _TRIED_OUTPUTS - 1, _REFINEMENT * (_TRIED_OUTPUTS - 1) + 1)
    return PchipInterpolator(np.arange(_TRIED_OUTPUTS), values, axis=-1)(fine)


def _interpolate_rows(points: Array, grids: Array, values: Array) -> Array:
    return np.array([np.interp(*row) for row in zip(points, grids, values, strict=True)])
