"""Frandsen's wake and added turbulence, as scalar formulas for plain Python and numba alike.

The simulator and the dispatcher's wake model both build on these. Wakes merge as the root of the
sum of squares of `overlap * deficit` (Katic et al. 1986), each taken against the free wind. Added
turbulence is the largest `overlap * added_turbulence`, which in a row is the nearest turbine's.
"""

import math

from numba.extending import register_jitable

# Momentum theory fails beyond an axial induction of 0.4, and the wake's width has a pole at Ct = 1.
MAX_THRUST_COEFFICIENT = 0.96


@register_jitable
def valid_thrust_coefficient(ct: float) -> float:
    """Ct within the range in which the formulas hold."""
    return min(max(ct, 0.0), MAX_THRUST_COEFFICIENT)


@register_jitable
def wake_diameter(diameter: float, ct: float, distance: float, expansion: float) -> float:
    """Width of the wake `distance` metres downwind (Frandsen et al. 2006, with k = 2)."""
    root = math.sqrt(1.0 - valid_thrust_coefficient(ct))
    return diameter * math.sqrt((1.0 + root) / (2.0 * root) + expansion * distance / diameter)


@register_jitable
def wake_deficit(diameter: float, ct: float, width: float) -> float:
    """Fraction of the free wind that is missing inside a wake of diameter `width`."""
    loading = 2.0 * valid_thrust_coefficient(ct) * (diameter / width) ** 2
    return 0.5 * (1.0 - math.sqrt(max(1.0 - loading, 0.0)))


@register_jitable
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


@register_jitable
def _segment(radius: float, other: float, gap: float) -> float:
    cosine = min(max((gap**2 + radius**2 - other**2) / (2.0 * gap * radius), -1.0), 1.0)
    return radius**2 * (math.acos(cosine) - cosine * math.sqrt(1.0 - cosine**2))


@register_jitable
def added_turbulence(ct: float, spacing: float) -> float:
    """Turbulence intensity added `spacing` rotor diameters downwind (Jensen et al. 2016, eq. 1)."""
    root = math.sqrt(valid_thrust_coefficient(ct))
    return root / (1.5 * root + 0.8 * spacing)
