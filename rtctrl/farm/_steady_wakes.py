"""The steady wakes of a farm, for any layout and wind direction."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable
from numpy.typing import ArrayLike

from rtctrl._arrays import Array
from rtctrl.farm._curves import OUTPUTS, WINDS, Curves
from rtctrl.jit._compile import cached_njit
from rtctrl.wakes._catalogue import DEFAULT_MODEL
from rtctrl.wakes._effects import NO_WAKES, merge, merged_deficit
from rtctrl.wakes._frandsen import DEFAULT_EXPANSION
from rtctrl.wakes._geometry import Geometry, Indices, pair_wake, wake_geometry

SOURCES = ("rtctrl.wakes", "rtctrl.farm._curves", __name__)
_WIND_STEP = float(WINDS[1])


class Tables(NamedTuple):
    """The curves of all turbine types, stacked."""

    kind: Indices  # [turbine]
    power: Array  # [kind, wind]
    thrust_coefficient: Array  # [kind, wind, output]


@dataclass(frozen=True)
class Flow:
    """A steady state; the last axis of each array runs over the turbines."""

    wind: Array  # m/s at the rotor
    available_power: Array  # W
    power: Array  # W
    thrust_coefficient: Array
    added_turbulence: Array  # intensity


class SteadyWakes:
    """A farm's steady flow for one wind direction (rad)."""

    def __init__(
        self,
        positions: Array,
        curves: Sequence[Curves],
        direction: float,
        expansion: float = DEFAULT_EXPANSION,
    ) -> None:
        kinds = list(dict.fromkeys(curves))
        self.tables = Tables(
            np.array([kinds.index(item) for item in curves], dtype=np.int64),
            np.stack([item.power for item in kinds]),
            np.stack([item.thrust_coefficient for item in kinds]),
        )
        diameter = np.array([item.diameter for item in curves], dtype=float)
        self.geometry = wake_geometry(positions, diameter, direction, DEFAULT_MODEL, expansion)

    def available_power(self, wind: Array) -> Array:
        """Each turbine's steady power in its own `wind`, W."""
        return _available_powers(self.tables, wind)

    def solve(self, wind: ArrayLike, output: ArrayLike = 1.0, limit: ArrayLike = np.inf) -> Flow:
        """The farm in the free `wind`, a number or an array [...].

        Each turbine makes the share `output` of its available power, and at most `limit` watts;
        these broadcast to [..., turbine].
        """
        free = np.asarray(wind, dtype=float)[..., None]
        inputs = np.broadcast_arrays(free, output, limit, self.geometry.diameter)[:3]
        shape = inputs[0].shape
        cases = (np.array(item, dtype=float).reshape(-1, shape[-1]) for item in inputs)
        return Flow(*_solve(self.geometry, self.tables, *cases).reshape(5, *shape))


@register_jitable
def locate(value: float, step: float, count: int) -> tuple[int, float]:
    """The cell of an even grid from zero that holds `value`, and the share of it passed."""
    position = min(max(value / step, 0.0), count - 1.0)
    cell = min(int(position), count - 2)
    return cell, position - cell


@register_jitable
def available_power(tables: Tables, turbine: int, wind: float) -> float:
    curve = tables.power[tables.kind[turbine]]
    row, share = locate(wind, _WIND_STEP, WINDS.size)
    return curve[row] + share * (curve[row + 1] - curve[row])


@register_jitable
def thrust_coefficient(tables: Tables, turbine: int, wind: float, output: float) -> float:
    table = tables.thrust_coefficient[tables.kind[turbine]]
    row, down = locate(wind, _WIND_STEP, WINDS.size)
    column, across = locate(output, OUTPUTS[1], OUTPUTS.size)
    near = table[row, column] + across * (table[row, column + 1] - table[row, column])
    far = table[row + 1, column] + across * (table[row + 1, column + 1] - table[row + 1, column])
    return near + down * (far - near)


@cached_njit(*SOURCES)
def _available_powers(tables: Tables, wind: Array) -> Array:
    return np.array([available_power(tables, index, wind[index]) for index in range(wind.size)])


@cached_njit(*SOURCES)
def _solve(geometry: Geometry, tables: Tables, free: Array, output: Array, limit: Array) -> Array:
    result = np.empty((5, free.shape[0], free.shape[1]))
    for case in range(free.shape[0]):
        cts = result[3, case]
        for turbine in geometry.order:
            merged = NO_WAKES
            for pair in range(geometry.first[turbine], geometry.first[turbine + 1]):
                deficit, added = pair_wake(geometry, pair, turbine, cts[geometry.source[pair]])
                merged = merge(merged, deficit, added)
            wind = free[case, turbine] * (1.0 - merged_deficit(merged))
            available = available_power(tables, turbine, wind)
            power = min(output[case, turbine] * available, limit[case, turbine])
            made = power / available if available > 0.0 else 1.0
            result[0, case, turbine] = wind
            result[1, case, turbine] = available
            result[2, case, turbine] = power
            result[3, case, turbine] = thrust_coefficient(tables, turbine, wind, made)
            result[4, case, turbine] = merged[1]
    return result
