"""The static optimum of Jensen et al. (2016, section 2.3.1)."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from rtctrl._arrays import Array
from rtctrl.farm._farm import Farm
from rtctrl.farm._snapshot import SetPoints, Snapshot
from rtctrl.farm._strategy import Demand, Strategy
from rtctrl.farm.strategies._added_turbulence import AddedTurbulence
from rtctrl.farm.strategies._allocation import minimising
from rtctrl.farm.strategies._planning import finish
from rtctrl.farm.strategies._running_mean import RunningMean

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
        self._turbulence.follow_wind()
        self._plan = finish(
            minimising(lambda power: self._turbulence.caused(power, wind), total, least, most)
        )
