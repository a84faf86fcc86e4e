"""Turns a scenario's events into what holds at each step."""

import math
from collections.abc import Sequence

import numpy as np

from rtctrl.hil.bench._scenario import Event

_FREQUENCY_RAMP = 2.0  # s; a step would ask synthetic inertia for unbounded power


def step_at(time: float, step: float) -> int:
    """The first step at or after `time`."""
    return math.ceil(min(time, 1e9) / step - 1e-6)


def frequency_trace(events: Sequence[Event], nominal: float) -> list[list[float]]:
    """Rows of time and grid frequency; empty without a frequency event."""
    dips = [event for event in events if event.kind == "frequency"]
    edges = (edge for dip in dips for edge in (dip.at, dip.until) if edge is not None)
    times = np.array(sorted({edge + late for edge in edges for late in (0, _FREQUENCY_RAMP)}))
    trace = np.full(len(times), nominal)
    for dip in dips:
        begun, ended = (np.clip((times - t) / _FREQUENCY_RAMP, 0, 1) for t in (dip.at, dip.end))
        trace += ((dip.value or nominal) - nominal) * (begun - ended)
    return np.column_stack([times, trace]).tolist()


class Timeline:
    """`active` holds the events in force. It changes only where one begins or ends."""

    def __init__(self, events: Sequence[Event], step: float) -> None:
        self._step = step
        ordered = sorted(events, key=lambda event: event.at)
        self._spans = [(step_at(e.at, step), step_at(e.end, step), e) for e in ordered]
        self._edges = {0} | {edge for begin, end, _ in self._spans for edge in (begin, end)}
        self.active: list[Event] = []
        self.begun: list[Event] = []
        self._gusts: list[Event] = []

    def advance(self, sequence: int) -> bool:
        """Move to a step, and say whether anything has changed."""
        if sequence not in self._edges:
            return False
        self.active = [event for begin, end, event in self._spans if begin <= sequence < end]
        self.begun = [event for begin, _, event in self._spans if begin == sequence]
        self._gusts = [event for event in self.active if event.kind == "gust"]
        return True

    def value(self, kind: str, default: float = 0.0) -> float:
        """Of the latest active event of a kind; 1 for a kind that has no value."""
        values = (1.0 if e.value is None else e.value for e in self.active[::-1] if e.kind == kind)
        return next(values, default)

    def blow(self, sequence: int, gust: np.ndarray) -> None:
        """Gusts have the shape 1 - cos, and add up."""
        gust.fill(0.0)
        for event in self._gusts:
            phase = (sequence * self._step - event.at) / (event.end - event.at)
            gust[_struck(event)] += (event.value or 0.0) * math.sin(math.pi * phase) ** 2


def _struck(event: Event) -> slice:
    return slice(event.turbine - 1, event.turbine) if event.turbine else slice(None)
