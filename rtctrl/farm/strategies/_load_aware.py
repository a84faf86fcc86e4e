"""Sharing the demand so that the predicted damage to towers, blades and shafts is least.

A slow plan sets each turbine's mean share from DEL tables and the wake model. Around it, every
period, power moves between turbines to steady their thrust, which tires tower and blades, without
shaking their power, which tires the shaft. The same tables price the one against the other.
"""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.farm._farm import Farm
from rtctrl.farm._snapshot import SetPoints, Snapshot
from rtctrl.farm._strategy import Demand, Strategy
from rtctrl.farm.strategies._load_plan import LoadPlan
from rtctrl.farm.strategies._planning import Planning, Work
from rtctrl.farm.strategies._running_mean import RunningMean
from rtctrl.farm.strategies._steadying import Steadying

Weight = Annotated[float, Field(ge=0, le=1e6)]

_WIND_SPAN, _POWER_SPAN = 600.0, 200.0  # s of the means
_INTERVALS = (15.0, 120.0)  # s between plans, which doubles as the means settle
# Defaults by whether the demand is a set point. That keeps the shaft calm, so any move shows in
# its DEL; under a reserve it follows the wind anyway, and delay only spoils the steadying.
_SHAFT_WEIGHT, _CHANGE_PENALTY = {True: 2.0, False: 0.35}, {True: 4.0, False: 0.0}
_NEW_DEMAND = 0.05  # change of a set point, over rated power, that calls for a new plan


class LoadAware(Strategy):
    """docs/farm.md describes the options."""

    def __init__(
        self,
        farm: Farm,
        tower: Weight = 1.0,
        blade: Weight = 0.2,
        shaft: Weight | None = None,
        headroom: Annotated[float, Field(ge=0, le=5)] = 1.0,
        change_penalty: Annotated[float, Field(ge=0)] | None = None,
        minimum: Annotated[float, Field(ge=0, le=1)] = 0.3,
        fatigue: tuple[Annotated[float, Field(gt=0)], ...] = (),
    ) -> None:
        super().__init__(farm)
        count = len(farm)
        if tower == blade == shaft == 0.0:
            raise InputError("farm.options: give at least one of tower, blade and shaft a weight.")
        if len(fatigue) not in (0, count):
            raise InputError(f"farm.options.fatigue: give {count} values, one per turbine.")
        if farm.load_table is None:
            raise InputError("farm.strategy: load-aware needs turbines that can be simulated.")
        tables = [farm.load_table(index) for index in range(count)]
        absolute = tables[0].absolute
        parts = np.array([tower, blade, _SHAFT_WEIGHT[absolute] if shaft is None else shaft])
        penalty = _CHANGE_PENALTY[absolute] if change_penalty is None else change_penalty
        worn = np.array(fatigue or [1.0] * count)
        weights = np.outer(worn / worn.mean(), parts / parts.sum())
        self._plan = LoadPlan(farm, tables, weights, headroom, minimum)
        self._steadying, self._renewal = Steadying(farm), farm.period / (farm.period + penalty)
        self._planning = Planning()
        self._wind = RunningMean(farm, _WIND_SPAN)
        self._power, self._share = RunningMean(farm, _POWER_SPAN), RunningMean(farm, _POWER_SPAN)
        self._asked, self._move = np.ones(count), np.zeros(count)
        self._absolute: bool | None = None
        self._started, self._planned_at, self._planned_power = 0.0, -math.inf, 0.0

    def share(self, snapshot: Snapshot, demand: Demand) -> SetPoints:
        self._wind.add(snapshot.wind_speed, snapshot.present)
        if demand.change < 0.0:
            self._replan(snapshot, demand)
        if demand.change >= 0.0 or not self._plan.is_ready:
            return demand.share_power() if demand.absolute else demand.share_change()
        available = np.maximum(snapshot.available_power, 1.0)
        if demand.absolute:
            mean_power = self._plan.flow.power
            planned = np.minimum(mean_power / available, 1.0)
        else:
            planned = self._plan.outputs
            mean_power = self._power.add(planned * available, snapshot.present)
        best, curvature = self._steadying.update(snapshot, planned, mean_power, self._asked)
        # Whoever it costs least takes most of what the demand still needs.
        if demand.absolute:
            return self._as_powers(demand, best, 1.0 / curvature, available)
        change = demand.share_change(1.0 / curvature, best - available).power
        self._asked = 1.0 + change / available
        return demand.share_change(1.0 / curvature, self._smooth(change))

    def _as_powers(
        self, demand: Demand, best: Array, weights: Array, available: Array
    ) -> SetPoints:
        """The demand's own moves pass at once; making up for lulls is what shakes the shafts."""
        part = demand.taking_part
        power = np.minimum(demand.share_power(weights, best).power, self.farm.rated_power)
        self._asked = np.where(part, np.minimum(power / available, 1.0), 1.0)
        planned = part * np.maximum(self._plan.flow.power, 1.0)
        base = demand.power * planned / planned.sum()
        power = base + self._smooth(part * (power - base))
        return SetPoints(part * np.maximum(power, 0.0), absolute=part)

    def _smooth(self, move: Array) -> Array:
        """The least of (new - move)^2 + change_penalty / period (new - old)^2."""
        self._move = self._move + self._renewal * (move - self._move)
        return self._move

    def _replan(self, snapshot: Snapshot, demand: Demand) -> None:
        power = demand.power + float(snapshot.power.sum(where=~demand.taking_part))
        share = power / float(snapshot.available_power.sum())
        share = float(self._share.add(np.full(len(self.farm), share), snapshot.present).max())
        waited = snapshot.time - self._planned_at
        due = waited >= np.clip(self._planned_at - self._started, *_INTERVALS)
        if demand.absolute and waited >= _INTERVALS[0]:
            due |= abs(power - self._planned_power) > _NEW_DEMAND * self.farm.rated_power.sum()
        if self._absolute is None:
            self._started = snapshot.time
        if demand.absolute != self._absolute:
            self._absolute, self._move = demand.absolute, np.zeros(len(self.farm))
        if due and not self._planning.is_busy:
            self._planned_at, self._planned_power = snapshot.time, power
            self._planning.begin(
                self._planning_for(power if demand.absolute else share, demand.absolute)
            )
        self._planning.go_on()

    def _planning_for(self, asked: float, absolute: bool) -> Work[None]:
        yield from self._plan.updating(self._wind.value, asked, absolute)
        self._steadying.thrust_price, self._steadying.power_price = self._plan.prices()
