"""The speed and the turbulence of the free wind, from the turbines' own estimates."""

import math

import numpy as np

from rtctrl._arrays import Array
from rtctrl.farm._belief import Estimate

_SPEED_TIME, _MEAN_TIME, _VARIANCE_TIME = 120.0, 300.0, 1200.0  # s
_FIRST_GUESS_TIME = 300.0  # s of one turbine's reports that the given intensity counts as
_GUST_LENGTH = 400.0  # m; the wind over a rotor is new after about this much has passed
CLEAR = 0.97  # share of the free wind from which a turbine counts as outside all wakes
_USUAL_INTENSITY, _LEAST_INTENSITY = 0.1, 0.02


def _felt_share(diameter: Array, seconds: float) -> Array:
    """The deviation of reports about their running mean, over that of IEC turbulence at a point."""
    return np.maximum(0.8 - 0.001 * diameter, 0.4) / math.sqrt(1.0 + seconds / 120.0)


class FreeWind:
    def __init__(self, diameter: Array, intensity: float) -> None:
        self._diameter, self._speed, self._age = diameter, 0.0, 0.0
        self._variance, self._weight = (intensity or _USUAL_INTENSITY) ** 2, _FIRST_GUESS_TIME
        self._means, self._times = np.zeros((2, len(diameter)))
        self._reporting = 1

    @property
    def gust_time(self) -> float:
        return _GUST_LENGTH / max(self._speed, 3.0)

    @property
    def rotor_intensity(self) -> float:
        """Of the wind over a rotor."""
        return float(_felt_share(self._diameter, 0.0).mean()) * self.intensity.value

    @property
    def speed(self) -> Estimate:
        gusts = self._reporting * max(min(self._age, 2 * _SPEED_TIME) / (2 * self.gust_time), 1.0)
        return Estimate(self._speed, self._speed * self.rotor_intensity / math.sqrt(gusts))

    @property
    def intensity(self) -> Estimate:
        value = max(math.sqrt(self._variance), _LEAST_INTENSITY)
        return Estimate(value, value * math.sqrt(self.gust_time / (2 * self._weight)))

    def update(self, winds: Array, shares: Array, seconds: float) -> None:
        """`winds` are above zero where they are known, and `shares` are those of the free wind."""
        known = winds > 0.0
        if not known.any():
            return
        self._age, self._reporting = self._age + seconds, int(known.sum())
        # A wake model errs most where the wind is least.
        trust = np.where(known, shares, 0.0) ** 4
        speed = float(trust @ np.where(known, winds / shares, 0.0) / trust.sum())
        self._speed += min(seconds / min(self._age, _SPEED_TIME), 1.0) * (speed - self._speed)
        self._times = np.where(known, np.minimum(self._times + seconds, _MEAN_TIME), 0.0)
        straying = np.where(known, winds - self._means, 0.0)
        self._means += straying * np.minimum(seconds / np.maximum(self._times, seconds), 1.0)
        clear = (self._times >= min(3 * self.gust_time, _MEAN_TIME)) & (shares > CLEAR)
        if count := int(clear.sum()):
            felt = self._means[clear] * _felt_share(self._diameter[clear], seconds)
            self._weight = min(self._weight + count * seconds, count * _VARIANCE_TIME)
            squares = float(np.mean((straying[clear] / felt) ** 2))
            self._variance += min(count * seconds / self._weight, 1.0) * (squares - self._variance)
