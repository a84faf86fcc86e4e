"""The top-hat wake of Frandsen et al. (2006), with k = 2."""

import math

from rtctrl.wakes._disc import Effect, Place, Source, top_hat, valid_thrust_coefficient

EXPANSION = 0.5  # Frandsen's alpha in StrathFarm and SimWindFarm
ADDS_UP = False
STIRS_WHOLE_ROTOR = True


def _width(source: Source, ct: float, distance: float) -> float:
    diameter, alpha, root = source[0], source[5], math.sqrt(1.0 - ct)
    return diameter * math.sqrt((1.0 + root) / (2.0 * root) + alpha * distance / diameter)


def reach(source: Source, distance: float) -> float:
    return 0.5 * _width(source, valid_thrust_coefficient(source[1]), distance)


def wake(source: Source, place: Place) -> Effect:
    ct = valid_thrust_coefficient(source[1]) * math.cos(source[2]) ** 2
    width = _width(source, ct, place[0])
    loading = 2.0 * ct * (source[0] / width) ** 2
    return top_hat(source, place, width, 0.5 * (1.0 - math.sqrt(max(1.0 - loading, 0.0))))
