"""The wind's direction from the turbines' vanes, some of which may be biased or missing."""

import math

import numpy as np
from numpy.typing import NDArray

from rtctrl._arrays import Array, Mask
from rtctrl.farm._belief import Estimate

_DIRECTION_TIME, _WANDER_TIME, _BIAS_TIME = 60.0, 600.0, 1800.0  # s
_TREND_TIME = 240.0  # s; the direction's changes within this count as its uncertainty
_LONE_VANE_TIME = 240.0  # s
_CROSS_FLOW_TIME = 30.0  # s
_FIRST_DEVIATION = math.radians(3.0)
_VANE_TIME = 20.0  # s for which the error of one vane in turbulence lasts


def wrapped(angle: Array | float) -> Array:
    return np.asarray((angle + math.pi) % math.tau - math.pi)


class Vanes:
    """The median of the vanes, each less its lasting difference from the others."""

    def __init__(self, turbines: int, first_guess: float) -> None:
        self.bias = np.zeros(turbines)
        self.cross_flow = np.zeros(turbines)  # how far a disturbed vane's own wind is turned
        self._bias_time = np.zeros(turbines)
        self._direction = self._trend = self.lasting = first_guess
        self._age, self._variance = 0.0, _FIRST_DEVIATION**2

    @property
    def direction(self) -> Estimate:
        return Estimate(self._direction % math.tau, math.sqrt(self._variance))

    def update(self, bearings: Array, seconds: float, disturbed: Mask) -> None:
        """`bearings` are means over `seconds`, and NaN where there is none.

        The vanes that are `disturbed` stand in a cross flow, and say nothing of the free wind.
        """
        turned = np.nan_to_num(wrapped(bearings - self.bias - self._direction)) * disturbed
        self.cross_flow += min(seconds / _CROSS_FLOW_TIME, 1.0) * (turned - self.cross_flow)
        seen = np.flatnonzero(~np.isnan(bearings) & ~disturbed)
        if not seen.size:
            return
        centre = float(np.angle(np.exp(1j * bearings[seen]).sum()))
        apart = wrapped(bearings[seen] - centre)
        if seen.size > 2 or not disturbed.any():
            self._learn_biases(seen, apart, seconds)
        measured = centre + _middle(apart - self.bias[seen])
        self._age += seconds
        self._direction += self._weight(seconds, _DIRECTION_TIME) * float(
            wrapped(measured - self._direction)
        )
        # Turbulence moves one vane as a turn of the wind does. More vanes tell them apart sooner.
        lasting_time = max(_LONE_VANE_TIME / math.sqrt(seen.size), _DIRECTION_TIME)
        self.lasting += self._weight(seconds, lasting_time) * float(
            wrapped(measured - self.lasting)
        )
        straying = float(wrapped(self._direction - self._trend))
        self._trend += self._weight(seconds, _TREND_TIME) * straying
        # The first deviation counts as much as one minute of reports.
        weight = min(seconds / min(self._age + _DIRECTION_TIME, _WANDER_TIME), 1.0)
        self._variance += weight * (straying**2 * (self._age > seconds) - self._variance)

    def _learn_biases(self, seen: NDArray[np.intp], apart: Array, seconds: float) -> None:
        self._bias_time[seen] = np.minimum(self._bias_time[seen] + seconds, _BIAS_TIME)
        gain = seconds / (self._bias_time[seen] + _VANE_TIME + seconds)
        self.bias[seen] += gain * (apart - apart.mean() + self.bias[seen].mean() - self.bias[seen])
        # Most vanes are taken to be right, so that one that is far off moves nothing.
        self.bias[seen] -= _middle(self.bias[seen])

    def _weight(self, seconds: float, time_constant: float) -> float:
        """At first a filter is the mean of all its samples."""
        return min(seconds / min(self._age, time_constant), 1.0)


def _middle(values: Array) -> float:
    """The mean of the middle half, which for three values is their median."""
    cut = (values.size + 1) // 4
    return float(np.sort(values)[cut : values.size - cut].mean())
