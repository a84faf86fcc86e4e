"""The plant's loop: against the clock on absolute deadlines, or in lockstep with the device."""

import select
import socket
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from time import perf_counter

from rtctrl._errors import RunError
from rtctrl.hil.bench._channels import ORDERS, STATUS, Orders
from rtctrl.hil.bench._log import Log
from rtctrl.hil.bench._rig import Rig

_REPEAT = 0.2  # s between copies of a frame that must be answered
_STATUS_INTERVAL = 0.05  # s
_MOST_LATE_READS = 64  # so that a flood of datagrams cannot hold the plant up


@dataclass
class Loop:
    """`watchers` are sent the status, and may send the operator's orders.

    `wait` bounds the time to the device's first answer, and in lockstep to every answer.
    """

    rig: Rig
    log: Log
    lockstep: bool
    wait: float
    watchers: Sequence[socket.socket] = ()

    def __post_init__(self) -> None:
        channel = self.rig.link.channel
        self._sockets = [*([channel] if channel else []), *self.watchers]
        self._status = bytearray(STATUS.size)
        self._shown = 0.0

    def connect(self) -> None:
        """Send the first frame until it is answered."""
        self.rig.measure()
        self._insist()

    def run(self, steps: int, progress: Callable[[float], None]) -> None:
        """Step `k` begins at `k` steps after the origin, however late the earlier ones were."""
        rig, step = self.rig, self.rig.step
        per_second, work = max(round(1 / step), 1), 0.0
        origin = perf_counter()
        for sequence in range(steps):
            lateness = self._finish_step(origin + (sequence + 1) * step)
            woke = perf_counter()
            self.log.add(lateness, work, rig.decide())
            if sequence + 1 < steps:
                rig.move()
                rig.measure()
                work = rig.link.last_sent - woke
            whole_second = rig.sequence % per_second == 0
            if whole_second or woke - self._shown > _STATUS_INTERVAL:
                self._show(woke)
            if whole_second:
                progress(rig.sequence / max(steps - 1, 1))

    def _finish_step(self, deadline: float) -> float:
        """Wait for the step's end, and return how late the wait ended."""
        link = self.rig.link
        if self.lockstep:
            self._insist()
            return 0.0
        self._listen(deadline)
        lateness = perf_counter() - deadline
        # While the plant catches up after a stall of its own, the device still gets its turn.
        if link.awaiting:
            self._listen(link.last_sent + self.rig.step / 2, until_answered=True)
        return lateness

    def _insist(self) -> None:
        link, give_up = self.rig.link, perf_counter() + self.wait
        rejected = link.rejected
        self._listen(perf_counter() + _REPEAT * link.awaiting, until_answered=True)
        while link.awaiting:
            if perf_counter() > give_up:
                cause = "Check that it runs, its address, and its list of peers"
                if link.rejected > rejected:
                    cause = f"It is reached, but its last answer {link.fault}"
                raise RunError(
                    f"The device did not answer within {self.wait:g} s, at "
                    f"{self.rig.sequence * self.rig.step:g} s of plant time. {cause}."
                )
            link.repeat()
            self._listen(perf_counter() + _REPEAT, until_answered=True)

    def _listen(self, end: float, until_answered: bool = False) -> None:
        link, late_reads = self.rig.link, 0
        while late_reads < _MOST_LATE_READS:
            left = max(end - perf_counter(), 0.0)
            ready = select.select(self._sockets, (), (), left)[0]
            for channel in ready:
                if channel is link.channel:
                    link.receive()
                else:
                    self._take_orders(channel)
            if not ready or (until_answered and not link.awaiting):
                return
            late_reads += left == 0

    def _take_orders(self, channel: socket.socket) -> None:
        with suppress(OSError):  # a watcher that has ended is no reason to stop the plant
            self.rig.obey(Orders(*ORDERS.unpack(channel.recv(ORDERS.size))))

    def _show(self, now: float) -> None:
        self._shown = now
        if self.watchers:
            STATUS.pack_into(self._status, 0, *self.log.status())
        for channel in self.watchers:
            with suppress(OSError):
                channel.send(self._status)
