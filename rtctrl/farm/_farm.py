"""What a dispatcher knows in advance: the turbines, where they stand, and the wind's climate."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rtctrl._arrays import Array
from rtctrl.farm._curves import Curves, turbine_curves
from rtctrl.farm._load_table import LoadTable
from rtctrl.farm._steady_wakes import SteadyWakes
from rtctrl.turbine._description import Turbine
from rtctrl.wakes._frandsen import DEFAULT_EXPANSION


@dataclass(frozen=True, eq=False)
class Farm:
    """The farm that a strategy is built for. Arrays have one entry per turbine, T1 first."""

    positions: Array
    """[turbine, (east, north)], m."""
    turbines: Sequence[Turbine | Curves]
    """Private: each turbine's description, or its curves alone."""
    wind_direction: float = 0.0
    """Bearing that the wind comes from, rad."""
    turbulence_intensity: float = 0.1
    """Turbulence intensity of the free wind."""
    load_table: Callable[[int], LoadTable] | None = None
    """Private: gives the DEL table of the turbine with that index."""
    period: float = 1.0
    """Time between dispatches, s; the dispatcher sets it from its settings."""
    wake_expansion: float = DEFAULT_EXPANSION
    """Frandsen's alpha; the dispatcher sets it from its settings."""

    def __len__(self) -> int:
        return len(self.positions)

    @cached_property
    def rated_power(self) -> Array:
        """Rated power, W."""
        return np.array(
            [
                item.rated_power if isinstance(item, Curves) else item.operation.rated_power
                for item in self.turbines
            ]
        )

    @cached_property
    def diameter(self) -> Array:
        """Rotor diameter, m."""
        return np.array([item.diameter for item in self.turbines])

    @cached_property
    def curves(self) -> list[Curves]:
        """Private: turbines of one type share one object."""
        distinct = {id(item): item for item in self.turbines}
        curves = {
            key: item if isinstance(item, Curves) else turbine_curves(item)
            for key, item in distinct.items()
        }
        return [curves[id(item)] for item in self.turbines]

    @cached_property
    def wakes(self) -> SteadyWakes:
        """Private: the steady wake model for the farm's wind direction."""
        return SteadyWakes(self.positions, self.curves, self.wind_direction, self.wake_expansion)
