"""Limits, lags, tables and angles.

Only + - * / and the square root appear in the core, because IEEE 754 fixes their results:
that is what makes the interpreted and compiled forms agree to the last bit.
"""

import math


def clamp(value: float, low: float, high: float) -> float:
    """Limit a value; NaN becomes `low`."""
    return min(high, max(low, value))


def approach(value: float, target: float, largest_move: float) -> float:
    """Move towards a target, and land on it exactly once it is within reach."""
    return clamp(target, value - largest_move, value + largest_move)


def lag(value: float, target: float, time_constant: float, step: float) -> float:
    """One backward Euler step of a first-order low-pass, stable at any step."""
    return value + (target - value) * (step / (time_constant + step))


def locate(grid: list[float], points: int, position: float) -> tuple[int, float]:
    """The point at or below a position, and the fraction of the way to the next one.

    Beyond either end the fraction is 0, so the next point is never needed there.
    """
    if not position >= grid[0]:
        return 0, 0.0
    low, high = 0, points - 1
    if position >= grid[high]:
        return high, 0.0
    while high - low > 1:
        middle = (low + high) >> 1
        if position >= grid[middle]:
            low = middle
        else:
            high = middle
    return low, (position - grid[low]) / (grid[high] - grid[low])


def blend(values: list[float], index: int, fraction: float) -> float:
    if fraction == 0.0:
        return values[index]
    return values[index] + fraction * (values[index + 1] - values[index])


def interpolate(grid: list[float], values: list[float], points: int, position: float) -> float:
    """Linear inside the grid, constant outside."""
    index, fraction = locate(grid, points, position)
    return blend(values, index, fraction)


def wrap(angle: float) -> float:
    """The same direction, from -pi to pi. `angle` is finite, and less than a billion turns."""
    if -math.pi <= angle <= math.pi:
        return angle
    turns = angle * (1.0 / math.tau)
    return angle - math.tau * int(turns + 0.5 if turns > 0.0 else turns - 0.5)


# Of x^3, x^5 and so on, and of x^2, x^4 and so on: least squares at Chebyshev's points up to pi.
_SINE = (-0.1666660938, 0.008332665749, -0.0001981395697, 2.704617297e-06, -2.053034122e-08)
_COSINE = (
    -0.499999922,
    0.04166651435,
    -0.001388789086,
    2.477135638e-05,
    -2.70909628e-07,
    1.728227096e-09,
)
_SMALL_ANGLE = 0.4  # rad; up to it, a short Taylor series is as good


def direction(angle: float) -> tuple[float, float]:
    """Cosine and sine within 1e-6. The terms are grouped so that few wait for each other."""
    if abs(angle) < _SMALL_ANGLE:
        x2 = angle * angle
        x4 = x2 * x2
        cosine = (1.0 - 0.5 * x2) + x4 * (1.0 / 24.0 - x2 * (1.0 / 720.0))
        return cosine, angle + angle * x2 * (x2 * (1.0 / 120.0) - 1.0 / 6.0)
    x, s, c = wrap(angle), _SINE, _COSINE
    x2 = x * x
    x4 = x2 * x2
    x8 = x4 * x4
    odd = (s[0] + s[1] * x2) + x4 * (s[2] + s[3] * x2) + x8 * s[4]
    even = (c[0] + c[1] * x2) + x4 * (c[2] + c[3] * x2) + x8 * (c[4] + c[5] * x2)
    return 1.0 + x2 * even, x + x * x2 * odd


def doubled(cosine: float, sine: float) -> tuple[float, float]:
    """Cosine and sine of twice the angle."""
    return cosine * cosine - sine * sine, 2.0 * sine * cosine
