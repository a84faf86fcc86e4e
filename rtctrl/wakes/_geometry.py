"""Which turbine may stand in which wake, for one wind direction and one wake model."""

from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from rtctrl._arrays import Array
from rtctrl.jit._compile import cached_njit
from rtctrl.wakes._catalogue import model_number
from rtctrl.wakes._effects import added_turbulence, cover, width
from rtctrl.wakes._frame import wind_frame

Indices = NDArray[np.int64]

REACH = 60.0  # rotor diameters, by which a wake has lost nine tenths of its depth at 7


class Geometry(NamedTuple):
    """`first[j]` to `first[j + 1]` are the pairs whose wake may reach turbine j."""

    order: Indices  # turbines from upwind to downwind
    first: Indices
    source: Indices  # [pair]
    distance: Array  # [pair], m downwind
    offset: Array  # [pair], m across the wind
    diameter: Array  # [turbine]
    model: int
    growth: float


def wake_geometry(
    positions: Array, diameter: Array, direction: float, model: str, growth: float
) -> Geometry:
    """`direction` is the bearing that the wind comes from, rad."""
    downwind, left = wind_frame(positions - positions.mean(axis=0), direction)
    chosen = model_number(model), float(growth)
    first, source, distance, offset = _pairs(downwind, left, diameter, *chosen)
    order = np.argsort(downwind, kind="stable")
    return Geometry(order, first, source, distance, offset, diameter, *chosen)


@register_jitable
def pair_cover(geometry: Geometry, pair: int, target: int, ct: float) -> tuple[float, float]:
    """The share of the target's rotor that one wake covers, and the deficit there."""
    wake = geometry.diameter[geometry.source[pair]], ct, geometry.distance[pair], geometry.growth
    return cover(geometry.model, (*wake, geometry.diameter[target], geometry.offset[pair]))


@register_jitable
def pair_spacing(geometry: Geometry, pair: int) -> float:
    """The distance downwind, in diameters of the rotor that casts the wake."""
    return geometry.distance[pair] / geometry.diameter[geometry.source[pair]]


@register_jitable
def pair_wake(geometry: Geometry, pair: int, target: int, ct: float) -> tuple[float, float]:
    """The deficit and the added turbulence that one wake brings to a rotor."""
    covered, depth = pair_cover(geometry, pair, target, ct)
    if covered == 0.0:
        return 0.0, 0.0
    return covered * depth, covered * added_turbulence(ct, pair_spacing(geometry, pair))


@cached_njit("rtctrl.wakes")
def _pairs(
    downwind: Array, left: Array, diameter: Array, model: int, growth: float
) -> tuple[Indices, Indices, Array, Array]:
    first = np.zeros(downwind.size + 1, dtype=np.int64)
    sources, distances, offsets = [], [], []
    for target in range(downwind.size):
        for source in range(downwind.size):
            distance, offset = downwind[target] - downwind[source], left[target] - left[source]
            if not 1e-6 < distance <= REACH * diameter[source]:
                continue
            widest = width(model, (diameter[source], 1.0, distance, growth))
            if 2.0 * abs(offset) < widest + diameter[target]:
                sources.append(source)
                distances.append(distance)
                offsets.append(offset)
        first[target + 1] = len(sources)
    return first, np.array(sources), np.array(distances), np.array(offsets)
