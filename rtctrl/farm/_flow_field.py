"""The steady wind between the turbines, for pictures."""

import math

import numpy as np
from numpy.typing import NDArray

from rtctrl._arrays import Array
from rtctrl.farm._steady_wakes import (
    ADDED,
    SOURCES,
    THRUST_COEFFICIENT,
    WIND,
    YAW,
    Flow,
    SteadyWakes,
)
from rtctrl.jit._compile import cached_njit
from rtctrl.wakes._effects import NO_WAKES, merge, merged_deficit, wake
from rtctrl.wakes._frame import wind_frame
from rtctrl.wakes._geometry import Geometry

_PROBE = 1.0  # m; a model gives the mean over a rotor, so a point is a very small one


def wind_at(
    wakes: SteadyWakes, flow: Flow, positions: Array, direction: float, points: Array
) -> Array:
    """At hub height, m/s. The turbines' `positions` and the `points` are rows of east and north."""
    (x, y), (along, left) = wind_frame(positions, direction), wind_frame(points, direction)
    inflow = float(flow.free), wakes.intensity
    return _wind_at(wakes.geometry, inflow, flow.state, x + 1j * y, along + 1j * left)


@cached_njit(*SOURCES, __name__)
def _wind_at(
    geometry: Geometry,
    inflow: tuple[float, float],
    state: Array,
    hubs: NDArray[np.complex128],
    points: NDArray[np.complex128],
) -> Array:
    (free, ambient), winds = inflow, np.empty(points.size)
    for point in range(points.size):
        merged = NO_WAKES
        for turbine in range(hubs.size):
            offset, one = hubs[turbine] - points[point], state[:, turbine]
            if offset.real < 0.0:
                shed = one[THRUST_COEFFICIENT], one[YAW], math.hypot(ambient, one[ADDED]), ambient
                source = (
                    geometry.diameter[turbine],
                    *shed,
                    geometry.expansion,
                    geometry.deflection,
                )
                place = -offset.real, offset.imag, 0.0, _PROBE, 0.0
                deficit = geometry.depth * wake(geometry.model, (source, place))[0]
                merged = merge(geometry.model, merged, deficit, 0.0, one[WIND] / max(free, 1e-9))
        winds[point] = free * (1.0 - merged_deficit(merged))
    return winds
