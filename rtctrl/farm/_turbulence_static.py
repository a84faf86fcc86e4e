"""The static optimum of Jensen et al. (2016, section 2.3.1)."""

import math
from collections.abc import Callable
from typing import Annotated

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from pydantic import Field

from rtctrl.farm._added_turbulence import AddedTurbulence
from rtctrl.farm._farm import Farm
from rtctrl.farm._snapshot import SetPoints, Snapshot
from rtctrl.farm._strategy import Demand, RunningMean, Strategy, fill

Array = NDArray[np.float64]

_LEVELS = 100  # steps of the search between no power and the highest bound
_MOST_SWEEPS = 20
_SETTLING = 60.0  # s; the first plan rests on one report, and is replaced after this long


class TurbulenceStatic(Strategy):
    """Every `interval` seconds, finds the shares that add least turbulence in the mean wind.

    `minimum` is the least power of a turbine, as a share of rated.
    """

    def __init__(
        self,
        farm: Farm,
        interval: Annotated[float, Field(gt=0)] = 600.0,
        minimum: Annotated[float, Field(ge=0, le=1)] = 0.2,
    ) -> None:
        super().__init__(farm)
        self._interval, self._lowest = interval, minimum * farm.rated_power
        self._turbulence = AddedTurbulence(farm)
        self._wind = RunningMean(farm, interval)
        self._due = -math.inf
        self._plan = self._most = np.zeros(len(farm))

    def share(self, snapshot: Snapshot, demand: Demand) -> SetPoints:
        wind = self._wind.add(snapshot.wind_speed, snapshot.present)
        if snapshot.time >= self._due and demand.change < 0.0:
            wait = _SETTLING if self._due == -math.inf else self._interval
            self._due = snapshot.time + min(wait, self._interval)
            self._replan(wind, demand)
        if demand.absolute:
            return demand.share_power(base=self._plan, lowest=self._lowest)
        cut = 1.0 - self._plan / np.maximum(self._most, 1.0)
        return demand.share_change(base=-cut * demand.available)

    def _replan(self, wind: Array, demand: Demand) -> None:
        self._most = most = self.farm.wakes.available_power(wind) * demand.taking_part
        total = demand.power * (1.0 if demand.absolute else most.sum() / demand.available.sum())
        least = np.minimum(self._lowest, most)
        self._plan = minimise(
            lambda power: self._turbulence.caused(power, wind), total, least, most
        )


def minimise(cost: Callable[[Array], Array], total: float, least: Array, most: Array) -> Array:
    """Powers within bounds that sum to `total` at least `cost(power[turbine, option])`.

    The cost is concave, so a gradient method stops on a saddle. Dynamic programming does not: each
    sweep finds the best of all exchanges whose running balance stays within one turbine's range.
    For three turbines that is every exchange there is.
    """
    power = np.clip(fill(total, 0.0, np.ones(most.size), least, most), least, most)
    moves = np.arange(-_LEVELS, _LEVELS + 1) * most.max() / _LEVELS
    order = np.random.default_rng(0)
    for _ in range(_MOST_SWEEPS):
        options = power[:, None] + moves
        allowed = (options >= least[:, None] - 1e-3) & (options <= most[:, None] + 1e-3)
        costs = np.where(allowed, cost(np.maximum(options, 0.0)), np.inf)
        # Among equally good plans the nearest wins, so that set points do not wander.
        costs += 1e-9 * (moves / max(most.max(), 1.0)) ** 2
        chosen = _best_exchange(costs, order.permutation(most.size))
        if (chosen == _LEVELS).all():
            break
        power = power + moves[chosen]
    return power


def _best_exchange(costs: Array, order: NDArray[np.int64]) -> NDArray[np.int64]:
    """One column of `costs` per turbine; their offsets from the middle column sum to zero."""
    width = costs.shape[1]
    best = np.full(width + 2 * _LEVELS, np.inf)  # by running balance, padded on both sides
    best[2 * _LEVELS] = 0.0
    choices = np.empty(costs.shape, dtype=np.int64)
    for turbine in order:
        totals = sliding_window_view(best, width)[:, ::-1] + costs[turbine]
        choices[turbine] = totals.argmin(axis=1)
        best[_LEVELS:-_LEVELS] = totals[np.arange(width), choices[turbine]]
    chosen, balance = np.empty(len(order), dtype=np.int64), _LEVELS
    for turbine in order[::-1]:
        chosen[turbine] = choices[turbine, balance]
        balance -= chosen[turbine] - _LEVELS
    return chosen
