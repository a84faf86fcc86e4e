"""The bridge library, under our own host and in OpenFAST."""

import struct
import time
from pathlib import Path

import numpy as np
import pytest

import rtctrl
from rtctrl._errors import InputError
from rtctrl.discon import _swap
from rtctrl.discon._host import LibraryHost, new_swap
from rtctrl.files._outb import read_output
from rtctrl.hil.links._addresses import Address
from rtctrl.hil.links._bridge import bridge_settings, build_bridge
from rtctrl.hil.links._device import Device
from rtctrl.study.bench._controller import ControllerChoice, replay_run
from rtctrl.turbine._catalogue import load_turbine


@pytest.fixture(scope="module")
def turbine():
    return load_turbine("nrel5mw")


@pytest.fixture(scope="module")
def library(turbine, tmp_path_factory):
    """Each test writes its own input file, with the port of its own device."""
    return build_bridge(turbine, tmp_path_factory.mktemp("bridge"), Address("127.0.0.1", 0))[0]


@pytest.fixture
def infile(turbine, tmp_path):
    def write(port, lockstep=True, old="", new=""):
        text = bridge_settings(turbine, Address("127.0.0.1", port), lockstep).replace(old, new)
        (tmp_path / "BRIDGE.IN").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
        return tmp_path / "BRIDGE.IN"

    return write


@pytest.mark.parametrize(
    "engine", ["builtin", pytest.param("openfast", marks=pytest.mark.openfast)]
)
def test_lockstep_through_the_bridge_equals_the_controller_in_the_loop(
    library, infile, served, tmp_path, engine
):
    settings = {"duration": 3, "wind.kind": "steady", "wind.speed": 16, "output.report": False}
    direct = rtctrl.run("nrel5mw", tmp_path / "direct", engine=engine, settings=settings)
    with ControllerChoice("nrel5mw").opened() as ours, served(Device(ours).answer) as port:
        settings["controller"] = f"{library}:{infile(port)}"
        bridged = rtctrl.run("nrel5mw", tmp_path / "bridged", engine=engine, settings=settings)
    for name in ("BldPitch1", "GenTq", "GenSpeed"):
        expected, found = (read_output(run.folder / "T1.outb")[name] for run in (direct, bridged))
        assert np.ptp(expected) > 0
        np.testing.assert_array_equal(found, expected)
    assert bridged.summary["passed"]
    (recording,) = bridged.folder.rglob("*.frames.bin")
    replayed = replay_run(recording, ControllerChoice("nrel5mw"))
    assert (replayed.compared > 100, replayed.different) == (True, 0)


@pytest.mark.parametrize(
    "engine", ["builtin", pytest.param("openfast", marks=pytest.mark.openfast)]
)
def test_a_run_fails_if_its_device_dies_or_asks_too_much(library, infile, served, tmp_path, engine):
    def answer(frame):
        (time,) = struct.unpack_from("<f", frame, 36)
        return bytes(frame[:36]) + struct.pack("<17f", 6e4, 0.2, *[0] * 15) if time < 0.3 else None

    settings = {"duration": 1, "wind.kind": "steady", "wind.speed": 16, "output.report": False}
    with served(answer) as port:
        settings["controller"] = f"{library}:{infile(port, lockstep=False)}"
        summary = rtctrl.run("nrel5mw", tmp_path / "run", engine=engine, settings=settings).summary
    assert not summary["passed"]
    silence, limits = summary["warnings"][-2:]
    assert "the device keeps answering. Found: no answer for 0.7" in silence
    assert "torque 60 kN m at 0 s" in limits


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (lambda frame: bytes(frame[:44]), "had 44 bytes, and a demand frame has 104"),
        (lambda frame: np.frombuffer(frame[:104], "u4").byteswap().tobytes(), "is big-endian"),
    ],
)
def test_the_fault_of_an_answer_is_named(library, infile, served, tmp_path, reply, cause):
    with served(reply) as port:
        file = infile(port, True, "wait = 60", "wait = 0.2")
        with (
            LibraryHost(new_swap(0.02), library, file, tmp_path / "a") as host,
            pytest.raises(InputError, match=cause),
        ):
            host.call()


def test_paced_it_keeps_time_stops_safely_and_takes_the_device_back(
    library, infile, served, tmp_path
):
    def answer(frame):
        return None if silent else bytes(frame[:36]) + struct.pack("<17f", 4e4, 0.1, *[0] * 15)

    def call_until(words):
        for _ in range(3000):
            notice = host.call()
            pitches.append(float(host.swap[_swap.PITCH_DEMAND_2]))
            if words in notice:
                return
        pytest.fail(f"the bridge never said '{words}'")

    silent, pitches, begun = False, [], time.monotonic()
    with served(answer) as port:
        file = infile(port, False, "blend = 2.0", "blend = 0.2")
        with LibraryHost(new_swap(0.02), library, file, tmp_path / "a") as host:
            host.call()
            silent = True
            call_until("watchdog")
            assert len(pitches) == 26  # the first call with an answer older than 0.5 s
            assert time.monotonic() - begun >= 26 * 0.02
            assert host.swap[_swap.TORQUE_DEMAND] < 4e4
            silent = False
            call_until("rejoined")
            assert pitches[-1] == pitches[-2] > 0.1
            for _ in range(11):
                host.call()
            assert host.swap[_swap.PITCH_DEMAND_2] == np.float32(0.1)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("watchdog =", "wachdog =", "line 8: unknown key 'wachdog'. Did you mean 'watchdog'"),
        ("watchdog = 0.5", "watchdog = 0,5", "watchdog: give a number"),
        ("blend =", "# blend =", "blend is missing"),
        ("version = 1", "version = 2", "version"),
        ("127.0.0.1", "plc", "IPv4"),
        ("127.0.0.1", "0.0.0.0", "no authentication"),
        ("wait = 60", "wait = 0.05", "did not answer within 0.05 s"),
    ],
)
def test_a_start_that_cannot_work_says_why(library, infile, served, tmp_path, old, new, words):
    with (
        served(lambda _: None) as port,
        LibraryHost(new_swap(0.02), library, infile(port, True, old, new), tmp_path / "a") as host,
        pytest.raises(InputError, match=words),
    ):
        host.call()


def test_the_stored_input_file_is_still_read(library, served, tmp_path):
    text = (Path(__file__).parent / "samples" / "BRIDGE-v1.IN").read_text()
    with served(lambda frame: bytes(frame[:36]) + struct.pack("<17f", 7, *[0] * 16)) as port:
        (tmp_path / "B.IN").write_text(text.replace("5810", str(port)))
        with LibraryHost(new_swap(0.02), library, tmp_path / "B.IN", tmp_path / "a") as host:
            host.call()
            assert host.swap[_swap.TORQUE_DEMAND] == 7
            assert host.swap[79 - 1] == 4  # Bladed's request for loads


def test_building_again_spares_the_other_files_of_the_folder(turbine, tmp_path):
    (tmp_path / "turbine.fst").write_text("mine")
    _, infile = build_bridge(turbine, tmp_path, Address("127.0.0.1", 5001))
    with pytest.raises(InputError, match="already exists"):
        build_bridge(turbine, tmp_path, Address("127.0.0.1", 5002))
    build_bridge(turbine, tmp_path, Address("127.0.0.1", 5002), overwrite=True)
    assert "port = 5002" in infile.read_text()
    assert (tmp_path / "turbine.fst").read_text() == "mine"
