"""What a dispatcher knows: the turbines, where they stand, and the wind's climate."""

import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

import numpy as np

from rtctrl._arrays import Array
from rtctrl.farm._belief import Belief
from rtctrl.farm._curves import Curves, turbine_curves
from rtctrl.farm._load_table import LoadTable
from rtctrl.farm._steady_wakes import SteadyWakes
from rtctrl.turbine._description import Turbine
from rtctrl.wakes._catalogue import DEFAULT_MODEL, WakeParameters
from rtctrl.wakes._frandsen import EXPANSION as DEFAULT_EXPANSION

_SPREAD = math.radians(8.0)  # by which the wind may turn before the pairs of turbines change


@dataclass(eq=False)
class Farm:
    """The farm that a strategy is built for. Arrays have one entry per turbine, T1 first."""

    positions: Array
    """[turbine, (east, north)], m."""
    turbines: Sequence[Turbine | Curves]
    """Private: each turbine's description, or its curves alone."""
    wind_direction: float = 0.0
    """Bearing that the wind comes from, rad. In a run it follows what the dispatcher learns."""
    turbulence_intensity: float = 0.1
    """Turbulence intensity of the free wind; it is learned too."""
    load_table: Callable[[int], LoadTable] | None = None
    """Private: gives the DEL table of the turbine with that index."""
    period: float = 1.0
    """Time between dispatches, s; the dispatcher sets it from its settings."""
    wake_expansion: float = DEFAULT_EXPANSION
    """Frandsen's alpha; the dispatcher sets it from its settings."""
    _: KW_ONLY
    yaw_table: Callable[[int], LoadTable] | None = None
    """Private: as `load_table`, over yaw in place of output."""
    wake_model: str = DEFAULT_MODEL
    """Private: the wake model until another is learned."""
    belief: Belief | None = field(default=None, init=False)
    """Private: what has been learned, once a run has begun."""

    def __post_init__(self) -> None:
        self._wakes: SteadyWakes | None = None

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

    @property
    def wakes(self) -> SteadyWakes:
        """Private: the steady wakes as they are believed to be now. The object never changes."""
        if self._wakes is None:
            self._wakes = self._lay_out(WakeParameters.usual(self.wake_model, self.wake_expansion))
        return self._wakes

    def learn(self, belief: Belief) -> None:
        """Private: let the strategies plan on this."""
        laid_out, self.belief = self.wakes, belief
        self.wind_direction = belief.direction.value
        self.turbulence_intensity = belief.intensity.value
        if abs(math.remainder(self.wind_direction - laid_out.laid_out_for, math.tau)) > _SPREAD / 2:
            self._wakes = self._lay_out(belief.parameters)
        else:
            inflow = self.wind_direction, self.turbulence_intensity
            self._wakes = laid_out.under(belief.parameters, *inflow)

    def _lay_out(self, parameters: WakeParameters) -> SteadyWakes:
        """The Gaussian wake reaches furthest, so its pairs of turbines serve every model."""
        direction, intensity = self.wind_direction, self.turbulence_intensity
        widest = WakeParameters.usual("gaussian")
        wakes = SteadyWakes(self.positions, self.curves, direction, widest, intensity, _SPREAD)
        return wakes.under(parameters, direction, intensity)
