"""One turbine's socket at the server: cutting its bytes into frames, and checking them."""

import math
import socket
import struct
import time
from collections import namedtuple
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from rtctrl.discon._frames import (
    MAGIC,
    SERVER_FRAME,
    TURBINE_FRAME,
    VERSION,
    Kind,
    Refusal,
    encode,
    in_version,
)

_FIELDS = TURBINE_FRAME.names or ()
Frame: Any = namedtuple("Frame", _FIELDS, defaults=(math.nan,) * 2)  # type: ignore[misc]

_OPENING_SIZE = len(MAGIC) + 2


def _layout(version: int) -> struct.Struct:
    names = in_version(TURBINE_FRAME, version).names or ()
    return struct.Struct("<4s" + "".join(TURBINE_FRAME[name].char for name in names[1:]))


_LAYOUTS = {version: _layout(version) for version in range(1, VERSION + 1)}


class RefusedError(Exception):
    """A client is to be turned away: the code and number for it, and words for our own log."""

    def __init__(self, code: Refusal, cause: str, detail: int = 0) -> None:
        super().__init__(cause)
        self.code, self.detail = code, detail


class Connection:
    """Never blocks. `turbine` is its number from 1, and 0 until it has said so."""

    def __init__(self, link: socket.socket, peer: str) -> None:
        link.setblocking(False)
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket, self.peer = link, peer
        self.turbine = self.round = 0
        self.version = 1  # of its last frame; every client can read a refusal in this one
        self.heard = time.monotonic()
        self.open = True
        self._unread = b""

    def __str__(self) -> str:
        return f"T{self.turbine}" if self.turbine else f"A client at {self.peer}"

    def frames(self) -> Iterator[Any]:
        """The whole frames that have come. Raises `EOFError` if the peer has gone."""
        try:
            received = self.socket.recv(64 * TURBINE_FRAME.itemsize)
        except BlockingIOError:
            return
        except OSError:
            received = b""
        if not received:
            raise EOFError("in the middle of a frame" if self._unread else "")
        self._unread += received
        while self.open and len(self._unread) >= _OPENING_SIZE:
            # Each version has its own size, so look before waiting for more.
            if not self._unread.startswith(MAGIC):
                raise RefusedError(Refusal.BAD_FRAME, "it sent bytes that are not a frame")
            version = int.from_bytes(self._unread[len(MAGIC) : _OPENING_SIZE], "little")
            if (layout := _LAYOUTS.get(version)) is None:
                raise RefusedError(Refusal.VERSION, "its frames have another version", VERSION)
            if len(self._unread) < layout.size:
                return
            frame, self.version = Frame(*layout.unpack_from(self._unread)), version
            self._unread = self._unread[layout.size :]
            yield frame

    def send(self, frame: bytes) -> bool:
        """False if the peer has gone, or has left so much unread that its buffers are full."""
        try:
            return self.socket.send(frame) == len(frame)
        except OSError:
            return False

    def tell(self, kind: Kind, **values: int) -> bool:
        return self.send(encode(SERVER_FRAME, kind, self.version, turbine=self.turbine, **values))

    def close(self) -> None:
        self.open = False
        # Closing with bytes unread would reset the connection, and could lose our last frame.
        with suppress(OSError):
            self.socket.recv(1 << 16)
        self.socket.close()
