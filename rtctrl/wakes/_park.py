"""The Park model (Jensen 1983; Katic et al. 1986): a top-hat wake that widens linearly."""

import math

from rtctrl.wakes._disc import Effect, Place, Source, top_hat, valid_thrust_coefficient

EXPANSION = 0.4  # the decay constant over the turbulence intensity, by the usual rule
ADDS_UP = False
STIRS_WHOLE_ROTOR = True
_LEAST_INTENSITY = 0.05


def reach(source: Source, distance: float) -> float:
    return 0.5 * source[0] + source[5] * max(source[4], _LEAST_INTENSITY) * distance


def wake(source: Source, place: Place) -> Effect:
    ct = valid_thrust_coefficient(source[1]) * math.cos(source[2]) ** 2
    width = 2.0 * reach(source, place[0])
    return top_hat(source, place, width, (1.0 - math.sqrt(1.0 - ct)) * (source[0] / width) ** 2)
