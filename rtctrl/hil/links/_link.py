"""The plant's end of the link."""

import math
import socket
import time

import numpy as np

from rtctrl.hil.links import _frames as frames
from rtctrl.hil.links._conduct import Silence
from rtctrl.hil.links._frames import DEMANDS, MEASUREMENTS, RUN, SEQUENCE, Frame
from rtctrl.hil.links._impairment import Impairment
from rtctrl.hil.links._recording import ANSWER, MEASUREMENT, Recorder

_REMEMBERED = 4096  # frames whose time of sending is kept, for the round trip


class Link:
    """Sends `measurements`, and keeps the newest sound answer in `answer`.

    `channel` is a connected UDP socket, so only the device is heard. Without one nothing answers.
    """

    def __init__(
        self,
        channel: socket.socket | None,
        measurements: Frame,
        impairment: Impairment,
        recorder: Recorder,
    ) -> None:
        form = measurements.form
        self.channel, self._measurements = channel, measurements
        self._impairment, self._recorder = impairment, recorder
        self.answer, self._arrived = Frame(DEMANDS, *form), Frame(DEMANDS, *form)
        self._inbox = memoryview(bytearray(1 << 16))
        self._overtaken = Frame(MEASUREMENTS, *form)
        self._holding = False
        self._sent_at = [0.0] * _REMEMBERED
        self._heard = -1
        self.answered = -1
        """The sequence number of `answer`."""
        self.awaiting = False
        self.last_sent = 0.0
        self.rejected = 0
        self.fault: str | None = None
        """What was wrong with the last frame that was rejected."""
        self.silence = Silence()
        """The device's longest. Frames that the scenario loses on purpose do not count."""
        self._sent = self._sent_when_heard = 0
        self._sent_by = [0] * _REMEMBERED

    def send(self) -> None:
        """Send the present measurements. The first, which opens the link, is never impaired."""
        data, sequence = self._measurements.data, self._measurements.header[SEQUENCE]
        self.last_sent = self._sent_at[sequence % _REMEMBERED] = time.perf_counter()
        self.awaiting = False
        if sequence == 0 or not self._impairment.loses_measurement():
            if sequence > 0 and not self._holding and self._impairment.reorders_measurement():
                self._overtaken.data[:], self._holding = data, True
            else:
                self._transmit(data)
                self.awaiting = self.channel is not None
                self._sent += self.awaiting
                if self._holding:
                    self._transmit(self._overtaken.data)
                    self._holding = False
        self._sent_by[sequence % _REMEMBERED] = self._sent
        self._recorder.add(MEASUREMENT, self.last_sent, data)

    def repeat(self) -> None:
        """Send the present measurements again, to a device that may only just have started."""
        self._sent_at[self._measurements.header[SEQUENCE] % _REMEMBERED] = time.perf_counter()
        self._transmit(self._measurements.data)

    def receive(self) -> None:
        """Read one datagram."""
        assert self.channel is not None
        try:
            data = self._inbox[: self.channel.recv_into(self._inbox)]
        except OSError:  # nobody listens at the device's port; that is the watchdog's business
            return
        now, present = time.perf_counter(), self._measurements.header[SEQUENCE]
        if not self._is_sound(data):
            self.rejected += 1
            self.fault = frames.fault_of(data, self._measurements)
            return
        sequence = self._arrived.header[SEQUENCE]
        if sequence <= self._heard:
            return
        self._heard = sequence
        if present - sequence < _REMEMBERED:
            self._sent_when_heard = self._sent_by[sequence % _REMEMBERED]
        self.awaiting &= sequence != present
        self._recorder.add(ANSWER, now, data)
        frames.fill_blades(self._arrived.values)
        if sequence == 0:
            self.answer.data[:], self.answered = self._arrived.data, 0
        elif present - sequence < _REMEMBERED:
            latency = now - self._sent_at[sequence % _REMEMBERED]
            self._impairment.carry(self._arrived, present, latency)

    def collect(self) -> float:
        """End the step: take the answer that is due, and return its round trip or NaN."""
        present = self._measurements.header[SEQUENCE]
        if (unanswered := self._sent - self._sent_when_heard) > self.silence.frames:
            self.silence = Silence(unanswered, self._heard + 1)
        latency = self._impairment.deliver(present, self.answer, self.answered)
        if latency is None:
            return math.nan
        self.answered = self.answer.header[SEQUENCE]
        return latency

    def _is_sound(self, data: memoryview) -> bool:
        """A demand that is not finite counts as silence."""
        if frames.form_of(data, DEMANDS) != self._arrived.form:
            return False
        self._arrived.data[:] = data
        theirs, ours = self._arrived.header, self._measurements.header
        known = theirs[RUN] == ours[RUN] and theirs[SEQUENCE] <= ours[SEQUENCE]
        return known and bool(np.isfinite(self._arrived.values).all())

    def _transmit(self, data: memoryview) -> None:
        # A refusal reports the fate of an earlier datagram, and this one has not yet gone.
        for _ in range(2 if self.channel else 0):
            try:
                self.channel.send(data)  # type: ignore[union-attr]
            except OSError:
                continue
            return
