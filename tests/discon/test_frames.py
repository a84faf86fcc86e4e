"""The library's farm client against a server that breaks the rules."""

import math
import socket
import struct
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np
import pytest

from rtctrl._errors import RunError
from rtctrl.core._codes import FLAG_STALE
from rtctrl.discon import _swap
from rtctrl.discon._frames import SERVER_FRAME, TURBINE_FRAME, Kind, encode, in_version
from tests.discon.farming import CALLS
from tests.discon.hosting import SAMPLES


def set_point(**fields):
    values = {"turbine": 7, "round": 2, "code": 1, "power": -1e6, "version": 1} | fields
    return encode(SERVER_FRAME, values.pop("kind", Kind.SET_POINT), **values)


FAULTS = {
    "silent": (b"", "connected but silent"),
    "short": (set_point()[:-1], "too short"),
    "oversized": (set_point(round=1) + bytes(4) + set_point(), "not a frame"),
    "replayed": (set_point(round=1), "replayed"),
    "early": (set_point(round=99), "round 99, which is yet to come"),
    "NaN": (set_point(power=math.nan), "not finite"),
    "infinite": (set_point(power=-math.inf), "not finite"),
    "version": (set_point(version=2)[:8], "speaks version 2"),
    "another's": (set_point(turbine=8), "for turbine 8"),
    "kind": (set_point(kind=77), "unknown kind 77"),
    "request": (set_point(code=3), "request of unknown kind 3"),
    "refusal": (set_point(kind=Kind.REFUSED, code=999), "refused: no reason"),
    "web server": (b"HTTP/1.1 400 Bad Request\r\n\r\n", "another program"),
}


@pytest.fixture
def converse(join):
    """A turbine that has had a request for no change in round 1, and has reported round 2."""
    with socket.create_server(("127.0.0.1", 0)) as listener, ExitStack() as stack:
        listener.settimeout(10)

        def start(mode, version=1):
            port = listener.getsockname()[1]
            rotor = join(port, 7, link_mode=mode, link_wait=0.5, link_version=version)
            with ThreadPoolExecutor(1) as pool:
                started = pool.submit(rotor.advance)
                link = stack.enter_context(listener.accept()[0])
                link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                link.sendall(encode(SERVER_FRAME, Kind.WELCOME, version, turbine=7))
                started.result()
            rotor.advance(calls=CALLS)
            link.sendall(set_point(round=1, power=0, version=version))
            rotor.advance(calls=CALLS)
            return rotor, link

        yield start


@pytest.mark.parametrize("fault", FAULTS)
def test_lockstep_stops_and_names_the_cause(converse, fault):
    rotor, link = converse("lockstep")
    link.sendall(FAULTS[fault][0])
    with pytest.raises(RunError, match=f"turbine 7, farm link to 127.0.0.1:.*{FAULTS[fault][1]}"):
        rotor.advance()


@pytest.mark.parametrize("fault", FAULTS)
def test_real_time_runs_on_to_its_fallback(converse, fault):
    rotor, link = converse("real-time")
    link.sendall(FAULTS[fault][0])
    notices = rotor.advance(calls=3 * CALLS)
    assert rotor.host.swap[_swap.PAC_CHANGE] == 0
    assert FAULTS[fault][1] in notices + rotor.advance(calls=10 * CALLS)
    assert int(rotor.host.swap[_swap.PAC_FLAGS]) & FLAG_STALE


def test_a_frame_may_arrive_byte_by_byte(converse):
    rotor, link = converse("real-time")
    for byte in set_point():
        assert rotor.host.swap[_swap.PAC_CHANGE] == 0
        link.sendall(bytes([byte]))
        rotor.advance()
    rotor.advance(calls=CALLS)
    assert rotor.host.swap[_swap.PAC_CHANGE] == pytest.approx(-1e6, rel=0.01)


def test_a_set_point_that_comes_too_late_is_not_followed(converse):
    rotor, link = converse("real-time")
    rotor.advance(calls=7 * CALLS)
    link.sendall(set_point())
    rotor.advance()
    assert int(rotor.host.swap[_swap.PAC_FLAGS]) & FLAG_STALE


def test_the_client_sends_what_the_manual_says(converse):
    rotor, link = converse("lockstep")
    signals = rotor.host.swap[_swap.REPORT_POWER : _swap.REPORT_FLAGS + 1].tolist()
    rotor.host.close()
    frames = list(struct.iter_unpack("<4sHHIIHHIddffff", link.makefile("rb").read()))
    assert [frame[2] for frame in frames] == [1, 2, 2, 3]
    assert frames[2] == (b"RTFL", 1, 2, 7, 2, 1, 2, signals[4], 2.0, 1.0, *signals[:4])


def test_the_stored_frames_of_version_1_open():
    report, answer = map(bytes.fromhex, (SAMPLES / "frames-1.txt").read_text().splitlines())
    frame = np.frombuffer(report, in_version(TURBINE_FRAME, 1))[0]
    assert frame.tolist() == (b"RTFL", 1, 2, 7, 2, 1, 2, 3, 2.0, 1.0, 4e6, 5e6, 15.0, 3e5)
    assert answer == set_point()


def test_version_2_adds_heading_and_direction_as_the_manual_says(converse):
    rotor, link = converse("lockstep", version=2)
    rotor.host.close()
    frames = list(struct.iter_unpack("<4sHHIIHHIddffffff", link.makefile("rb").read()))
    assert [frame[1:3] for frame in frames] == [(2, 1), (2, 2), (2, 2), (2, 3)]
    assert np.cos(frames[2][-2:]) == pytest.approx(1)


def test_a_yaw_offset_that_is_not_finite_stops_lockstep(converse):
    rotor, link = converse("lockstep", version=2)
    link.sendall(set_point(version=2, yaw=math.nan))
    with pytest.raises(RunError, match="not finite"):
        rotor.advance()


def test_the_stored_frames_of_version_2_open():
    report, answer = map(bytes.fromhex, (SAMPLES / "frames-2.txt").read_text().splitlines())
    frame = np.frombuffer(report, in_version(TURBINE_FRAME, 2))[0]
    assert frame.tolist()[:2] + frame.tolist()[-3:] == (b"RTFL", 2, 3e5, 4.5, 4.75)
    assert answer == set_point(version=2, yaw=0.25)
