"""The controller's end of the link: the protocol, and serving it over UDP."""

import socket
from collections.abc import Callable

from rtctrl.core._controller import MAX_STEP, MIN_STEP
from rtctrl.hil.links import _frames as frames
from rtctrl.hil.links._controllers import Controllers, frame_step
from rtctrl.hil.links._frames import (
    CALLS,
    DEMANDS,
    EPOCH,
    HEARD,
    MEASUREMENTS,
    RUN,
    SEQUENCE,
    Frame,
)

_LONGEST_GAP = 1.0  # s of lost frames that are made up; after more, the controller starts afresh
_POLL = 0.25  # s between looks at the keyboard, where a signal does not interrupt a socket


class Device:
    """Answers measurement frames from any run of any plant."""

    def __init__(self, controllers: Controllers) -> None:
        self._controllers = controllers
        self._frame, self._answer = Frame(MEASUREMENTS, 1), Frame(DEMANDS, 1)
        self._most_steps = 0

    def answer(self, data: memoryview) -> memoryview | None:
        """The demand frame, or None for a frame that is malformed or overtaken."""
        if not (form := frames.form_of(data, MEASUREMENTS)):
            return None
        if form != self._frame.form:
            self._frame, self._answer = Frame(MEASUREMENTS, *form), Frame(DEMANDS, *form)
        self._frame.data[:] = data
        new, last = self._frame.header, self._answer.header
        steps = new[SEQUENCE] - last[SEQUENCE]
        same_run = last[CALLS] > 0 and new[RUN] == last[RUN]
        if same_run and steps <= 0:
            return self._answer.data if steps == 0 else None
        if same_run and new[EPOCH] == last[EPOCH] and steps <= self._most_steps:
            self._controllers.step(self._frame, self._answer.values, steps)
            calls, heard = last[CALLS] + steps, (2 * last[HEARD] + 1) << min(steps - 1, 32)
        elif MIN_STEP <= (step := frame_step(self._frame)) <= MAX_STEP:
            self._controllers.start(self._frame, self._answer.values)
            self._most_steps, calls, heard = round(_LONGEST_GAP / step), 1, 0
        else:
            return None
        last[:] = new
        last[CALLS], last[HEARD] = calls & 0xFFFFFFFF, heard & 0xFFFFFFFF
        return self._answer.data


def serve_udp(device: Device, channel: socket.socket, admits: Callable[[str], bool]) -> None:
    """Answer each frame to where it came from, until interrupted."""
    inbox = memoryview(bytearray(1 << 16))
    admitted = None
    channel.settimeout(_POLL)
    while True:
        try:
            size, sender = channel.recvfrom_into(inbox)
        except (TimeoutError, ConnectionError):
            continue
        if sender[0] != admitted and not admits(sender[0]):
            continue
        admitted = sender[0]
        if (answer := device.answer(inbox[:size])) is not None:
            try:
                channel.sendto(answer, sender)
            except OSError:  # the network is down; the plant's watchdog deals with silence
                continue
