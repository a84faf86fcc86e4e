"""The distributed gradient law of Jensen et al. (2016, eqs. 15 to 19)."""

from typing import Annotated

import numpy as np
from pydantic import Field

from rtctrl.farm._farm import Farm
from rtctrl.farm._snapshot import SetPoints, Snapshot
from rtctrl.farm._strategy import Demand, Strategy
from rtctrl.farm.strategies._added_turbulence import AddedTurbulence

# The published gains are for three turbines of 5 MW, updated every 5 s.
_GAIN, _STIFFNESS = 5e11, 5e-14  # L in W^2/s, kappa in 1/W^2
_TURBINES, _RATED_POWER, _LONGEST_STEP = 3, 5e6, 5.0


class TurbulenceDynamic(Strategy):
    """Each turbine descends its own gradient, and shares only the farm's tracking error.

    `minimum` is the least power of a turbine, as a share of rated. `change_penalty` weighs the
    square of each step of a set point, which shortens it to 1 / (1 + change_penalty).
    """

    def __init__(
        self,
        farm: Farm,
        minimum: Annotated[float, Field(ge=0, le=1)] = 0.2,
        change_penalty: Annotated[float, Field(ge=0)] = 0.0,
    ) -> None:
        super().__init__(farm)
        self._lowest = minimum * farm.rated_power
        self._turbulence = AddedTurbulence(farm)
        self._scale = (farm.rated_power / _RATED_POWER) ** 2
        self._step = _GAIN * min(farm.period, _LONGEST_STEP) / (1.0 + change_penalty)
        self._offset = np.zeros(len(farm))  # from an even share of what is asked

    def share(self, snapshot: Snapshot, demand: Demand) -> SetPoints:
        part, count = demand.taking_part, int(demand.taking_part.sum())
        even = demand.share_power() if demand.absolute else demand.share_change()
        if not (even.absolute.any() or (even.power < 0.0).any()):
            return even  # nothing is held back, so there is nothing to share
        highest = self.farm.rated_power if demand.absolute else demand.available
        start = demand.power / count if demand.absolute else highest + demand.change / count
        power = start + self._offset
        lowest = np.minimum(self._lowest, np.maximum(start, 0.0))
        outside = power - np.clip(power, lowest, highest)
        error = float(np.clip(power, 0.0, demand.available).sum()) - demand.power
        # The error moves every turbine, so its loop gain would grow with their number.
        error *= min(_TURBINES / count, 1.0)
        self._turbulence.follow_wind()
        slope = self._scale * self._turbulence.gradient(power, snapshot.wind_speed)
        self._offset = part * (
            self._offset - self._step * (slope + 2.0 * _STIFFNESS * (outside + error))
        )
        power = np.clip(start + self._offset, 0.0, highest)
        if demand.absolute:
            return SetPoints(power * part, absolute=part)
        return SetPoints((power - highest) * part)
