"""The steady wakes of a farm, for any layout and wind direction."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from rtctrl._arrays import Array
from rtctrl.farm._curves import OUTPUTS, WINDS, Curves
from rtctrl.jit._compile import cached_njit
from rtctrl.jit._inlining import inlined
from rtctrl.turbine._description import YAW_LOSS
from rtctrl.wakes._catalogue import WakeParameters
from rtctrl.wakes._effects import NO_WAKES, merge, merged_deficit
from rtctrl.wakes._geometry import Geometry, Indices, pair_wake, wake_geometry

SOURCES = ("rtctrl.wakes", "rtctrl.farm._curves", __name__)
# The rows of a state, which has one column per turbine. The last three are inputs.
WIND, AVAILABLE, POWER, THRUST_COEFFICIENT, ADDED, OUTPUT, LIMIT, YAW = range(8)
_WIND_STEP = float(WINDS[1])
_MOST_FOLLOWERS = 24


class Tables(NamedTuple):
    """The curves of all turbine types, stacked."""

    kind: Indices  # [turbine]
    power: Array  # [kind, wind]
    thrust_coefficient: Array  # [kind, wind, output]


@dataclass(frozen=True)
class Flow:
    """A steady `state[row, ..., turbine]` in the `free` wind."""

    free: Array
    state: Array

    wind = property(lambda self: self.state[WIND])  # m/s at the rotor
    available_power = property(lambda self: self.state[AVAILABLE])  # W
    power = property(lambda self: self.state[POWER])  # W
    thrust_coefficient = property(lambda self: self.state[THRUST_COEFFICIENT])
    added_turbulence = property(lambda self: self.state[ADDED])  # intensity
    yaw = property(lambda self: self.state[YAW])  # rad


class SteadyWakes:
    """A farm's steady flow in a wind from `direction` that may turn `spread` each way, rad."""

    def __init__(
        self,
        positions: Array,
        curves: Sequence[Curves],
        direction: float,
        parameters: WakeParameters,
        intensity: float,
        spread: float = 0.0,
    ) -> None:
        kinds = list(dict.fromkeys(curves))
        number = {kind: index for index, kind in enumerate(kinds)}
        self.tables = Tables(
            np.array([number[item] for item in curves], dtype=np.int64),
            np.stack([item.power for item in kinds]),
            np.stack([item.thrust_coefficient for item in kinds]),
        )
        diameter = np.array([item.diameter for item in curves], dtype=float)
        self.laid_out_for, self.parameters, self.intensity = direction, parameters, float(intensity)
        self.geometry = wake_geometry(
            positions, diameter, direction, parameters, intensity, (-spread, spread)
        )

    def under(self, parameters: WakeParameters, direction: float, intensity: float) -> Self:
        """The same pairs of turbines with another model, in a wind within the spread."""
        changed = copy.copy(self)
        changed.parameters, changed.intensity = parameters, float(intensity)
        changed.geometry = self.geometry.under(parameters, direction - self.laid_out_for)
        return changed

    def available_power(self, wind: Array) -> Array:
        """Each turbine's steady power in its own `wind`, W."""
        return _available_powers(self.tables, wind)

    def solve(
        self,
        wind: ArrayLike,
        output: ArrayLike = 1.0,
        limit: ArrayLike = np.inf,
        yaw: ArrayLike = 0.0,
    ) -> Flow:
        """The farm in the free `wind`, a number or an array [...].

        Each turbine makes the share `output` of its available power, and at most `limit` watts,
        with its nacelle `yaw` from the wind; these broadcast to [..., turbine].
        """
        free = np.asarray(wind, dtype=float)
        inputs = np.broadcast_arrays(free[..., None], output, limit, yaw, self.geometry.diameter)
        state = np.zeros((YAW + 1, *inputs[0].shape))
        state[WIND], state[OUTPUT], state[LIMIT], state[YAW] = inputs[:4]
        _solve(
            self.geometry, self.tables, self.intensity, state.reshape(YAW + 1, -1, state.shape[-1])
        )
        return Flow(free, state)

    @cached_property
    def followers(self) -> Indices:
        """[turbine, place]: itself, then from upwind the nearest in its wake; -1 after the last."""
        geometry, count = self.geometry, len(self.geometry.order)
        target = np.repeat(np.arange(count), np.diff(geometry.first))
        pairs = np.lexsort((-geometry.offset.real, geometry.source))
        source = geometry.source[pairs]
        place = np.arange(len(pairs)) - np.searchsorted(source, source) + 1
        table = np.full((count, min(place.max(initial=0), _MOST_FOLLOWERS) + 1), -1)
        table[:, 0], kept = np.arange(count), place <= _MOST_FOLLOWERS
        table[source[kept], place[kept]] = target[pairs][kept]
        return table

    def vary(self, flow: Flow, turbines: Indices, row: int, options: Array) -> Flow:
        """Each of `turbines` alone at its `options` of OUTPUT or YAW, from the one state `flow`.

        The last three axes of the answer are turbine, option and the place among its followers.
        Places after the last hold zeros. The cost does not grow with the size of the farm.
        """
        inflow = float(flow.free), self.intensity
        followers = self.followers[turbines]
        varied = _vary(self.geometry, self.tables, inflow, flow.state, followers, row, options)
        return Flow(flow.free, varied)

    def change(self, flow: Flow, turbine: int, row: int, value: float) -> None:
        """Put one of those options into `flow`, as far as the turbine's followers."""
        flow.state[row, turbine] = value
        inflow = float(flow.free), self.intensity
        _update(self.geometry, self.tables, inflow, flow.state, self.followers[turbine])


