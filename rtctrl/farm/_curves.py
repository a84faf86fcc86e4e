"""A turbine type as the dispatcher sees it: steady power and thrust over wind and curtailment."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from rtctrl._arrays import Array
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor

WINDS = np.linspace(0.0, 40.0, 161)
OUTPUTS = np.linspace(0.0, 1.0, 41)  # power made over power available

_PITCHES = 120


@dataclass(frozen=True, eq=False)
class Curves:
    """Tables on `WINDS` and `OUTPUTS`; both are zero outside cut-in and cut-out."""

    diameter: float
    air_density: float
    power: Array  # [wind], W
    thrust_coefficient: Array  # [wind, output]

    @classmethod
    def from_power_curve(
        cls, diameter: float, winds: ArrayLike, power: ArrayLike, thrust_coefficient: ArrayLike
    ) -> Self:
        """From a data sheet. Curtailment lowers the induction as that of an actuator disc."""
        points = np.asarray(winds, dtype=float)
        made, free_ct = (
            np.interp(WINDS, points, np.asarray(values, dtype=float), left=0.0, right=0.0)
            for values in (power, thrust_coefficient)
        )
        free_cp = disc_power_coefficient(np.minimum(free_ct, 8 / 9))
        curtailed = disc_thrust_coefficient(free_cp[:, None] * OUTPUTS)
        scale = free_ct / np.maximum(curtailed[:, -1], 1e-12)
        return cls(diameter, 1.225, made, curtailed * scale[:, None])

    @property
    def rated_power(self) -> float:
        return float(self.power.max())

    @property
    def disc(self) -> float:
        """Half of air density times rotor area, kg/m."""
        return 0.5 * self.air_density * math.pi * self.diameter**2 / 4

    @property
    def thrust(self) -> Array:
        """[wind, output], N."""
        return self.disc * WINDS[:, None] ** 2 * self.thrust_coefficient


def disc_power_coefficient(ct: Array) -> Array:
    """Cp of an actuator disc (Jensen et al. 2016, eq. 12)."""
    return 0.5 * ct * (1.0 + np.sqrt(1.0 - ct))


def disc_thrust_coefficient(cp: Array) -> Array:
    """Ct of an actuator disc: Viete's root of Cp = 4a(1 - a)^2 that has a <= 1/3."""
    angle = np.arcsin(np.sqrt(np.clip(27.0 / 16.0 * cp, 0.0, 1.0)))
    induction = 4.0 / 3.0 * np.sin(angle / 3.0) ** 2
    return 4.0 * induction * (1.0 - induction)


@lru_cache(maxsize=32)
def turbine_curves(turbine: Turbine) -> Curves:
    """The curves of a turbine that sheds power by pitch at unchanged speed, as the PAC does."""
    rotor, operation = SteadyRotor(turbine), turbine.operation
    running = np.flatnonzero((operation.cut_in <= WINDS) & (operation.cut_out >= WINDS))
    point = rotor.operating_point(WINDS[running])
    power, ct = np.zeros(WINDS.size), np.zeros((WINDS.size, OUTPUTS.size))
    power[running] = point.power
    for row, speed, pitch in zip(running, point.rotor_speed, point.pitch, strict=True):
        pitches = np.linspace(pitch, min(pitch + 0.5, turbine.tables.pitch[-1]), _PITCHES)
        made = np.minimum.accumulate(rotor.power(WINDS[row], speed, pitches))
        thrust = rotor.coefficient("thrust", speed * turbine.rotor.radius / WINDS[row], pitches)
        ct[row] = np.interp(-OUTPUTS * made[0], -made, thrust)
        ct[row, -1] = thrust[0]
    return Curves(turbine.diameter, operation.air_density, power, np.maximum(ct, 0.0))
