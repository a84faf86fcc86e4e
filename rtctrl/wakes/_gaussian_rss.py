"""Gaussian wakes that do not stir each other, and merge as the root of the sum of their squares.

Each recovers by the turbulence of the free wind alone. FAST.Farm's wakes are of this kind.
"""

from rtctrl.wakes import _gaussian
from rtctrl.wakes._disc import Effect, Place, Source

EXPANSION = _gaussian.EXPANSION
ADDS_UP = False
STIRS_WHOLE_ROTOR = False


def _unstirred(source: Source) -> Source:
    return source[0], source[1], source[2], source[4], source[4], source[5], source[6]


def reach(source: Source, distance: float) -> float:
    return _gaussian.reach(_unstirred(source), distance)


def wake(source: Source, place: Place) -> Effect:
    return _gaussian.wake(_unstirred(source), place)
