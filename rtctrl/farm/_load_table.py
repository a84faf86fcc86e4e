"""A turbine type's damage-equivalent loads over wind, turbulence and curtailment."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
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
    outputs: Array  # power asked over the power available in the mean wind, or the yaw in rad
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


class FarmLoads:
    """The tables of all turbines, of which those of one type share one."""

    def __init__(self, tables: Sequence[LoadTable]) -> None:
        self._types = [
            (np.array([item is table for item in tables]), table) for table in dict.fromkeys(tables)
        ]

    def look_up(self, turbines: NDArray[np.int64], point: tuple[Array, Array, Array]) -> Array:
        """[..., part] for the turbines with these indices, and zero for an index of -1."""
        turbines = np.broadcast_to(turbines, point[0].shape)
        loads = np.zeros((*turbines.shape, len(PARTS)))
        for members, table in self._types:
            chosen = members[turbines] & (turbines >= 0)
            loads[chosen] = table.look_up(*(values[chosen] for values in point))
        return loads
