"""A bad network, counted in plant steps so that a lockstep run repeats exactly."""

import random
from collections.abc import Sequence

from rtctrl.hil.bench._scenario import Event
from rtctrl.hil.bench._timeline import Timeline
from rtctrl.hil.links._frames import DEMANDS, SEQUENCE, Frame

_OVERTAKEN_STEPS = 2  # a reordered answer comes after the next one


class Impairment:
    """Loss and reordering strike each direction apart; delay and jitter add to the round trip."""

    def __init__(
        self, events: Sequence[Event], step: float, form: tuple[int, int], seed: int
    ) -> None:
        self._step = step
        self._outward, self._inward = random.Random(2 * seed), random.Random(2 * seed + 1)
        self._loss = self._reordering = self._delay = self._jitter = 0.0
        longest = sum(
            max((event.value or 0.0 for event in events if event.kind == kind), default=0.0)
            for kind in ("delay", "jitter")
        )
        slots = int(longest / step) + _OVERTAKEN_STEPS + 2
        self._held = [Frame(DEMANDS, *form) for _ in range(slots)]
        self._due, self._latency = [-1] * slots, [0.0] * slots
        self.lost = 0

    def follow(self, timeline: Timeline) -> None:
        self._loss = max(timeline.value("loss"), timeline.value("disconnect"))
        self._reordering = timeline.value("reordering")
        self._delay, self._jitter = timeline.value("delay"), timeline.value("jitter")

    def loses_measurement(self) -> bool:
        lost = self._outward.random() < self._loss
        self.lost += lost
        return lost

    def reorders_measurement(self) -> bool:
        return self._outward.random() < self._reordering

    def carry(self, answer: Frame, sequence: int, latency: float) -> None:
        """Take an answer that has come during step `sequence`."""
        if self._inward.random() < self._loss:
            self.lost += 1
            return
        delay = self._delay + self._jitter * self._inward.random()
        if self._inward.random() < self._reordering:
            delay += _OVERTAKEN_STEPS * self._step
        due = sequence + int(delay / self._step + 1e-6)
        slot = due % len(self._held)
        self._held[slot].data[:] = answer.data
        self._due[slot], self._latency[slot] = due, latency + delay

    def deliver(self, sequence: int, newest: Frame, known: int) -> float | None:
        """Put an answer that is due and later than `known` into `newest`; return its round trip."""
        slot = sequence % len(self._held)
        if self._due[slot] != sequence or self._held[slot].header[SEQUENCE] <= known:
            return None
        newest.data[:] = self._held[slot].data
        return self._latency[slot]
