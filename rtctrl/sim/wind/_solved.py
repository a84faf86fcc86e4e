"""Couples the Navier-Stokes flow to the turbines: their thrust goes in, their wind comes out."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.scenario._scenario import Scenario
from rtctrl.sim.wind._course import frame, wind_range
from rtctrl.wakes._navier_stokes import WIDEST_TURN, FlowField

_SETTLING_STEP = 5.0  # s


class SolvedWakes:
    """The field holds the mean flow. The turbulence is added at each rotor, as with any model."""

    def __init__(self, scenario: Scenario, units: NDArray[np.void], tick: float) -> None:
        if np.abs(wind_range(scenario)[1]).max() > WIDEST_TURN + 1e-9:
            raise InputError(
                f"wind.table: under navier-stokes the wind may turn by "
                f"{math.degrees(WIDEST_TURN):.0f} deg each way. Use the wake model gaussian."
            )
        self._places = np.dot([1, 1j], frame(scenario))
        self._diameter = np.array([site.turbine.diameter for site in scenario.sites])
        self._units, self._tick = units, tick
        for key in ("gain", "rotor_gain"):
            units["coming_wake"][key] = 1.0

    def settle(self, wind: complex, thrust_coefficient: Callable[[int, float], float]) -> None:
        """Run until the wakes of turbines at rest in this wind have crossed the farm."""
        self._field = FlowField(self._places, self._diameter, wind)
        for _ in range(math.ceil(self._field.crossing_time / _SETTLING_STEP)):
            winds = enumerate(self._field.rotor_winds())
            self._push(_SETTLING_STEP, wind, np.array([thrust_coefficient(*at) for at in winds]))

    def advance(self, wind: complex) -> None:
        """Take the tick that has just ended."""
        units = self._units
        self._push(self._tick, wind, units["thrust_sum"] / np.maximum(units["pressure_sum"], 1.0))

    def _push(self, seconds: float, wind: complex, ct: Array) -> None:
        error = self._units["yaw_error"]
        facing = self._field.rotor_winds() * np.maximum(np.cos(error), 0.0)
        axis = wind / abs(wind) * np.exp(-1j * error)
        self._field.advance(seconds, wind, 0.5 * np.clip(ct, 0.0, 1.0) * facing**2, axis)
        self._units["coming_wake"]["deficit"] = 1 - self._field.rotor_winds() / abs(wind)
