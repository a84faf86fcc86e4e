"""The top-hat wake of Frandsen et al. (2006), with k = 2."""

import math

import numpy as np

from rtctrl.wakes._disc import overlap, valid_thrust_coefficient

DEFAULT_EXPANSION = 0.5  # Frandsen's alpha in StrathFarm and SimWindFarm


def growth(expansion: float, intensity: float) -> float:
    return expansion


def width(diameter: float, ct: float, distance: float, alpha: float) -> float:
    root = math.sqrt(1.0 - valid_thrust_coefficient(ct))
    return diameter * np.sqrt((1.0 + root) / (2.0 * root) + alpha * distance / diameter)


def cover(
    diameter: float, ct: float, distance: float, alpha: float, rotor: float, offset: float
) -> tuple[float, float]:
    across = width(diameter, ct, distance, alpha)
    covered = overlap(rotor, across, offset)
    if covered == 0.0:
        return 0.0, 0.0
    loading = 2.0 * valid_thrust_coefficient(ct) * (diameter / across) ** 2
    return covered, 0.5 * (1.0 - math.sqrt(max(1.0 - loading, 0.0)))
