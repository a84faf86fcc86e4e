"""The bounded sample of a run's time series that its report plots."""

import math
from collections.abc import Sequence

import numpy as np

from rtctrl._arrays import Array
from rtctrl.study.run._tally import Block

MOST_POINTS = 16_000
MOST_TURBINES = 4
_SPECTRUM_ROWS = 1 << 16


class Traces:
    """Every so many rows of the first turbines and of the total power.

    For spectra it also keeps T1 at the full rate for a while after `start`.
    """

    def __init__(self, names: Sequence[str], rows: int, step: float, start: float) -> None:
        self.names, self.step, self.stride = tuple(names), step, math.ceil(rows / MOST_POINTS)
        self._start, self._rows = start, 0
        self._time: list[Array] = []
        self._total: list[Array] = []
        self._values: list[Block] = []
        self._full_rate: list[Block] = []
        self._full_rate_rows = 0

    def add(self, time: Array, values: Block, total_power: Array | None = None) -> None:
        """`total_power` stands in for the turbines that `values` leaves out."""
        kept = slice(-self._rows % self.stride, None, self.stride)
        self._rows += len(time)
        self._time.append(time[kept].copy())
        self._values.append(values[:MOST_TURBINES, kept].astype(np.float32))
        power = values[:, kept, self.names.index("GenPwr")].sum(axis=0, dtype=np.float64)
        self._total.append(power if total_power is None else total_power[kept])
        if self._full_rate_rows < _SPECTRUM_ROWS:
            self._full_rate.append(values[0, time >= self._start][:_SPECTRUM_ROWS])
            self._full_rate_rows += len(self._full_rate[-1])

    @property
    def time(self) -> Array:
        return np.concatenate(self._time)

    @property
    def total_power(self) -> Array:
        """kW."""
        return np.concatenate(self._total)

    def channel(self, name: str) -> Block:
        """[turbine, row]."""
        column = self.names.index(name)
        return np.concatenate([block[:, :, column] for block in self._values], axis=1)

    def at_full_rate(self, name: str) -> Block:
        return np.concatenate([block[:, self.names.index(name)] for block in self._full_rate])
