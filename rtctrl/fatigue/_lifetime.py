"""From short runs at several wind speeds to a whole life."""

import math

import numpy as np
from numpy.typing import ArrayLike

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.fatigue._arguments import require_positive, require_slope
from rtctrl.fatigue._damage import power_sum

SECONDS_PER_YEAR = 365.25 * 86400
# The spacings at which runs are made, and how far a run's mean may lie from its speed; m/s.
_GRIDS = ((1.0, 0.15), (0.5, 0.075), (0.25, 0.02), (0.1, 0.005))


def nominal_speeds(means: ArrayLike) -> Array:
    """The wind speed that each run was made for, so that the seeds of one speed share its bin.

    Means that fit no grid, as measured ones, fall into bins of 1 m/s.
    """
    speeds = np.asarray(means, dtype=np.float64)
    for spacing, tolerance in _GRIDS:
        nearest = spacing * np.round(speeds / spacing)
        if np.abs(speeds - nearest).max() <= tolerance:
            return nearest
    whole, halves = np.floor(speeds + 0.5), np.floor(speeds) + 0.5
    return halves if 2 * np.sum((speeds - halves) ** 2) < np.sum((speeds - whole) ** 2) else whole


def weibull_weights(wind_speeds: ArrayLike, mean_speed: float, shape: float = 2.0) -> Array:
    """The share of all time that each run stands for; a shape of 2 is Rayleigh's distribution.

    Bins meet halfway between the speeds, and the outer ones are symmetric about theirs. Runs at
    one speed share its bin. Time outside the bins has no weight, so the sum is below one.
    """
    require_positive(mean_wind_speed=mean_speed)
    if not 0.5 <= shape <= 20:
        raise InputError(f"Weibull shape: is {shape:g}. Give a number between 0.5 and 20.")
    speeds, bins, runs = np.unique(
        np.asarray(wind_speeds, dtype=np.float64), return_inverse=True, return_counts=True
    )
    if len(speeds) < 2 or not (np.isfinite(speeds).all() and speeds[0] >= 0):
        raise InputError("wind speeds: a lifetime needs runs at two or more, none below zero.")
    inner = (speeds[1:] + speeds[:-1]) / 2
    edges = np.array([max(2 * speeds[0] - inner[0], 0), *inner, 2 * speeds[-1] - inner[-1]])
    scale = mean_speed / math.gamma(1 + 1 / shape)
    return (-np.diff(np.exp(-((edges / scale) ** shape))) / runs)[bins]


def lifetime_load(
    loads: ArrayLike,
    weights: ArrayLike,
    slope: float,
    *,
    years: float = 20.0,
    cycles: float | None = None,
) -> float:
    """The DEL of `years` of life in `cycles` cycles (one a second unless given).

    `loads` are the runs' 1 Hz DELs, and `weights` their shares of all time.
    """
    require_slope(slope)
    require_positive(years=years, cycles=cycles)
    ranges, shares = np.asarray(loads, dtype=np.float64), np.asarray(weights, dtype=np.float64)
    if ranges.shape != shares.shape or not np.all(np.isfinite(ranges) & (ranges >= 0)):
        raise InputError("loads: give one finite DEL, zero or more, for each weight.")
    if not np.all(shares >= 0) or shares.sum() > 1 + 1e-6:
        raise InputError(
            "weights: are shares of all time. Give none below zero, and 1 at most in all."
        )
    seconds = years * SECONDS_PER_YEAR
    return power_sum(ranges, shares * seconds / (cycles or seconds), slope)
