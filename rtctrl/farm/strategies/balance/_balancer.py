"""One dispatch interval of either mode, on a steady state. Every engine goes through this."""

from typing import NamedTuple

import numpy as np

from rtctrl._arrays import Array
from rtctrl.farm._steady_wakes import SteadyWakes
from rtctrl.farm.strategies.balance._exposure import ENERGY, POWER, steady_state
from rtctrl.farm.strategies.balance._ledger import Ledger
from rtctrl.farm.strategies.balance._paper import PaperController
from rtctrl.farm.strategies.balance._prices import best_outputs, price_level

# Fatigue is hardly worth evening out once it differs by less than this share of the farm's age
# at full load, or by less than a few intervals, where sampling noise dominates.
_SETTLED_SHARE_OF_AGE, _SETTLED_INTERVALS = 2e-5, 4.0
# Prices must not follow the weather, or budget is spent in whichever wind happens to blow.
_RESERVE_SHARE_OF_BUDGET, _RESERVE_INTERVALS = 0.004, 24.0


class Inflow(NamedTuple):
    """The free wind of one interval."""

    speed: float  # m/s
    direction: float  # rad
    turbulence: float


class Decision(NamedTuple):
    """States have the rows of `_exposure`, and a column per turbine."""

    output: Array  # each turbine's share of its available power
    free: Array  # the state without balancing
    balanced: Array  # the state with it, by the wake model
    handed: Array | None = None  # each turbine's change of power by the paper's ratios, W


class Balancer:
    """With a `paper` controller it is Zhao's method, and without one it is ours."""

    def __init__(
        self,
        ledger: Ledger,
        budget: float,
        horizon: float,
        deepest: float,
        paper: PaperController | None,
    ) -> None:
        self.ledger, self._budget, self._deepest, self._paper = ledger, budget, deepest, paper
        self._horizon = horizon  # s
        self._full = np.ones(len(ledger.farm))
        self._rated_power = float(ledger.farm.rated_power.sum())

    def decide(self, wakes: SteadyWakes, inflow: Inflow, seconds: float) -> Decision:
        """What each turbine is to make for the next `seconds`."""
        ledger = self.ledger
        free = self._state(wakes, inflow, self._full)
        settled = max(_SETTLED_SHARE_OF_AGE * ledger.seconds, _SETTLED_INTERVALS * seconds)
        if self._paper is None:
            return self._by_prices(wakes, inflow, free, seconds, settled)
        given, received = self._paper.decide(
            inflow.direction, free[POWER], ledger.coefficient(), settled / ledger.life
        )
        if not given.any():
            return Decision(self._full, free, free)
        output = 1.0 - given / np.maximum(free[POWER], 1.0)
        return Decision(output, free, self._state(wakes, inflow, output), received - given)

    def charge(self, free: Array, balanced: Array, seconds: float) -> None:
        """Book what an interval cost against the energy budget."""
        possible = float(free[POWER].sum())
        self.ledger.free_energy += seconds * possible
        self.ledger.lost_energy += seconds * (possible - float(balanced[POWER].sum()))

    def _by_prices(
        self, wakes: SteadyWakes, inflow: Inflow, free: Array, seconds: float, settled: float
    ) -> Decision:
        ledger, possible = self.ledger, float(free[POWER].sum())
        allowed = self._budget * (ledger.free_energy + seconds * possible)
        unspent = allowed - ledger.lost_energy
        if possible == 0.0 or allowed == 0.0:
            return Decision(self._full, free, free)
        behind = self._behind_plan()
        deviation = max(float(behind @ behind / behind.size) ** 0.5, 1e-9)
        reserve = max(
            _RESERVE_SHARE_OF_BUDGET * allowed,
            _RESERVE_INTERVALS * seconds * self._budget * self._rated_power,
        )
        gain = min(price_level(unspent, reserve) / deviation, 1.0 / settled)
        costs = ledger.weights * (behind * (gain * self._rated_power / behind.size))
        costs[ENERGY] -= 1.0
        wind = (inflow.speed, inflow.turbulence)
        output = best_outputs(wakes.geometry, wakes.tables, wind, free, costs, self._deepest)
        balanced = self._state(wakes, inflow, output)
        if seconds * (possible - float(balanced[POWER].sum())) > unspent:
            return Decision(self._full, free, free)
        return Decision(output, free, balanced)

    def _behind_plan(self) -> Array:
        """Each turbine's excess of fatigue over a plan that takes it evenly to zero at the horizon.

        Prices that follow this stay constant in time, as they do in the cheapest way to get there.
        Prices that followed the excess itself would first spare turbines that must yield later.
        The unit is seconds at full load.
        """
        ledger = self.ledger
        fatigue = ledger.coefficient()
        excess = fatigue - fatigue.sum() / fatigue.size
        if ledger.began is None:
            ledger.began, ledger.first_excess = ledger.seconds, excess
        left = max(1.0 - (ledger.seconds - ledger.began) / self._horizon, 0.0)
        return (excess - left * ledger.first_excess) * ledger.life

    @staticmethod
    def _state(wakes: SteadyWakes, inflow: Inflow, output: Array) -> Array:
        return steady_state(wakes.geometry, wakes.tables, inflow.speed, inflow.turbulence, output)
