"""A turbine's linear model about one operating point."""

from dataclasses import dataclass

from rtctrl.design.qft._response import System

INPUTS = ("wind", "pitch", "torque")
CYCLIC_INPUTS = ("wind_cosine", "wind_sine")
OUTPUTS = ("generator_speed", "tower_acceleration", "tower_moment")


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
