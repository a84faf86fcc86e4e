"""Constrained local search, shared by the loop shapers."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from rtctrl._arrays import Array

# Maps the free numbers to a cost, and to excesses that must end at or below zero.
Judge = Callable[[Array], tuple[float, Array]]
# The price of one unit of excess. Far above any gain in cost, so limits that can be met are.
PENALTY = 30.0
# A step further than this in the logarithms could leap a bound into an unstable region.
STRIDE = 0.7
MOST_STRIDES = 12
DIFFERENCE = 1e-6


@dataclass(frozen=True)
class Found:
    """A point of the search; `merit` is its cost plus the price of its worst excess."""

    vector: Array
    merit: float


def search(
    judge: Judge, is_stable: Callable[[Array], bool], start: Array, box: tuple[Array, Array]
) -> Found:
    """Descend from a stable `start` inside `box`, in short strides that each end stable."""
    best = _rate(judge, np.clip(start, *box))
    stride = STRIDE
    for _ in range(MOST_STRIDES):
        low = np.maximum(best.vector - stride, box[0])
        high = np.minimum(best.vector + stride, box[1])
        trial = _rate(judge, _descend(judge, best.vector, low, high))
        if not (trial.merit <= best.merit + 1e-4 and is_stable(trial.vector)):
            stride /= 3
            continue
        gained, best = best.merit - trial.merit, trial
        if gained < 3e-4:
            break
    return best


def _rate(judge: Judge, vector: Array) -> Found:
    cost, excess = judge(vector)
    return Found(vector, cost + PENALTY * float(excess.max(initial=0.0)))


def _descend(judge: Judge, start: Array, low: Array, high: Array) -> Array:
    """Run SLSQP with one slack variable, so that it also works from outside the bounds."""
    values: dict[bytes, Array] = {}

    def value(point: Array) -> Array:
        if point.tobytes() not in values:
            cost, excess = judge(point[:-1])
            values[point.tobytes()] = np.append(cost + PENALTY * point[-1], point[-1] - excess)
        return values[point.tobytes()]

    def slopes(point: Array) -> Array:
        steps = point + DIFFERENCE * np.eye(point.size)
        return (np.array([value(step) for step in steps]) - value(point)).T / DIFFERENCE

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        result = minimize(
            lambda point: value(point)[0],
            np.append(start, judge(start)[1].max(initial=0.0)),
            jac=lambda point: slopes(point)[0].copy(),
            method="SLSQP",
            bounds=[*zip(low, high, strict=True), (0, None)],
            constraints={
                "type": "ineq",
                "fun": lambda point: value(point)[1:],
                "jac": lambda point: slopes(point)[1:],
            },
            options={"maxiter": 25, "ftol": 1e-5},
        )
    return np.clip(result.x[:-1], low, high)
