"""The farm link's two frames: little-endian, of fixed size, on one TCP connection per turbine.

`docs/farm-link.md` describes the conversation. The C client's structs derive from these types.
"""

from enum import IntEnum
from functools import cache
from typing import Any

import numpy as np

MAGIC = b"RTFL"
VERSION = 2  # the newest. The server answers each client in that client's own
DEFAULT_PORT = 27110  # below the range from which systems give ports to outgoing connections


class Kind(IntEnum):
    """What a frame is. A turbine sends the first three, the server the others."""

    HELLO = 1  # optional; `turbine`, `mode` and `period` count
    REPORT = 2
    GOODBYE = 3
    WELCOME = 4  # the answer to HELLO
    SET_POINT = 5  # `round` is that of the report it answers, `code` the kind of request
    WAITING = 6  # optional; round `round` still lacks the report of turbine `detail`
    REFUSED = 7  # `code` is a Refusal; the server then closes the connection


class Mode(IntEnum):
    """Whether the turbine waits for each set point."""

    LOCKSTEP = 1
    REAL_TIME = 2


class Refusal(IntEnum):
    """Why the server turns a client away."""

    VERSION = 1
    BAD_FRAME = 2
    UNKNOWN_TURBINE = 3
    DUPLICATE_TURBINE = 4
    PERIOD = 5
    MODE = 6
    PEER = 7
    TURBINE_LOST = 8
    SERVER_FAILED = 9


# What the client tells its user. `%u` stands for the frame's `detail`.
REFUSAL_TEXTS = {
    Refusal.VERSION: "it speaks the frame up to version %u; set link.version to that",
    Refusal.BAD_FRAME: "it could not read a frame",
    Refusal.UNKNOWN_TURBINE: "its farm has turbines 1 to %u; correct the layout or link.turbine",
    Refusal.DUPLICATE_TURBINE: "another client has the same turbine number; check link.turbine",
    Refusal.PERIOD: "its dispatch period is %u ms; set link.period to match",
    Refusal.MODE: "it runs in the other mode; set link.mode to match",
    Refusal.PEER: "this computer is not among its listed peers",
    Refusal.TURBINE_LOST: "turbine %u dropped out or never reported, so lockstep cannot go on",
    Refusal.SERVER_FAILED: "its dispatcher failed; see the server's own message",
}

_HEADER = [
    ("magic", "S4"),
    ("version", "<u2"),
    ("kind", "<u2"),
    ("turbine", "<u4"),  # from 1
    ("round", "<u4"),  # dispatch periods completed, from 1
]
# Signals are float32 as in the swap array, so a dispatcher sees the same numbers on either path.
TURBINE_FRAME = np.dtype(
    [
        *_HEADER,
        ("mode", "<u2"),
        ("supervisor_mode", "<u2"),
        ("flags", "<u4"),
        ("time", "<f8"),
        ("period", "<f8"),
        ("power", "<f4"),
        ("available_power", "<f4"),
        ("wind", "<f4"),
        ("thrust", "<f4"),
        ("heading", "<f4"),
        ("wind_direction", "<f4"),
    ]
)
SERVER_FRAME = np.dtype(
    [
        *_HEADER,
        ("code", "<u2"),
        ("priority", "<u2"),
        ("detail", "<u4"),
        ("power", "<f4"),
        ("yaw", "<f4"),
    ]
)
_ADDED_IN_2 = ("heading", "wind_direction", "yaw")


@cache
def in_version(frame: np.dtype[Any], version: int) -> np.dtype[Any]:
    """A later version only adds fields at the end."""
    names = [name for name in frame.names or () if version > 1 or name not in _ADDED_IN_2]
    return np.dtype([(name, frame[name]) for name in names])


def encode(frame: np.dtype[Any], kind: Kind, version: int = VERSION, **values: Any) -> bytes:
    """One frame, or several in a row where `values` are arrays. Other fields are zero."""
    frames = np.zeros(np.broadcast_shapes(*map(np.shape, values.values())), frame)
    for name, value in {"magic": MAGIC, "version": version, "kind": kind, **values}.items():
        frames[name] = value
    whole = frames.reshape(-1).view(np.uint8).reshape(-1, frame.itemsize)
    return whole[:, : in_version(frame, version).itemsize].tobytes()
