"""What wakes do to a rotor, for plain Python and compiled code alike.

Deficits merge as the root of the sum of their squares (Katic et al. 1986), each taken against the
free wind. Of the added turbulence only the largest counts, which in a row is the nearest turbine's.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

from numba.extending import register_jitable

from rtctrl.jit._compile import make_jitable
from rtctrl.wakes._catalogue import MODELS, wake_model
from rtctrl.wakes._disc import valid_thrust_coefficient

# The sum of the squared deficits, and the largest added turbulence.
Merged = tuple[float, float]
NO_WAKES = 0.0, 0.0


def merge(merged: Merged, deficit: float, turbulence: float) -> Merged:
    return merged[0] + deficit**2, max(merged[1], turbulence)


def merged_deficit(merged: Merged) -> float:
    """The share of the free wind that is missing."""
    return min(math.sqrt(merged[0]), 1.0)


def added_turbulence(ct: float, spacing: float) -> float:
    """Turbulence intensity added `spacing` rotor diameters downwind (Jensen et al. 2016, eq. 1)."""
    root = math.sqrt(valid_thrust_coefficient(ct))
    return root / (1.5 * root + 0.8 * spacing)


make_jitable("rtctrl.wakes._disc", *MODELS.values(), __name__)


def _by_number(functions: Sequence[Callable[..., Any]]) -> Callable[..., Any]:
    """One function for all models, as a chain of branches: numba cannot cache a table of them."""
    first = functions[0]
    others = _by_number(functions[1:]) if len(functions) > 1 else None

    def last(model: int, arguments: tuple[float, ...]) -> Any:
        return first(*arguments)

    def branch(model: int, arguments: tuple[float, ...]) -> Any:
        return first(*arguments) if model == 0 else others(model - 1, arguments)  # type: ignore[misc]

    return register_jitable(_nrt=False)(branch if others else last)


# Each takes a model's number and the tuple of that model's arguments.
width = _by_number([wake_model(name).width for name in MODELS])
cover = _by_number([wake_model(name).cover for name in MODELS])
