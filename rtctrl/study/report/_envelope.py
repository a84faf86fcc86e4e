"""A long series as few points that keep every peak."""

import math

import numpy as np
from numpy.typing import NDArray

from rtctrl._arrays import Array

MOST_POINTS = 16_000


class Envelope:
    """Takes `rows` samples block by block, as `values[..., row]`.

    Where they are too many to draw, each stretch leaves its least and its greatest value.
    """

    def __init__(self, rows: int, most: int = MOST_POINTS) -> None:
        self.stride = 1 if rows <= most else math.ceil(2 * rows / most)
        self._rows = 0
        self._starts: list[Array] = []
        self._lows: list[NDArray[np.floating]] = []
        self._highs: list[NDArray[np.floating]] = []

    def add(self, time: Array, values: NDArray[np.floating]) -> None:
        # The first samples may complete the last stretch of the block before.
        rest = min(-self._rows % self.stride, len(time))
        self._rows += len(time)
        if rest:
            low, high = self._lows[-1][..., -1], self._highs[-1][..., -1]
            np.fmin(low, np.fmin.reduce(values[..., :rest], axis=-1), out=low)
            np.fmax(high, np.fmax.reduce(values[..., :rest], axis=-1), out=high)
        if (starts := np.arange(rest, len(time), self.stride)).size:
            self._starts.append(time[starts])
            self._lows.append(np.fmin.reduceat(values, starts, axis=-1))
            self._highs.append(np.fmax.reduceat(values, starts, axis=-1))

    @property
    def time(self) -> Array:
        return np.concatenate(self._starts).repeat(1 if self.stride == 1 else 2)

    def values(self, *index: int | slice) -> NDArray[np.floating]:
        """The points of `values[index]`, at `time`."""
        low, high = (
            np.concatenate([block[index] for block in side], axis=-1)
            for side in (self._lows, self._highs)
        )
        if self.stride == 1:
            return low
        return np.stack([low, high], axis=-1).reshape(*low.shape[:-1], -1)


def envelope(time: Array, values: Array) -> tuple[Array, NDArray[np.floating]]:
    """The points to draw of one whole series."""
    whole = Envelope(len(time))
    whole.add(time, values)
    return whole.time, whole.values()
