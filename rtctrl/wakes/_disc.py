"""What all wake models share: their arguments, the range of Ct, and the top-hat wake."""

import math

Source = tuple[float, float, float, float, float, float, float]
Place = tuple[float, float, float, float, float]
# The mean share of the wind that is missing, the added turbulence intensity, the share of the rotor
# that is covered, and the deficit's sin(azimuth) term.
Effect = tuple[float, float, float, float]
NO_EFFECT = 0.0, 0.0, 0.0, 0.0

# Momentum theory fails beyond an axial induction of 0.4, and a wake's width has a pole at Ct = 1.
MAX_THRUST_COEFFICIENT = 0.96


def valid_thrust_coefficient(ct: float) -> float:
    """Ct within the range in which the formulas hold."""
    return min(max(ct, 0.0), MAX_THRUST_COEFFICIENT)


def added_turbulence(ct: float, spacing: float) -> float:
    """Turbulence intensity added `spacing` rotor diameters downwind (Jensen et al. 2016, eq. 1)."""
    root = math.sqrt(valid_thrust_coefficient(ct))
    return root / (1.5 * root + 0.8 * spacing)


def top_hat(source: Source, place: Place, width: float, depth: float) -> Effect:
    """A round wake of even depth. Yaw turns it less as it widens (Jimenez et al. 2010)."""
    diameter, ct, yaw = source[:3]
    distance, left, above, rotor, _ = place
    if yaw != 0.0:
        angle = 0.5 * ct * math.cos(yaw) ** 2 * math.sin(yaw)
        left -= source[6] * angle * distance * diameter / width
    covered = overlap(rotor, width, math.sqrt(left**2 + above**2))
    if covered == 0.0:
        return NO_EFFECT
    # The first harmonic of a deficit that covers a sector of this share of the turn.
    skew = math.copysign(2 / math.pi * math.sin(math.pi * covered), left) * depth
    added = covered * added_turbulence(ct, distance / diameter)
    return covered * depth, added, covered, skew if left != 0.0 else 0.0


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
