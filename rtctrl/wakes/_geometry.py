"""Which turbine may stand in which wake, for a sector of wind directions and one wake model."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtctrl._arrays import Array
from rtctrl.jit._compile import cached_njit
from rtctrl.jit._inlining import inlined
from rtctrl.wakes._catalogue import WakeParameters, model_number
from rtctrl.wakes._disc import NO_EFFECT, Effect
from rtctrl.wakes._effects import reach, wake
from rtctrl.wakes._frame import wind_frame

Indices = NDArray[np.int64]
# Of the turbine that casts a wake: Ct, yaw, the turbulence that wakes add there, the free wind's.
Shed = tuple[float, float, float, float]

REACH = 60.0  # rotor diameters, by which a wake has lost nine tenths of its depth at 7
# Only the strongest wakes count, so that a turbine costs the same in a farm of any size.
_MOST_WAKES, _MOST_WAKES_ALL_AROUND = 24, 120
_NEAREST = 0.5  # diameters downwind
_WAKE_TURBULENCE = 0.15  # widens the wakes inside a farm


class Geometry(NamedTuple):
    """`first[j]` to `first[j + 1]` are the pairs whose wake may reach turbine j.

    Places are complex: downwind and to the left, in the wind that the geometry was laid out for.
    """

    order: Indices  # turbines from upwind to downwind
    first: Indices
    source: Indices  # [pair]
    offset: NDArray[np.complex128]  # [pair], of the source from the target, m
    above: Array  # [pair], likewise
    diameter: Array  # [turbine]
    model: int
    expansion: float
    depth: float
    deflection: float = 1.0
    turn: complex = 1 + 0j  # the direction in which the wind blows now

    def under(self, parameters: WakeParameters, turned: float = 0.0) -> "Geometry":
        """With another model, and a wind that has `turned` clockwise, rad."""
        return self._replace(
            model=model_number(parameters.model),
            expansion=float(parameters.expansion),
            depth=float(parameters.depth),
            deflection=float(parameters.deflection),
            turn=complex(math.cos(turned), -math.sin(turned)),
        )


def wake_geometry(
    hubs: Array,
    diameter: Array,
    direction: float,
    parameters: WakeParameters,
    intensity: float,
    sector: tuple[float, float] = (0.0, 0.0),
) -> Geometry:
    """`hubs[turbine]` is east, north and perhaps height. The wind comes from the bearing
    `direction`, and may turn by the angles in `sector`, clockwise; all are in rad."""
    downwind, left = wind_frame(hubs[:, :2] - hubs[:, :2].mean(axis=0), direction)
    places, heights = downwind + 1j * left, hubs[:, 2] if hubs.shape[1] > 2 else 0.0 * left
    middle, half = -0.5 * (sector[0] + sector[1]), min(0.5 * (sector[1] - sector[0]), math.pi)
    most = min(round(_MOST_WAKES * (1 + 4 * half)), _MOST_WAKES_ALL_AROUND)
    model = model_number(parameters.model), float(parameters.expansion), float(intensity)
    first, source = _pairs(places * np.exp(-1j * middle), diameter, model, float(half), most)
    target = np.repeat(np.arange(len(hubs)), np.diff(first))
    offset, above = places[source] - places[target], heights[source] - heights[target]
    order = np.argsort(downwind, kind="stable")
    return Geometry(order, first, source, offset, above, diameter, 0, 0.0, 1.0).under(parameters)


def no_pairs(diameter: Array) -> Geometry:
    none, first = np.zeros(0), np.zeros(len(diameter) + 1, np.int64)
    pairs = none.astype(np.int64), none.astype(np.complex128), none
    return Geometry(np.arange(len(diameter)), first, *pairs, diameter, 0, 1.0, 1.0)


@inlined
def wake_at(
    geometry: Geometry, pair: int, target: int, shed: Shed, place: tuple[float, float, float]
) -> Effect:
    """`place` is the distance, where the axis passes to the left, and the added meandering."""
    diameter = geometry.diameter[geometry.source[pair]]
    if place[0] < _NEAREST * diameter:
        return NO_EFFECT
    ct, yaw, added, ambient = shed
    intensity = math.sqrt(ambient**2 + added**2)
    source = diameter, ct, yaw, intensity, ambient, geometry.expansion, geometry.deflection
    where = place[0], place[1], geometry.above[pair], geometry.diameter[target], place[2]
    deficit, turbulence, covered, skew = wake(geometry.model, (source, where))
    return geometry.depth * deficit, turbulence, covered, geometry.depth * skew


@inlined
def pair_wake(geometry: Geometry, pair: int, target: int, shed: Shed) -> Effect:
    """What one steady wake does to a rotor."""
    offset = geometry.offset[pair] * geometry.turn.conjugate()
    return wake_at(geometry, pair, target, shed, (-offset.real, offset.imag, 0.0))


@inlined
def pair_spacing(geometry: Geometry, pair: int) -> float:
    """The distance downwind, in diameters of the rotor that casts the wake."""
    distance = -(geometry.offset[pair] * geometry.turn.conjugate()).real
    return max(distance / geometry.diameter[geometry.source[pair]], _NEAREST)


@cached_njit("rtctrl.wakes")
def pair_covers(geometry: Geometry, shed: Shed) -> Array:
    """Rows of the share that each wake covers of its rotor, and of `pair_spacing`."""
    found = np.empty((2, geometry.source.size))
    for target in range(geometry.order.size):
        for pair in range(geometry.first[target], geometry.first[target + 1]):
            found[0, pair] = pair_wake(geometry, pair, target, shed)[2]
            found[1, pair] = pair_spacing(geometry, pair)
    return found


@cached_njit("rtctrl.wakes")
def _pairs(
    places: NDArray[np.complex128],
    diameter: Array,
    model: tuple[int, float, float],
    half_sector: float,
    most: int,
) -> tuple[Indices, Indices]:
    number, expansion, ambient = model
    first, sources = np.zeros(places.size + 1, np.int64), np.empty(places.size * most, np.int64)
    edge, intensity = np.exp(-1j * half_sector), math.hypot(ambient, _WAKE_TURBULENCE)
    for target in range(places.size):
        weakness = np.full(places.size, np.inf)
        for source in range(places.size):
            way, size = places[target] - places[source], diameter[source]
            length = math.sqrt(way.real**2 + way.imag**2)
            if source == target or length > REACH * size:
                continue
            # In the sector's wind that brings this wake nearest.
            nearest = complex(way.real, abs(way.imag)) * edge
            if way.real >= length * edge.real:
                nearest = complex(length, 0.0)
            if nearest.real >= _NEAREST * size:
                shed = size, 1.0, 0.0, intensity, ambient, expansion, 1.0
                wide = reach(number, (shed, nearest.real)) + 0.5 * diameter[target]
                if abs(nearest.imag) < wide:
                    weakness[source] = 2 * math.log(length / size) + 4 * (nearest.imag / wide) ** 2
        found = np.flatnonzero(weakness < np.inf)
        chosen = np.sort(found[np.argsort(weakness[found], kind="mergesort")[:most]])
        first[target + 1] = first[target] + chosen.size
        sources[first[target] : first[target + 1]] = chosen
    return first, sources[: first[-1]].copy()
