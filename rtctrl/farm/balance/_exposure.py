"""What wears a turbine, in Zhao's terms: wind, turbulence and work (eqs. 27 to 30)."""

import math

import numpy as np
from numba.extending import register_jitable

from rtctrl._arrays import Array
from rtctrl.discon._jit import cached_njit
from rtctrl.farm import _frandsen as frandsen
from rtctrl.farm._wakes import SOURCES, Geometry, Tables, available_power, thrust_coefficient

# The rows of a state, which has one column per turbine.
WIND, POWER, THRUST_COEFFICIENT, TURBULENCE = range(4)
# The rows of the integrals over time: m^3/s^2, s, J, and N^LOAD_SLOPE s.
CUBED_WIND, INTENSITY, ENERGY, LOAD_CYCLES = range(4)

LOAD_SLOPE = 4  # Woehler exponent of a steel tower
_AIR_DENSITY = 1.225


@register_jitable
def pair_effects(geometry: Geometry, pair: int, target: int, ct: float) -> tuple[float, float]:
    """One wake's deficit, and its turbulence by eq. 30, for the part of a rotor that it covers."""
    if ct <= 0.0:
        return 0.0, 0.0
    diameter, distance = geometry.diameter[geometry.source[pair]], geometry.distance[pair]
    width = frandsen.wake_diameter(diameter, ct, distance, geometry.expansion)
    covered = frandsen.overlap(geometry.diameter[target], width, geometry.offset[pair])
    if covered == 0.0:
        return 0.0, 0.0
    turbulence = math.sqrt(1.2 * frandsen.valid_thrust_coefficient(ct)) * diameter / distance
    return covered * frandsen.wake_deficit(diameter, ct, width), covered * turbulence


@cached_njit(*SOURCES)
def effective_turbulence(geometry: Geometry, cts: Array, ambient: float) -> Array:
    """Eq. 29, with the strongest wake at each turbine."""
    result = np.empty(cts.size)
    for turbine in range(cts.size):
        wake = 0.0
        for pair in range(geometry.first[turbine], geometry.first[turbine + 1]):
            wake = max(wake, pair_effects(geometry, pair, turbine, cts[geometry.source[pair]])[1])
        result[turbine] = math.sqrt(ambient**2 + wake**2)
    return result


@cached_njit(*SOURCES)
def steady_state(
    geometry: Geometry, tables: Tables, wind: float, ambient: float, output: Array
) -> Array:
    """The farm in a free wind, with each turbine making the share `output` of what it could.

    This is `WakeModel.solve` with Zhao's turbulence, for one wind and in one pass over the wakes.
    """
    state = np.empty((4, output.size))
    for turbine in geometry.order:
        squares = wake = 0.0
        for pair in range(geometry.first[turbine], geometry.first[turbine + 1]):
            ct = state[THRUST_COEFFICIENT, geometry.source[pair]]
            deficit, added = pair_effects(geometry, pair, turbine, ct)
            squares, wake = squares + deficit**2, max(wake, added)
        local = state[WIND, turbine] = wind * max(1.0 - math.sqrt(squares), 0.0)
        state[POWER, turbine] = output[turbine] * available_power(tables, turbine, local)
        state[THRUST_COEFFICIENT, turbine] = thrust_coefficient(
            tables, turbine, local, output[turbine]
        )
        state[TURBULENCE, turbine] = math.sqrt(ambient**2 + wake**2)
    return state


@cached_njit(*SOURCES)
def integrate(integrals: Array, state: Array, diameter: Array, seconds: float) -> None:
    """Add some time in a state. Outside cut-in and cut-out its power is zero, which is eq. 32."""
    for turbine in range(diameter.size):
        wind, turbulence = state[WIND, turbine], state[TURBULENCE, turbine]
        pressure = 0.5 * _AIR_DENSITY * wind**2 * state[THRUST_COEFFICIENT, turbine]
        # Thrust goes with the square of the wind, so it swings by twice the intensity.
        swing = 2.0 * turbulence * pressure * math.pi * diameter[turbine] ** 2 / 4
        integrals[CUBED_WIND, turbine] += seconds * wind**3
        integrals[INTENSITY, turbine] += seconds * turbulence
        integrals[ENERGY, turbine] += seconds * state[POWER, turbine]
        integrals[LOAD_CYCLES, turbine] += seconds * swing**LOAD_SLOPE
