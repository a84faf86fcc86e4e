"""Averaging the turbines' reports, for strategies that plan on the mean wind."""

import numpy as np

from rtctrl._arrays import Array, Mask
from rtctrl.farm._farm import Farm


class RunningMean:
    """The mean of each turbine's reports: of all so far at first, then of the latest `span`."""

    def __init__(self, farm: Farm, span: float) -> None:
        self.value = np.zeros(len(farm))
        self._count = np.zeros(len(farm))
        self._longest = max(span / farm.period, 1.0)

    def add(self, values: Array, valid: Mask) -> Array:
        self._count = np.minimum(self._count + valid, self._longest)
        self.value = self.value + valid * (values - self.value) / np.maximum(self._count, 1.0)
        return self.value
