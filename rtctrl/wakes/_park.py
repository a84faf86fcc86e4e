"""The Park model (Jensen 1983; Katic et al. 1986): a top-hat wake that widens linearly."""

import math

from rtctrl.wakes._disc import overlap, valid_thrust_coefficient

_DECAY_PER_INTENSITY, _LEAST_DECAY = 0.4, 0.02  # the usual rule for this model


def growth(expansion: float, intensity: float) -> float:
    return max(_DECAY_PER_INTENSITY * intensity, _LEAST_DECAY)


def width(diameter: float, ct: float, distance: float, decay: float) -> float:
    return diameter + 2.0 * decay * distance


def cover(
    diameter: float, ct: float, distance: float, decay: float, rotor: float, offset: float
) -> tuple[float, float]:
    across = width(diameter, ct, distance, decay)
    at_rotor = 1.0 - math.sqrt(1.0 - valid_thrust_coefficient(ct))
    return overlap(rotor, across, offset), at_rotor * (diameter / across) ** 2
