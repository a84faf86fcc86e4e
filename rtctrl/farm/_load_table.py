"""A turbine type's damage-equivalent loads over wind, turbulence and curtailment."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from rtctrl._arrays import Array

# The channel and the Woehler slope of tower, blade and shaft.
PARTS = {"TwrBsMyt": 4.0, "RootMyb1": 10.0, "RotTorq": 4.0}


@dataclass(frozen=True, eq=False)
class LoadTable:
    """DELs of one turbine alone, under a constant change of power or a constant set point."""

    absolute: bool  # under a set point
    winds: Array  # m/s
    turbulence: Array  # intensity
    outputs: Array  # power asked over the power available in the mean wind
    loads: Array  # [wind, turbulence, output, part], N m
    leverage: Array  # [part]: N m of tower and blade moment per N of thrust, and of shaft per W

    @cached_property
    def _interpolator(self) -> RegularGridInterpolator:
        return RegularGridInterpolator((self.winds, self.turbulence, self.outputs), self.loads)

    def look_up(self, wind: Array, turbulence: Array, output: Array) -> Array:
        """[..., part]; beyond the table its edge holds."""
        axes = self.winds, self.turbulence, self.outputs
        point = [
            np.clip(values, axis[0], axis[-1])
            for values, axis in zip((wind, turbulence, output), axes, strict=True)
        ]
        return self._interpolator(np.stack(point, axis=-1))
