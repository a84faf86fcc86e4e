"""The objective of Jensen et al. (2016): the turbulence that each turbine's power adds."""

import numpy as np

from rtctrl._arrays import Array
from rtctrl.farm._curves import disc_thrust_coefficient
from rtctrl.farm._farm import Farm
from rtctrl.wakes._effects import added_turbulence
from rtctrl.wakes._geometry import pair_cover, pair_spacing

_TYPICAL_CT = 0.6  # sets the width of the wakes when deciding who stands in whose
# Eq. 14 has poles at Cp = 0 and at Betz's 16/27.
_POWER_COEFFICIENTS = (0.01, 0.55)


class AddedTurbulence:
    """Each turbine feels the one wake that stirs it most, so the sum splits by wake maker."""

    def __init__(self, farm: Farm) -> None:
        geometry = farm.wakes.geometry
        wakes = []
        for target in range(len(farm)):
            candidates = []
            for pair in range(geometry.first[target], geometry.first[target + 1]):
                covered, _ = pair_cover(geometry, pair, target, _TYPICAL_CT)
                spacing = pair_spacing(geometry, pair)
                added = covered * added_turbulence(_TYPICAL_CT, spacing)
                candidates.append((added, geometry.source[pair], covered, 0.8 * spacing))
            wakes += [max(candidates)[1:]] if candidates else []
        source, self._covered, self._beta = np.array(wakes, dtype=float).reshape(-1, 3).T
        self._source = source.astype(np.int64)
        self._disc = np.array([curves.disc for curves in farm.curves])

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
