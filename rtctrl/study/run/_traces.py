"""The bounded sample of a run's time series that its report plots."""

from collections.abc import Sequence

import numpy as np

from rtctrl._arrays import Array
from rtctrl.study.report._envelope import Envelope
from rtctrl.study.run._tally import Block

MOST_TURBINES = 4
_SPECTRUM_ROWS = 1 << 16


class Traces:
    """The envelopes of the first turbines' channels and of the total power.

    For spectra it also keeps T1 at the full rate for a while after `start`.
    """

    def __init__(self, names: Sequence[str], rows: int, step: float, start: float) -> None:
        self.names, self.step, self._start = tuple(names), step, start
        self._channels, self._total = Envelope(rows), Envelope(rows)
        self.stride = self._total.stride
        self._full_rate: list[Block] = []
        self._full_rate_rows = 0

    def add(self, time: Array, values: Block, total_power: Array | None = None) -> None:
        """`total_power` stands in for the turbines that `values` leaves out."""
        self._channels.add(time, values[:MOST_TURBINES].transpose(0, 2, 1))
        if total_power is None:
            total_power = values[:, :, self.names.index("GenPwr")].sum(axis=0, dtype=np.float64)
        self._total.add(time, total_power)
        if self._full_rate_rows < _SPECTRUM_ROWS:
            self._full_rate.append(values[0, time >= self._start][:_SPECTRUM_ROWS])
            self._full_rate_rows += len(self._full_rate[-1])

    @property
    def time(self) -> Array:
        return self._total.time

    @property
    def total_power(self) -> Block:
        """kW."""
        return self._total.values()

    def channel(self, name: str) -> Block:
        """[turbine, row]."""
        return self._channels.values(slice(None), self.names.index(name))

    def at_full_rate(self, name: str) -> Block:
        return np.concatenate([block[:, self.names.index(name)] for block in self._full_rate])
