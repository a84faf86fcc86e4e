"""The seam between the power controller, which sets a demand, and a strategy, which shares it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rtctrl._arrays import Array, Mask
from rtctrl.farm._farm import Farm
from rtctrl.farm._snapshot import SetPoints, Snapshot
from rtctrl.farm.strategies._allocation import fill


@dataclass(frozen=True)
class Demand:
    """What the turbines that take part are to make together during the next period."""

    power: float
    """Rated power, W."""
    absolute: bool
    """True if the operator asked for a power, and false if for a reserve or for nothing."""
    taking_part: Mask
    """Turbines that have reported, have wind enough and accept requests. The others run free."""
    available: Array
    """The most that each can make, W; zero for those that take no part."""
    _ceiling: Array  # the available power, or the rated power in open loop
    _overload: float = 0.0  # synthetic inertia beyond the available power, W

    @property
    def change(self) -> float:
        """The same demand as a change from the available power, W; negative when curtailing."""
        return self.power - float(self.available.sum())

    def share_power(
        self, weights: ArrayLike = 1.0, base: ArrayLike = 0.0, lowest: ArrayLike = 0.0
    ) -> SetPoints:
        """Absolute set points: `base`, and the rest of `power` in proportion to `weights`.

        None gets less than `lowest` unless the demand is too small for that. What a turbine
        lacks the wind for goes to the others, and its own set point stays above its reach.
        """
        if self._overload > 0.0 or self.power >= self._ceiling.sum():
            return self._run_free()
        floor = np.minimum(lowest, self._ceiling)
        if (least := floor.sum()) > self.power:
            floor = floor * (self.power / least)
        wanted = fill(self.power, base, self._weights(weights), floor, self._ceiling)
        power = np.where(self.taking_part, np.maximum(wanted, floor), 0.0)
        return SetPoints(power, absolute=self.taking_part)

    def share_change(self, weights: ArrayLike = 1.0, base: ArrayLike = 0.0) -> SetPoints:
        """Changes of power: `base`, and the rest of `change` in proportion to `weights`."""
        if self.change >= 0.0:
            return self._run_free()
        none = np.zeros_like(self.available)
        wanted = fill(self.change, base, self._weights(weights), -self.available, none)
        return SetPoints(np.minimum(np.maximum(wanted, -self.available), 0.0))

    def _weights(self, weights: ArrayLike) -> Array:
        """Even a turbine without weight yields once all the others have reached a bound."""
        given = np.where(self.taking_part, weights, 0.0)
        return np.maximum(given, 1e-6 * (given.max() or 1.0))

    def _run_free(self) -> SetPoints:
        """Nothing is held back, and synthetic inertia may draw on the rotors' energy."""
        extra = self._overload * self.available / max(float(self.available.sum()), 1.0)
        return SetPoints(extra, priority=extra > 0.0)


class Strategy(ABC):
    """Shares the farm's demand among its turbines.

    Arguments of `__init__` after `farm` are set, and checked by their annotations, from the case
    file's `farm.options`.
    """

    def __init__(self, farm: Farm) -> None:
        self.farm = farm

    @abstractmethod
    def share(self, snapshot: Snapshot, demand: Demand) -> SetPoints:
        """The set points for the next period. Called once a period, even with no curtailment."""
