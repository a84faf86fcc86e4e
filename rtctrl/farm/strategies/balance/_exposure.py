"""What wears a turbine, in Zhao's terms: wind, turbulence and work (eqs. 27 to 30)."""

import math

import numpy as np

from rtctrl._arrays import Array
from rtctrl.farm._steady_wakes import SOURCES, Tables, available_power, thrust_coefficient
from rtctrl.jit._compile import cached_njit
from rtctrl.jit._inlining import inlined
from rtctrl.wakes._disc import valid_thrust_coefficient
from rtctrl.wakes._effects import NO_WAKES, merge, merged_deficit
from rtctrl.wakes._geometry import Geometry, Shed, pair_spacing, pair_wake

# The rows of a state, which has one column per turbine. The last is the wake model's own.
WIND, POWER, THRUST_COEFFICIENT, TURBULENCE, ADDED = range(5)
# The rows of the integrals over time: m^3/s^2, s, J, and N^LOAD_SLOPE s.
CUBED_WIND, INTENSITY, ENERGY, LOAD_CYCLES = range(4)

LOAD_SLOPE = 4  # Woehler exponent of a steel tower
_AIR_DENSITY = 1.225


@inlined
def pair_effects(
    geometry: Geometry, pair: int, target: int, shed: Shed
) -> tuple[float, float, float]:
    """One wake's deficit, its turbulence by eq. 30 for the share it covers, and the model's own."""
    if shed[0] <= 0.0:
        return 0.0, 0.0, 0.0
    deficit, added, covered, _ = pair_wake(geometry, pair, target, shed)
    if covered == 0.0:
        return deficit, 0.0, 0.0
    turbulence = math.sqrt(1.2 * valid_thrust_coefficient(shed[0])) / pair_spacing(geometry, pair)
    return deficit, covered * turbulence, added


@cached_njit(*SOURCES)
def effective_turbulence(geometry: Geometry, cts: Array, ambient: float) -> Array:
    """Eq. 29, with the strongest wake at each turbine."""
    result = np.empty(cts.size)
    for turbine in range(cts.size):
        wake = 0.0
        for pair in range(geometry.first[turbine], geometry.first[turbine + 1]):
            shed = cts[geometry.source[pair]], 0.0, 0.0, ambient
            wake = max(wake, pair_effects(geometry, pair, turbine, shed)[1])
        result[turbine] = math.sqrt(ambient**2 + wake**2)
    return result


@cached_njit(*SOURCES)
def steady_state(
    geometry: Geometry, tables: Tables, wind: float, ambient: float, output: Array
) -> Array:
    """The farm in a free wind, with each turbine making the share `output` of what it could.

    This is `SteadyWakes.solve` with Zhao's turbulence, for one wind and in one pass over the wakes.
    """
    state = np.empty((5, output.size))
    for turbine in geometry.order:
        merged, own = NO_WAKES, 0.0
        for pair in range(geometry.first[turbine], geometry.first[turbine + 1]):
            source = geometry.source[pair]
            shed = state[THRUST_COEFFICIENT, source], 0.0, state[ADDED, source], ambient
            deficit, turbulence, added = pair_effects(geometry, pair, turbine, shed)
            share = state[WIND, source] / max(wind, 1e-9)
            merged, own = merge(geometry.model, merged, deficit, turbulence, share), max(own, added)
        state[ADDED, turbine] = own
        local = state[WIND, turbine] = wind * (1.0 - merged_deficit(merged))
        state[POWER, turbine] = output[turbine] * available_power(tables, turbine, local)
        state[THRUST_COEFFICIENT, turbine] = thrust_coefficient(
            tables, turbine, local, output[turbine]
        )
        state[TURBULENCE, turbine] = math.sqrt(ambient**2 + merged[2] ** 2)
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
