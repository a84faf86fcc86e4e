"""Dividing a total among turbines: by weight within bounds, or at least cost."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from rtctrl._arrays import Array
from rtctrl.farm.strategies._planning import Work

_LEVELS = 100  # steps of the search between no power and the highest bound
_MOST_SWEEPS = 20


def fill(total: float, base: ArrayLike, weights: Array, low: Array, high: Array) -> Array:
    """`base + level * weights`, at the level where the values cut to their bounds sum to `total`.

    That sum is piecewise linear in the level, with a corner wherever a value meets a bound.
    """
    base = np.asarray(base, dtype=float)
    corners = np.concatenate([(low - base) / weights, (high - base) / weights])
    order = corners.argsort()
    corners = corners[order]
    slopes = np.maximum(np.concatenate([weights, -weights])[order].cumsum(), 0.0)
    sums = np.zeros(corners.size)
    np.cumsum(slopes[:-1] * (corners[1:] - corners[:-1]), out=sums[1:])
    return base + np.interp(total - low.sum(), sums, corners) * weights


def minimising(
    cost: Callable[[Array], Array], total: float, least: Array, most: Array, start: ArrayLike = 0.0
) -> Work[Array]:
    """Powers within bounds that sum to `total` at least `cost(power[turbine, option])`.

    The cost is concave, so a gradient method stops on a saddle. Dynamic programming does not: each
    sweep finds the best of all exchanges whose running balance stays within one turbine's range.
    For three turbines that is every exchange there is.
    """
    power = np.clip(fill(total, start, np.ones(most.size), least, most), least, most)
    moves = np.arange(-_LEVELS, _LEVELS + 1) * most.max() / _LEVELS
    order = np.random.default_rng(0)
    for _ in range(_MOST_SWEEPS):
        options = power[:, None] + moves
        allowed = (options >= least[:, None] - 1e-3) & (options <= most[:, None] + 1e-3)
        costs = np.where(allowed, cost(np.maximum(options, 0.0)), np.inf)
        # Among equally good plans the nearest wins, so that set points do not wander.
        costs += 1e-9 * (moves / max(most.max(), 1.0)) ** 2
        chosen = yield from _best_exchange(costs, order.permutation(most.size))
        if (chosen == _LEVELS).all():
            break
        power = power + moves[chosen]
    return power


def _best_exchange(costs: Array, order: NDArray[np.int64]) -> Work[NDArray[np.int64]]:
    """One column of `costs` per turbine; their offsets from the middle column sum to zero."""
    width = costs.shape[1]
    best = np.full(width + 2 * _LEVELS, np.inf)  # by running balance, padded on both sides
    best[2 * _LEVELS] = 0.0
    choices = np.empty(costs.shape, dtype=np.int64)
    for turbine in order:
        totals = sliding_window_view(best, width)[:, ::-1] + costs[turbine]
        choices[turbine] = totals.argmin(axis=1)
        best[_LEVELS:-_LEVELS] = totals[np.arange(width), choices[turbine]]
        yield 1
    chosen, balance = np.empty(len(order), dtype=np.int64), _LEVELS
    for turbine in order[::-1]:
        chosen[turbine] = choices[turbine, balance]
        balance -= chosen[turbine] - _LEVELS
    return chosen
