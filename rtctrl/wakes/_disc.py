"""What all wake models share: the range of the thrust coefficient, and overlapping circles."""

import math

# Momentum theory fails beyond an axial induction of 0.4, and a wake's width has a pole at Ct = 1.
MAX_THRUST_COEFFICIENT = 0.96


def valid_thrust_coefficient(ct: float) -> float:
    """Ct within the range in which the formulas hold."""
    return min(max(ct, 0.0), MAX_THRUST_COEFFICIENT)


def overlap(diameter: float, width: float, offset: float) -> float:
    """Fraction of a rotor inside a wake of diameter `width` whose centre is `offset` away."""
    rotor, wake, gap = 0.5 * diameter, 0.5 * width, abs(offset)
    if gap >= rotor + wake:
        return 0.0
    if gap <= abs(wake - rotor):
        return min(1.0, (wake / rotor) ** 2)
    # The lens between two circles is the sum of a segment of each.
    area = _segment(rotor, wake, gap) + _segment(wake, rotor, gap)
    return area / (math.pi * rotor**2)


def _segment(radius: float, other: float, gap: float) -> float:
    cosine = min(max((gap**2 + radius**2 - other**2) / (2.0 * gap * radius), -1.0), 1.0)
    return radius**2 * (math.acos(cosine) - cosine * math.sqrt(1.0 - cosine**2))
