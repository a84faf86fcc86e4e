"""How the wakes at a rotor merge, for plain Python and compiled code alike.

Of the added turbulence only the largest counts, which in a row is the nearest turbine's.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

from rtctrl.jit._inlining import inline_modules, inlined
from rtctrl.wakes._catalogue import MODELS, wake_model

# The sum of the deficits that add up, that of the others' squares, and the largest turbulence.
Merged = tuple[float, float, float]
NO_WAKES = 0.0, 0.0, 0.0
_ADDS_UP = tuple(wake_model(name).ADDS_UP for name in MODELS)
_DEEPEST = 0.9


def merge(model: int, merged: Merged, deficit: float, turbulence: float, share: float) -> Merged:
    """`share` is how much of the free wind the turbine has that casts this wake."""
    if _ADDS_UP[model]:
        return merged[0] + share * deficit, merged[1], max(merged[2], turbulence)
    return merged[0], merged[1] + deficit**2, max(merged[2], turbulence)


def merged_deficit(merged: Merged) -> float:
    """The share of the free wind that is missing."""
    return min(merged[0] + math.sqrt(merged[1]), _DEEPEST)


inline_modules("rtctrl.wakes._disc", *MODELS.values(), __name__)


def _by_number(functions: Sequence[Callable[..., Any]]) -> Callable[..., Any]:
    """One function for all models, as a chain of branches: numba cannot cache a table of them."""
    first = functions[0]
    others = _by_number(functions[1:]) if len(functions) > 1 else None

    def last(model: int, arguments: tuple[Any, ...]) -> Any:
        return first(*arguments)

    def branch(model: int, arguments: tuple[Any, ...]) -> Any:
        return first(*arguments) if model == 0 else others(model - 1, arguments)  # type: ignore[misc]

    return inlined(branch if others else last)


# Each takes a model's number and the tuple of that model's arguments.
reach = _by_number([wake_model(name).reach for name in MODELS])
wake = _by_number([wake_model(name).wake for name in MODELS])
