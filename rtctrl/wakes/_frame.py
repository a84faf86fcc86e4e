"""The frame of the wind. x points east and y north, and the wind comes from its direction."""

import math

from rtctrl._arrays import Array


def wind_frame(positions: Array, direction: float) -> tuple[Array, Array]:
    """Distances downwind, and to the left looking downwind, for a wind from `direction` (rad)."""
    # Rounding makes turbines that stand abreast exactly so, which sin(pi) alone would not.
    sine, cosine = round(math.sin(direction), 15), round(math.cos(direction), 15)
    east, north = positions[:, 0], positions[:, 1]
    return -east * sine - north * cosine, east * cosine - north * sine
