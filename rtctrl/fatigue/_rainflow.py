"""Exact rainflow counting of a history that arrives in blocks.

The four-point rule closes the same cycles as ASTM E1049, and its residue, taken as half cycles,
gives the rest of the standard's count. Nothing is binned or filtered.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple, get_args

import numba
import numpy as np
from numpy.typing import ArrayLike

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.files._names import match_name

Residue = Literal["half", "repeat", "discard"]

_BLOCK = 1 << 16


class Cycles(NamedTuple):
    """Counted cycles: peak-to-peak range, mean, and a count of 1 or 0.5 each."""

    ranges: Array
    means: Array
    counts: Array


class Rainflow:
    """Keeps only the reversals still open; how the history is cut into blocks changes nothing."""

    def __init__(self) -> None:
        self._open: Array = np.empty(0)
        self._samples = 0

    def add(self, samples: ArrayLike) -> Cycles:
        """Take the next samples, and return the cycles that they close."""
        values = np.asarray(samples, dtype=np.float64)
        if values.ndim != 1:
            raise InputError(f"samples: have the shape {values.shape}. Give one channel at a time.")
        if not np.isfinite(values).all():
            at = int(np.argmin(np.isfinite(values)))
            raise InputError(f"sample {self._samples + at} is {values[at]}. Remove or replace it.")
        self._samples += len(values)
        cycles, self._open = _count(self._open, values)
        return cycles

    def residue(self, rule: Residue = "half") -> Cycles:
        """The cycles still open. Counting can go on afterwards.

        `half` counts each open range as half a cycle (ASTM E1049); `repeat` closes them as if the
        history ran again and again; `discard` leaves them out.
        """
        chosen = match_name(rule, get_args(Residue), "residue rule")
        if chosen == "repeat":
            return _count(self._open, self._open)[0]
        points = self._open if chosen == "half" else self._open[:0]
        ranges = np.abs(np.diff(points))
        return Cycles(ranges, (points[1:] + points[:-1]) / 2, np.full(len(ranges), 0.5))


def count_cycles(samples: ArrayLike, *, residue: Residue = "half") -> Cycles:
    """Every cycle of a whole history: the closed ones first, then the residue."""
    counter = Rainflow()
    parts = zip(*map(counter.add, blocks_of(samples)), counter.residue(residue), strict=True)
    return Cycles(*(np.concatenate(part) for part in parts))


def blocks_of(samples: ArrayLike) -> Iterator[Array]:
    """Pieces so short that the working arrays stay in the processor's cache."""
    values = np.atleast_1d(samples)
    return (values[start : start + _BLOCK] for start in range(0, len(values), _BLOCK))


def _count(still_open: Array, values: Array) -> tuple[Cycles, Array]:
    stack = np.concatenate([still_open, values])
    ranges, means = np.empty(len(stack) // 2), np.empty(len(stack) // 2)
    depth, closed = _close_cycles(stack, len(still_open), ranges, means)
    return Cycles(ranges[:closed], means[:closed], np.ones(closed)), stack[:depth].copy()


@numba.njit(cache=True, nogil=True)
def _close_cycles(stack: Array, depth: int, ranges: Array, means: Array) -> tuple[int, int]:
    """`stack` holds `depth` open points and then new samples, and is reduced in place.

    The top point is the newest sample and may yet move on. That can only widen the last range, so
    a cycle that it closes stays closed.
    """
    closed = 0
    for index in range(depth, len(stack)):
        value = stack[index]
        if depth > 0 and value == stack[depth - 1]:
            continue
        if depth < 2 or (value > stack[depth - 1]) != (stack[depth - 1] > stack[depth - 2]):
            depth += 1
        stack[depth - 1] = value
        while depth >= 4:
            before, first, second = stack[depth - 4], stack[depth - 3], stack[depth - 2]
            # Values are compared, not their differences, which rounding could make equal.
            if first > second:
                enclosed = before <= second and value >= first
            else:
                enclosed = before >= second and value <= first
            if not enclosed:
                break
            ranges[closed], means[closed] = abs(first - second), (first + second) / 2
            closed += 1
            depth -= 2
            stack[depth - 1] = value
    return depth, closed
