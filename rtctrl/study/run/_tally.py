"""Statistics, DELs and supervisor events of turbines, gathered block by block in flat memory."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rtctrl._arrays import Array
from rtctrl.core._codes import LOOP_NAMES, MODE_NAMES, SENSOR_NAMES, STOP_CAUSES, STORM
from rtctrl.fatigue._damage import DamageCounter
from rtctrl.files._names import match_name

MAX_EVENTS = 100  # listed for each turbine; trips are counted beyond that
# A summary's key: its channel, and the name of each bit there.
FLAGS = {"loops_off": ("OscLoops", LOOP_NAMES), "bad_sensors": ("BadSens", SENSOR_NAMES)}

Block = NDArray[np.floating[Any]]


class Tally:
    """Takes `values[turbine, row, channel]`. Only supervisor events count before `start`."""

    def __init__(
        self,
        turbines: int,
        names: Sequence[str],
        units: Sequence[str],
        slopes: Mapping[str, float | None],
        start: float,
        supervised: bool,
    ) -> None:
        self._names, self._units, self._start = list(names), list(units), start
        spelt = {
            match_name(name, dict.fromkeys(names), "channel", "fatigue.slopes"): slope
            for name, slope in slopes.items()
        }
        self._slopes = {name: slope for name, slope in spelt.items() if slope is not None}
        self._counters = {
            name: [DamageCounter(slope) for _ in range(turbines)]
            for name, slope in self._slopes.items()
        }
        self._supervised = supervised and "CtrlMode" in names
        shape = (turbines, len(names))
        self._rows, self._first_time, self._last_time = 0, start, start
        self._origin, self._sum, self._squares = np.zeros(shape), np.zeros(shape), np.zeros(shape)
        self._low, self._high = np.full(shape, np.inf), np.full(shape, -np.inf)
        self._pitch, self._travel = np.zeros(turbines), np.zeros(turbines)
        self._mode, self._trips = np.full(turbines, -1), np.zeros(turbines, dtype=int)
        self._guard_times = np.full(turbines, np.inf)
        self._notices: list[dict[str, dict[str, float]]] = [{} for _ in range(turbines)]
        self._events: list[list[dict[str, Any]]] = [[] for _ in range(turbines)]

    @property
    def span(self) -> tuple[float, float]:
        """The times of the first and the last sample counted, s."""
        return self._first_time, self._last_time

    def add(self, time: Array, values: Block) -> None:
        if self._supervised and len(time):
            self._follow_modes(time, values[:, :, self._names.index("CtrlMode")])
            active = values[:, :, self._names.index("OscGuard")] > 0.5
            self._guard_times = np.minimum(self._guard_times, np.where(active, time, np.inf).min(1))
            self._follow_flags(time, values)
        first = int(np.searchsorted(time, self._start - 1e-9))
        if first == len(time):
            return
        if not self._rows:
            # Sums are taken about the first sample, so a large mean costs the variance no digits.
            self._first_time, self._origin = float(time[first]), values[:, first].astype(float)
            self._pitch = self._origin[:, self._names.index("BldPitch1")].copy()
        for turbine, block in enumerate(values):
            self._add_turbine(turbine, np.array(block[first:].T, dtype=np.float64, order="C"))
        self._rows += len(time) - first
        self._last_time = float(time[-1])

    def turbines(self) -> list[dict[str, Any]]:
        """One entry of the summary per turbine; none until two samples have been counted."""
        seconds = self._last_time - self._first_time
        return [self._entry(index, seconds) for index in range(len(self._pitch)) if seconds > 0]

    def _add_turbine(self, turbine: int, channels: Array) -> None:
        for name, counters in self._counters.items():
            counters[turbine].add(channels[self._names.index(name)])
        pitch = channels[self._names.index("BldPitch1")]
        self._travel[turbine] += abs(pitch[0] - self._pitch[turbine]) + np.abs(np.diff(pitch)).sum()
        self._pitch[turbine] = pitch[-1]
        self._low[turbine] = np.minimum(self._low[turbine], channels.min(axis=1))
        self._high[turbine] = np.maximum(self._high[turbine], channels.max(axis=1))
        channels -= self._origin[turbine, :, None]
        self._sum[turbine] += channels.sum(axis=1)
        self._squares[turbine] += np.einsum("ij,ij->i", channels, channels)

    def _follow_flags(self, time: Array, values: Block) -> None:
        """Note when each bit of the FLAGS was first set."""
        for key, (channel, names) in FLAGS.items():
            if channel in self._names:
                bits = np.rint(values[:, :, self._names.index(channel)]).astype(int)
                for turbine in np.flatnonzero(bits.any(axis=1)):
                    found = self._notices[turbine].setdefault(key, {})
                    for bit, name in enumerate(names):
                        if (rows := np.flatnonzero(bits[turbine] >> bit & 1)).size:
                            found.setdefault(name, float(time[rows[0]]))

    def _follow_modes(self, time: Array, signal: Block) -> None:
        modes = np.rint(signal).astype(int)
        for turbine, row in np.argwhere(np.diff(modes, prepend=self._mode[:, None])):
            mode = modes[turbine, row]
            self._trips[turbine] += mode in STOP_CAUSES and mode != STORM
            if len(self._events[turbine]) < MAX_EVENTS:
                self._events[turbine].append({"time": float(time[row]), "mode": MODE_NAMES[mode]})
        self._mode = modes[:, -1]

    def _entry(self, turbine: int, seconds: float) -> dict[str, Any]:
        offset = self._sum[turbine] / self._rows
        deviation = np.sqrt(np.maximum(self._squares[turbine] / self._rows - offset**2, 0.0))
        columns = self._origin[turbine] + offset, deviation, self._low[turbine], self._high[turbine]
        entry: dict[str, Any] = {
            "del": {
                name: counters[turbine].equivalent_load(seconds)
                for name, counters in self._counters.items()
            },
            "pitch_travel": float(self._travel[turbine] / seconds),
            "channels": {
                name: dict(zip(("mean", "std", "min", "max"), row, strict=True))
                for name, row in zip(self._names, np.transpose(columns).tolist(), strict=True)
            },
        }
        if self._supervised:
            entry["trips"], entry["supervisor"] = int(self._trips[turbine]), self._events[turbine]
        if np.isfinite(self._guard_times[turbine]):
            entry["guard_time"] = float(self._guard_times[turbine])
        return entry | self._notices[turbine]

    def conventions(self) -> dict[str, Any]:
        """What a reader needs beside the figures."""
        return {
            "units": dict(zip(self._names, self._units, strict=True)),
            "fatigue": {
                "slopes": self._slopes,
                "measure": "range",
                "cycles": self._last_time - self._first_time,
                "residue": "half",
            },
        }
