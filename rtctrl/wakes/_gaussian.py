"""The Gaussian wake of Bastankhah and Porte-Agel (2016), with its near wake and its deflection.

Growth with turbulence and the sum of wakes are those of Niayifar and Porte-Agel (2016), and the
added turbulence is that of Crespo and Hernandez (1996). All constants are the published ones.
"""

import math

from rtctrl.wakes._disc import NO_EFFECT, Effect, Place, Source, valid_thrust_coefficient

EXPANSION = 1.0  # a factor on the pace of recovery
ADDS_UP = True
STIRS_WHOLE_ROTOR = False

_FIRST_WIDTH = 1 / math.sqrt(8)  # standard deviation in the near wake, in diameters
_WIDTHS_OF_REACH = 3.0
_LEAST_INTENSITY = 0.02
_NARROWEST = 0.5  # share of the variance that is left if the caller's meandering is very wide


def _growth(source: Source) -> float:
    return source[5] * (0.38 * max(source[3], _LEAST_INTENSITY) + 0.004)


def reach(source: Source, distance: float) -> float:
    return _WIDTHS_OF_REACH * (_FIRST_WIDTH * source[0] + 0.7 * _growth(source) * distance)


def _deflection(source: Source, ct: float, near: float, spacing: float, widening: float) -> float:
    """To the right, in diameters; `widening` is the root of the wake's area over its first."""
    yaw, cosine = source[2], math.cos(source[2])
    angle = 0.3 * yaw / cosine * (1.0 - math.sqrt(1.0 - ct * cosine))
    if spacing <= near:
        return angle * spacing
    root, depth = math.sqrt(ct), 1.0 - math.sqrt(1.0 - ct)
    energy = depth**2 - 3.0 * math.exp(1 / 12) * depth + 3.0 * math.exp(1 / 3)
    ratio = (1.6 + root) * (1.6 * widening - root) / ((1.6 - root) * (1.6 * widening + root))
    length = _FIRST_WIDTH * math.sqrt(cosine) / (_growth(source) * root)
    return angle * (near + energy / 5.2 * length * math.log(ratio))


def wake(source: Source, place: Place) -> Effect:
    diameter, yaw, intensity = source[0], source[2], max(source[3], _LEAST_INTENSITY)
    cosine = max(math.cos(yaw), 0.1) if yaw != 0.0 else 1.0
    ct = valid_thrust_coefficient(source[1]) * cosine
    if ct < 1e-4:
        return NO_EFFECT
    scale = 1.0 / diameter
    spacing, left, above = place[0] * scale, place[1] * scale, place[2] * scale
    root = math.sqrt(1.0 - ct)
    mixing = source[5] * (2.32 * intensity + 0.154 * (1.0 - root))
    near = cosine * (1.0 + root) / (math.sqrt(2) * mixing)
    grown = _growth(source) * max(spacing - near, 0.0)
    wide, high = grown + _FIRST_WIDTH * cosine, grown + _FIRST_WIDTH
    area = wide * high / (_FIRST_WIDTH**2 * cosine)
    if yaw != 0.0 and cosine > 0.1:
        left -= source[6] * _deflection(source, ct, near, spacing, math.sqrt(area))
    radius = 0.5 * place[3] * scale
    if abs(left) > _WIDTHS_OF_REACH * wide + radius:
        return NO_EFFECT
    # A mean over the rotor is taken as a Gaussian blur, whose width is right on the wake's axis.
    rotor = 0.25 * radius**2 * (1.0 + radius**2 / (12.0 * wide * high))
    across = max(wide**2 - (place[4] * scale) ** 2, _NARROWEST * wide**2) + rotor
    upward = high**2 + rotor
    centre = (1.0 - math.sqrt(1.0 - ct / area)) * wide * high / math.sqrt(across * upward)
    deficit = centre * math.exp(-0.5 * (left**2 / across + above**2 / upward))
    inside = 2.0 * high + radius - math.sqrt(left**2 + above**2)
    covered = min(max(inside / (2.0 * radius), 0.0), 1.0)
    added = 0.0
    if covered > 0.0:
        induction, ambient = 0.5 * (1.0 - root), max(source[4], _LEAST_INTENSITY)
        logarithm = 0.8325 * math.log(induction) - 0.0325 * math.log(ambient)
        added = 0.73 * covered * math.exp(logarithm - 0.32 * math.log(max(spacing, 2.0)))
    return deficit, added, covered, deficit * left / across * (2 / 3) * radius
