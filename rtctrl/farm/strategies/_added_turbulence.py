"""The objective of Jensen et al. (2016): the turbulence that each turbine's power adds."""

import math
from itertools import pairwise

import numpy as np

from rtctrl._arrays import Array
from rtctrl.farm._curves import disc_thrust_coefficient
from rtctrl.farm._farm import Farm
from rtctrl.wakes._disc import added_turbulence
from rtctrl.wakes._geometry import pair_covers

_TYPICAL_CT = 0.6  # sets the width of the wakes when deciding who stands in whose
_NEW_WIND = math.radians(3.0)
# Eq. 14 has poles at Cp = 0 and at Betz's 16/27.
_POWER_COEFFICIENTS = (0.01, 0.55)


class AddedTurbulence:
    """Each turbine feels the one wake that stirs it most, so the sum splits by wake maker."""

    def __init__(self, farm: Farm) -> None:
        self._farm, self._disc = farm, np.array([curves.disc for curves in farm.curves])
        self._find_wakes()

    def follow_wind(self) -> None:
        """Find anew who stands in whose wake, if the wind has turned."""
        if abs(math.remainder(self._farm.wind_direction - self._direction, math.tau)) > _NEW_WIND:
            self._find_wakes()

    def _find_wakes(self) -> None:
        farm, wakes = self._farm, []
        self._direction, geometry = farm.wind_direction, farm.wakes.geometry
        shed = _TYPICAL_CT, 0.0, 0.0, float(farm.turbulence_intensity)
        shares, spacings = pair_covers(geometry, shed)
        added = shares * [added_turbulence(_TYPICAL_CT, spacing) for spacing in spacings]
        for first, end in pairwise(geometry.first):
            if added[first:end].any():
                pair = first + added[first:end].argmax()
                wakes.append((geometry.source[pair], shares[pair], 0.8 * spacings[pair]))
        source, self._covered, self._beta = np.array(wakes, dtype=float).reshape(-1, 3).T
        self._source = source.astype(np.int64)

    def caused(self, power: Array, wind: Array) -> Array:
        """Intensity added behind each turbine at `power[turbine, option]` (eqs. 1, 6 and 7)."""
        root = np.sqrt(disc_thrust_coefficient(power / self._in_wind(wind)[:, None]))[self._source]
        caused = np.zeros_like(power)
        added = self._covered[:, None] * root / (1.5 * root + self._beta[:, None])
        np.add.at(caused, self._source, added)
        return caused

    def gradient(self, power: Array, wind: Array) -> Array:
        """Of the farm's sum by each turbine's power, 1/W (eq. 14)."""
        in_wind = self._in_wind(wind)[self._source]
        ct = disc_thrust_coefficient(np.clip(power[self._source] / in_wind, *_POWER_COEFFICIENTS))
        root, beta = np.sqrt(1.0 - ct), self._beta
        slopes = beta / (
            in_wind * ct**1.5 * (1.5 + beta / np.sqrt(ct)) ** 2 * (1.0 + root - ct / (2.0 * root))
        )
        return np.bincount(self._source, self._covered * slopes, power.size).astype(float)

    def _in_wind(self, wind: Array) -> Array:
        return self._disc * np.maximum(wind, 1.0) ** 3
