"""Balancing by the wake model, for any layout and wind direction, within an energy budget.

A turbine's excess of fatigue puts a price on its further fatigue: the gradient of the farm's
variance. Each turbine then runs at the output that is best for energy less priced fatigue, its own
and that of all in its wake. The level of prices follows the unspent budget.
"""

import math

import numpy as np

from rtctrl._arrays import Array
from rtctrl.farm._steady_wakes import (
    SOURCES,
    Tables,
    available_power,
    locate,
    thrust_coefficient,
)
from rtctrl.farm.strategies.balance import _exposure
from rtctrl.farm.strategies.balance._exposure import (
    ADDED,
    CUBED_WIND,
    ENERGY,
    INTENSITY,
    THRUST_COEFFICIENT,
    WIND,
    pair_effects,
)
from rtctrl.jit._compile import cached_njit
from rtctrl.jit._inlining import inlined
from rtctrl.wakes._effects import NO_WAKES, Merged, merge, merged_deficit
from rtctrl.wakes._geometry import Geometry, Indices

# The columns of `wakes`. The last two are the source's share of the wind and its added turbulence.
_DEFICIT, _TURBULENCE, _SHARE, _STIRRING = range(4)
_NEGLIGIBLE = 0.002  # a deficit
_OUTPUT_STEP = 0.05
# A wake's cost is found at these roots of the share of thrust left, and interpolated between.
_ROOTS = np.linspace(0.0, 1.0, 4)


def price_level(unspent: float, reserve: float) -> float:
    """Zero when the budget is spent, and e-fold more with each `reserve` that is left of it."""
    return math.expm1(min(max(unspent, 0.0) / reserve, 30.0))


@cached_njit(*SOURCES, _exposure.__name__)
def best_outputs(
    geometry: Geometry,
    tables: Tables,
    inflow: tuple[float, float],
    free: Array,
    costs: Array,
    deepest: float,
) -> Array:
    """Each turbine's share of its available power, chosen in turn from upwind to downwind.

    `inflow` is the free wind and its turbulence, and `free` the state with no curtailment. `costs`
    are those of a unit of each of the ledger's first three integrals, J; energy's is net of itself.
    """
    targets, wakes = np.empty(geometry.source.size, np.int64), np.empty((geometry.source.size, 4))
    for target in geometry.order:
        for pair in range(geometry.first[target], geometry.first[target + 1]):
            source, targets[pair] = geometry.source[pair], target
            wakes[pair, _SHARE] = free[WIND, source] / max(inflow[0], 1e-9)
            wakes[pair, _STIRRING] = free[ADDED, source]
            _renew(geometry, inflow, wakes, pair, target, free[THRUST_COEFFICIENT, source])
    by_source, starts = _by_source(geometry)
    outputs, downwind = np.ones(geometry.order.size), np.empty(_ROOTS.size)
    for turbine in geometry.order:
        wind = inflow[0] * (1.0 - merged_deficit(_other_wakes(geometry, wakes, turbine, -1)))
        ct = thrust_coefficient(tables, turbine, wind, 1.0)
        cast = by_source[starts[turbine] : starts[turbine + 1]]
        downwind[:] = 0.0
        for pair in cast:
            wakes[pair, _SHARE] = wind / max(inflow[0], 1e-9)
            if wakes[pair, _DEFICIT] > _NEGLIGIBLE or wakes[pair, _TURBULENCE] > 0.0:
                _add_cost(downwind, geometry, tables, inflow, costs, wakes, pair, targets[pair], ct)
        outputs[turbine] = _cheapest(
            tables, turbine, wind, costs[ENERGY, turbine], downwind, deepest
        )
        if outputs[turbine] < 1.0:
            ct = thrust_coefficient(tables, turbine, wind, outputs[turbine])
            for pair in cast:
                _renew(geometry, inflow, wakes, pair, targets[pair], ct)
    return outputs


@inlined
def _renew(
    geometry: Geometry, inflow: tuple[float, float], wakes: Array, pair: int, target: int, ct: float
) -> None:
    effects = pair_effects(geometry, pair, target, (ct, 0.0, wakes[pair, _STIRRING], inflow[1]))
    wakes[pair, _DEFICIT], wakes[pair, _TURBULENCE] = effects[:2]


@cached_njit(*SOURCES)
def _by_source(geometry: Geometry) -> tuple[Indices, Indices]:
    """The pairs sorted by the turbine that casts the wake, and where each turbine's start."""
    starts = np.zeros(geometry.order.size + 1, np.int64)
    for source in geometry.source:
        starts[source] += 1
    starts = np.cumsum(starts)
    pairs = np.empty(geometry.source.size, np.int64)
    for pair, source in enumerate(geometry.source):
        starts[source] -= 1
        pairs[starts[source]] = pair
    return pairs, starts


@inlined
def _other_wakes(geometry: Geometry, wakes: Array, target: int, but: int) -> Merged:
    """All wakes at the target `but` one."""
    merged = NO_WAKES
    for pair in range(geometry.first[target], geometry.first[target + 1]):
        if pair != but:
            merged = merge(
                geometry.model,
                merged,
                wakes[pair, _DEFICIT],
                wakes[pair, _TURBULENCE],
                wakes[pair, _SHARE],
            )
    return merged


@inlined
def _add_cost(
    totals: Array,
    geometry: Geometry,
    tables: Tables,
    inflow: tuple[float, float],
    costs: Array,
    wakes: Array,
    pair: int,
    target: int,
    ct: float,
) -> None:
    """Add what running `target` costs, W, with one of its wakes weakened to each of `_ROOTS`."""
    others = _other_wakes(geometry, wakes, target, pair)
    for index, root in enumerate(_ROOTS):
        shed = root**2 * ct, 0.0, wakes[pair, _STIRRING], inflow[1]
        deficit, added, _ = pair_effects(geometry, pair, target, shed)
        merged = merge(geometry.model, others, deficit, added, wakes[pair, _SHARE])
        wind = inflow[0] * (1.0 - merged_deficit(merged))
        turbulence = math.sqrt(inflow[1] ** 2 + merged[2] ** 2)
        totals[index] += (
            costs[CUBED_WIND, target] * wind**3
            + costs[INTENSITY, target] * turbulence
            + costs[ENERGY, target] * available_power(tables, target, wind)
        )


@inlined
def _cheapest(
    tables: Tables, turbine: int, wind: float, energy_cost: float, downwind: Array, deepest: float
) -> float:
    power, free_ct = (
        available_power(tables, turbine, wind),
        thrust_coefficient(tables, turbine, wind, 1.0),
    )
    best, least = 1.0, energy_cost * power + downwind[-1]
    for step in range(1, int(deepest / _OUTPUT_STEP + 1e-9) + 1 if power * free_ct > 0.0 else 0):
        output = max(1.0 - step * _OUTPUT_STEP, 0.0)
        root = math.sqrt(thrust_coefficient(tables, turbine, wind, output) / free_ct)
        cell, share = locate(root, _ROOTS[1], _ROOTS.size)
        cost = (
            energy_cost * power * output + (1 - share) * downwind[cell] + share * downwind[cell + 1]
        )
        if cost < least:
            best, least = output, cost
    return best
