"""Balancing by the wake model, for any layout and wind direction, within an energy budget.

A turbine's excess over the farm's mean fatigue puts a price on its further fatigue, which is the
gradient of the farm's variance. Each turbine then runs at the output that is best for energy less
priced fatigue, its own and that of all in its wake. The level of prices follows the unspent budget.
"""

import math

import numpy as np

from rtctrl.discon._jit import cached_njit
from rtctrl.farm._wakes import (
    SOURCES,
    Array,
    Geometry,
    Tables,
    available_power,
    pair_wake,
    thrust_coefficient,
)
from rtctrl.farm.balance import _exposure
from rtctrl.farm.balance._exposure import (
    CUBED_WIND,
    ENERGY,
    INTENSITY,
    POWER,
    THRUST_COEFFICIENT,
    TURBULENCE,
    WIND,
    pair_turbulence,
)

_SOURCES = (*SOURCES, _exposure.__name__)
_SECANT = 0.75  # wakes are linearised between the free thrust coefficient and this share of it
_OUTPUT_STEP = 0.025


def price_level(unspent: float, reserve: float) -> float:
    """The price of one standard deviation of fatigue, in energy per equal full-load time.

    It is zero when the budget is spent, and grows e-fold with each `reserve` left unspent.
    """
    return math.expm1(min(max(unspent, 0.0) / reserve, 30.0))


@cached_njit(*_SOURCES)
def best_outputs(
    geometry: Geometry, tables: Tables, state: Array, weights: Array, prices: Array, deepest: float
) -> Array:
    """Each turbine's share of its available power, given the free-running `state`.

    `prices` are in J per full-load second, and `weights` are the ledger's.
    """
    worth = 1.0 - prices * weights[ENERGY]  # of a joule made, after the wear of making it
    thrust_cost = _thrust_costs(geometry, tables, state, weights, prices, worth)
    outputs = np.ones(prices.size)
    for turbine in range(prices.size):
        least, power = 0.0, state[POWER, turbine]
        for step in range(1, int(deepest / _OUTPUT_STEP + 1e-9) + 1 if power > 0.0 else 0):
            output = 1.0 - step * _OUTPUT_STEP
            ct = thrust_coefficient(tables, turbine, state[WIND, turbine], output)
            cost = worth[turbine] * power * (1.0 - output)
            cost += thrust_cost[turbine] * (ct - state[THRUST_COEFFICIENT, turbine])
            if cost < least:
                least, outputs[turbine] = cost, output
    return outputs


@cached_njit(*_SOURCES)
def _thrust_costs(
    geometry: Geometry, tables: Tables, state: Array, weights: Array, prices: Array, worth: Array
) -> Array:
    """What a unit of each turbine's thrust coefficient costs downwind, W."""
    cts, costs = state[THRUST_COEFFICIENT], np.zeros(prices.size)
    deficits, wakes = np.empty(geometry.source.size), np.empty(geometry.source.size)
    for target in range(prices.size):
        pairs = range(geometry.first[target], geometry.first[target + 1])
        squares = strongest = runner_up = 0.0
        for pair in pairs:
            ct = cts[geometry.source[pair]]
            deficits[pair] = pair_wake(geometry, pair, target, ct)[0]
            wakes[pair] = pair_turbulence(geometry, pair, target, ct) if deficits[pair] else 0.0
            squares += deficits[pair] ** 2
            runner_up = max(runner_up, min(strongest, wakes[pair]))
            strongest = max(strongest, wakes[pair])
        wind, turbulence = state[WIND, target], state[TURBULENCE, target]
        for pair in pairs:
            source = geometry.source[pair]
            if deficits[pair] == 0.0 or squares >= 1.0:
                continue
            eased = pair_wake(geometry, pair, target, _SECANT * cts[source])[0]
            left = math.sqrt(max(squares - deficits[pair] ** 2 + eased**2, 0.0))
            faster = wind * (1.0 - left) / (1.0 - math.sqrt(squares))
            wear = weights[CUBED_WIND, target] * (faster**3 - wind**3)
            if wakes[pair] == strongest:
                wake = max(pair_turbulence(geometry, pair, target, _SECANT * cts[source]), runner_up)
                calmer = math.sqrt(max(turbulence**2 - strongest**2 + wake**2, 0.0))
                wear += weights[INTENSITY, target] * (calmer - turbulence)
            gained = available_power(tables, target, faster) - state[POWER, target]
            benefit = worth[target] * gained - prices[target] * wear
            costs[source] += benefit / ((1.0 - _SECANT) * cts[source])
    return costs
