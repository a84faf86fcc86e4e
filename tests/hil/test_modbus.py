"""The server against hand-made Modbus frames, and against Debian's mbpoll."""

import math
import re
import shutil
import socket
import struct
import subprocess
import time

import numpy as np
import pytest

import rtctrl
from rtctrl.files._outb import read_output
from rtctrl.hil.modbus._registers import Refusal, RegisterMap, from_registers, to_registers
from rtctrl.study.bench._controller import ControllerChoice, replay_run

pytest.importorskip("pymodbus")

STEADY = {"duration": 20, "wind.kind": "steady", "wind.speed": 16, "output.report": False}
STEADY["controller.settings"] = {"side.gain": 0}  # this damper would move the power by up to 5 %


def attend(folder, actions, **options):
    """Runs the plant alone, pausing at the given seconds for `action(port)`."""
    lines = []

    def pause(_, fraction):
        if action := actions.get(round(20 * fraction)):
            action(int(re.search(r":(\d+),", lines[0])[1]))

    options |= {"link": "none", "modbus": "0", "lockstep": True, "announce": lines.append}
    return rtctrl.run_bench(out=folder / "run", settings=STEADY, progress=pause, **options)


def ask(port, pdu, source="127.0.0.1"):
    with socket.create_connection(("127.0.0.1", port), 60, (source, 0)) as client:
        client.sendall(struct.pack(">HHHB", 0x1234, 0, len(pdu) + 1, 255) + pdu)
        header = client.recv(7, socket.MSG_WAITALL)
        if not header:
            raise ConnectionResetError
        transaction, protocol, length, unit = struct.unpack(">HHHB", header)
        assert (transaction, protocol, unit) == (0x1234, 0, 255)
        return client.recv(length - 1, socket.MSG_WAITALL)


def eventually(read, expected):
    """The server is another process, and may not yet have the plant's last status."""
    deadline = time.monotonic() + 30
    while read() != expected and time.monotonic() < deadline:
        time.sleep(0.02)
    assert read() == expected


def test_word_orders():
    one = struct.pack("<f", 1.0)
    assert (to_registers(one, "high-first"), to_registers(one, "low-first")) == (
        [0x3F80, 0],
        [0, 0x3F80],
    )
    assert from_registers([0x3F80, 0], "high-first") == one


def test_a_demand_frame_is_written_whole_from_its_start():
    registers = RegisterMap("high-first", carries_link=True, can_hand_over=True, control=0)
    assert len(registers.write(16, 100, [1] * 22)) == 104
    for address, count in ((100, 20), (100, 23), (102, 22), (100, 54)):
        assert registers.write(16, address, [1] * count) == Refusal.ADDRESS
    power, stop, control = registers.write(6, 3, [1])
    assert (math.isnan(power), math.isnan(stop), control) == (True, True, 1)


def test_requests_and_exceptions_follow_the_specification(tmp_path):
    def check(port):
        read_time = bytes.fromhex("04 0000 0002")
        eventually(lambda: ask(port, read_time), b"\4\4" + struct.pack(">f", 2))
        for request, reply in [
            ("03 0000 0004", "03 08 bf80 0000 0000 0001"),
            ("06 0002 0001", "06 0002 0001"),
            ("17 0002 0001 0002 0001 02 0001", "17 02 0001"),
            ("01 0000 0001", "81 01"),  # there are no coils
            ("05 0000 ff00", "85 01"),
            ("41", "c1 01"),
            ("15 09 06 0001 0000 0001 1234", "95 01"),  # there are no files
            ("18 0000", "98 01"),  # and no queues
            ("17 0050 0001 0002 0001 02 0000", "97 02"),  # a bad read; its write must not happen
            ("03 0002 0001", "03 02 0001"),
            ("04 001b 0002", "84 02"),  # past the end of the status
            ("04 0064 0002", "84 02"),  # no frames are served without the link
            ("06 0000 4000", "86 02"),  # half of the power
            ("04 0000 0000", "84 03"),
            ("04 0000 007e", "84 03"),
            ("06 0002 0002", "86 03"),
            ("06 0003 0000", "86 03"),  # there is no device to hand over to
            ("10 0000 0002 04 7fc0 0000", "90 03"),  # NaN
        ]:
            assert ask(port, bytes.fromhex(request)).hex() == reply.replace(" ", ""), request
        with pytest.raises(ConnectionError):
            ask(port, read_time, source="127.0.0.2")

    results = attend(tmp_path, {2: check}, peers=["127.0.0.1"])
    assert read_output(results.folder / "T1.outb")["CtrlMode"][-1] == 3  # stopping, as written


@pytest.mark.skipif(not shutil.which("mbpoll"), reason="mbpoll is not on PATH")
@pytest.mark.parametrize(("order", "flags"), [("high-first", ["-B"]), ("low-first", [])])
def test_mbpoll_reads_the_signals_and_changes_the_demand(tmp_path, order, flags):
    def mbpoll(port, table, register, *values):
        where = ["-p", str(port), "-t", f"{table}:float", "-r", str(register)]
        command = ["mbpoll", "-0", "-1", "-o", "10", *flags, *where, "127.0.0.1", *values]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    def power_is(watts):
        def read(port):
            return float(re.search(r"\[4\]:\s+(\S+)", mbpoll(port, 3, 4))[1])

        return lambda port: eventually(lambda: read(port), pytest.approx(watts, rel=0.02))

    actions = {2: power_is(5e6), 3: lambda port: mbpoll(port, 4, 0, "3000000"), 19: power_is(3e6)}
    results = attend(tmp_path, actions, word_order=order)
    assert read_output(results.folder / "T1.outb")["GenPwr"][-1] == pytest.approx(3000, rel=0.02)


def test_a_controller_over_modbus_gives_the_demands_of_udp(bench, tmp_path):
    udp = bench(settings={"duration": 2})
    options = {"link": "modbus", "word_order": "low-first", "lockstep": True}
    modbus = rtctrl.run_bench(udp.folder, tmp_path / "modbus", **options)
    pitches = (read_output(run.folder / "bench.outb")["PitchDem"] for run in (udp, modbus))
    np.testing.assert_array_equal(*pitches)
    assert replay_run(modbus.folder, ControllerChoice()).different == 0


@pytest.mark.parametrize(
    ("registers", "order", "cause"),
    [(20, "high-first", "had 40 bytes"), (22, "low-first", "change --word-order")],
)
def test_the_plant_names_what_is_wrong_with_a_write(tmp_path, registers, order, cause):
    def write(line):
        values = to_registers(b"RTHL" + bytes(2 * registers - 4), order)
        pdu = struct.pack(f">BHHB{registers}H", 16, 100, registers, 2 * registers, *values)
        ask(int(re.search(r":(\d+),", line)[1]), pdu)

    options = {"link": "modbus", "modbus": "0", "lockstep": True, "external": True, "wait": 0.5}
    with pytest.raises(rtctrl.RunError, match=cause):
        rtctrl.run_bench(out=tmp_path / "run", settings=STEADY, announce=write, **options)