@inlined
def locate(value: float, step: float, count: int) -> tuple[int, float]:
    """The cell of an even grid from zero that holds `value`, and the share of it passed."""
    position = min(max(value / step, 0.0), count - 1.0)
    cell = min(int(position), count - 2)
    return cell, position - cell


@inlined
def available_power(tables: Tables, turbine: int, wind: float) -> float:
    kind, (row, share) = tables.kind[turbine], locate(wind, _WIND_STEP, WINDS.size)
    return (1 - share) * tables.power[kind, row] + share * tables.power[kind, row + 1]


@inlined
def thrust_coefficient(tables: Tables, turbine: int, wind: float, output: float) -> float:
    table = tables.thrust_coefficient[tables.kind[turbine]]
    row, down = locate(wind, _WIND_STEP, WINDS.size)
    column, across = locate(output, OUTPUTS[1], OUTPUTS.size)
    near = table[row, column] + across * (table[row, column + 1] - table[row, column])
    far = table[row + 1, column] + across * (table[row + 1, column + 1] - table[row + 1, column])
    return near + down * (far - near)


@inlined
def facing(yaw: float) -> float:
    """The share of the wind that acts on a yawed rotor."""
    return 1.0 if yaw == 0.0 else max(1.0 - YAW_LOSS * (1.0 - math.cos(yaw)), 0.0)


@cached_njit(*SOURCES)
def _available_powers(tables: Tables, wind: Array) -> Array:
    return np.array([available_power(tables, index, wind[index]) for index in range(wind.size)])


@cached_njit(*SOURCES, _nrt=False)
def _update(
    geometry: Geometry, tables: Tables, inflow: tuple[float, float], state: Array, turbines: Indices
) -> None:
    free, ambient = inflow
    for turbine in turbines:
        if turbine < 0:
            return
        merged = NO_WAKES
        for pair in range(geometry.first[turbine], geometry.first[turbine + 1]):
            source = geometry.source[pair]
            shed = (
                state[THRUST_COEFFICIENT, source],
                state[YAW, source],
                state[ADDED, source],
                ambient,
            )
            deficit, added, _, _ = pair_wake(geometry, pair, turbine, shed)
            share = state[WIND, source] / max(free, 1e-9)
            merged = merge(geometry.model, merged, deficit, added, share)
        state[WIND, turbine] = free * (1.0 - merged_deficit(merged))
        acting = state[WIND, turbine] * facing(state[YAW, turbine])
        available = state[AVAILABLE, turbine] = available_power(tables, turbine, acting)
        state[POWER, turbine] = min(state[OUTPUT, turbine] * available, state[LIMIT, turbine])
        made = state[POWER, turbine] / available if available > 0.0 else 1.0
        state[THRUST_COEFFICIENT, turbine] = thrust_coefficient(tables, turbine, acting, made)
        state[ADDED, turbine] = merged[2]


@cached_njit(*SOURCES)
def _solve(geometry: Geometry, tables: Tables, ambient: float, state: Array) -> None:
    for case in range(state.shape[1]):
        one = state[:, case].copy()
        _update(geometry, tables, (one[WIND, 0], ambient), one, geometry.order)
        for row in range(OUTPUT):
            for turbine in range(one.shape[1]):
                state[row, case, turbine] = one[row, turbine]


@cached_njit(*SOURCES)
def _vary(
    geometry: Geometry,
    tables: Tables,
    inflow: tuple[float, float],
    present: Array,
    followers: Indices,
    row: int,
    options: Array,
) -> Array:
    state = present.copy()
    varied = np.zeros((len(state), len(options), options.shape[1], followers.shape[1]))
    for index in range(len(options)):
        for option in range(options.shape[1]):
            state[row, followers[index, 0]] = options[index, option]
            _update(geometry, tables, inflow, state, followers[index])
            for place, turbine in enumerate(followers[index]):
                for entry in range(len(state) if turbine >= 0 else 0):
                    varied[entry, index, option, place] = state[entry, turbine]
                    state[entry, turbine] = present[entry, turbine]
    return varied
