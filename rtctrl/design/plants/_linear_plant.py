"""A turbine's linear model about one operating point."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from rtctrl.design.qft._response import System

INPUTS = ("wind", "pitch", "torque")
CYCLIC_INPUTS = ("wind_cosine", "wind_sine")
OUTPUTS = ("generator_speed", "tower_acceleration", "tower_moment")
# What a design adds: a force at the water line, the blades' mean root moment, and the nodding.
ALL_INPUTS = (*INPUTS, *CYCLIC_INPUTS, "wave_force")
ALL_OUTPUTS = (*OUTPUTS, "blade_moment", "nodding_acceleration")


class Variation(NamedTuple):
    """Changes as fractions: of the tower's frequency, the air density and the slopes with pitch."""

    tower: float = 0.0
    density: float = 0.0
    torque: float = 0.0
    thrust: float = 0.0


@dataclass(frozen=True)
class LinearPlant:
    """A python-control state-space `system` in deviations from an operating point, in SI.

    Its inputs are `wind` (m/s), collective `pitch` (rad) and generator `torque` (Nm). Its outputs
    are `generator_speed` (rad/s), `tower_acceleration` (m/s^2, at the top, downwind) and
    `tower_moment` (Nm, fore-aft, at the base). Select by name: `system["tower_moment", "wind"]`.
    """

    system: System
    wind_speed: float
    pitch: float
    rotor_speed: float


PlantSource = Callable[[float, Variation], LinearPlant]
"""Gives the plant at a wind, with ALL_INPUTS and ALL_OUTPUTS and the lag of the blades' lift."""


def released_signals(plant: LinearPlant) -> LinearPlant:
    """The plant as the toolbox offers it."""
    return replace(plant, system=plant.system[list(OUTPUTS), [*INPUTS, *CYCLIC_INPUTS]])
