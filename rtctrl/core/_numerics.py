"""Limits, lags, tables and angles.

Only + - * / and the square root appear in the core, because IEEE 754 fixes their results:
that is what makes the interpreted and compiled forms agree to the last bit.
"""

import math


def clamp(value: float, low: float, high: float) -> float:
    """Limit a value; NaN becomes `low`."""
    if value > high:
        return high
    if value >= low:
        return value
    return low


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


def direction(angle: float) -> tuple[float, float]:
    """Cosine and sine within 2e-6: Taylor's series of a quarter of the angle, doubled twice."""
    x = 0.25 * wrap(angle)
    xx = x * x
    sine = x * (1.0 - xx * (1.0 / 6.0 - xx * (1.0 / 120.0 - xx * (1.0 / 5040.0))))
    cosine = 1.0 - xx * (0.5 - xx * (1.0 / 24.0 - xx * (1.0 / 720.0 - xx * (1.0 / 40320.0))))
    cosine, sine = doubled(cosine, sine)
    return doubled(cosine, sine)


def doubled(cosine: float, sine: float) -> tuple[float, float]:
    """Cosine and sine of twice the angle."""
    return cosine * cosine - sine * sine, 2.0 * sine * cosine
