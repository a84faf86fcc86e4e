"""The clock is simulated, so that a loaded machine changes nothing."""

import gc
import os
import select
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest

import rtctrl
from rtctrl.files._outb import read_output
from rtctrl.hil.bench import _loop
from rtctrl.hil.bench._real_time import real_time
from rtctrl.hil.bench._spooler import spooled
from rtctrl.hil.links import _link


@pytest.fixture
def clock(monkeypatch):
    """Every sleep lasts 1 ms too long, and a device that is asked always answers in time."""
    clock = SimpleNamespace(now=0.0, awaited=lambda: False)

    def sleep(sockets, _, __, timeout):
        if clock.awaited():
            return select.select(sockets, (), (), 60)
        clock.now += timeout + 1e-3 * (timeout > 0)
        return [], [], []

    monkeypatch.setattr(_loop, "perf_counter", lambda: clock.now)
    monkeypatch.setattr(_loop, "select", SimpleNamespace(select=sleep))
    monkeypatch.setattr(_link, "time", SimpleNamespace(perf_counter=lambda: clock.now))
    connect = _loop.Loop.connect

    def watched(loop):
        clock.awaited = lambda: loop.rig.link.awaiting
        connect(loop)

    monkeypatch.setattr(_loop.Loop, "connect", watched)
    return clock


def test_lateness_never_adds_up_and_a_stall_is_made_good(bench, clock):
    def stall(_, fraction):
        clock.now += 2.0 * (fraction == 0.3)

    results = bench(lockstep=False, progress=stall)
    lateness = read_output(results.folder / "bench.outb")["Lateness"]
    np.testing.assert_allclose(lateness[np.r_[:120, 210:401]], 1.0, atol=1e-6)
    assert clock.now == pytest.approx(10.025 + 1e-3)
    summary = results.summary
    assert (summary["overruns"], summary["missed"], summary["passed"]) == (79, 0, True)


def test_a_paced_device_that_falls_silent_trips_the_watchdog(bench, clock):
    results = bench({"events": [{"kind": "disconnect", "at": 1}]}, lockstep=False)
    assert results.summary["control"][1] == {"time": 1.5, "source": "safe stop"}


def test_the_loop_holds_no_more_memory_as_it_goes_and_collects_no_garbage(bench):
    blocks, collecting = np.zeros(101, int), np.ones(101, bool)

    def look(_, fraction):
        second = round(100 * fraction)
        blocks[second], collecting[second] = sys.getallocatedblocks(), gc.isenabled()

    events = [
        {"kind": "jitter", "value": 0.05},
        {"kind": "noise", "sensor": "pitch", "value": 1e-4},
    ]
    bench({"events": events, "shadow": True}, {"duration": 200}, "row3", progress=look)
    # The first 4096 steps fill the ring of sending times. Python's free lists then still settle by
    # about a hundred blocks, where one object kept each step would add 3200.
    assert blocks[100] - blocks[60] < 800
    assert not collecting[1:].any()
    assert gc.isenabled()


@pytest.mark.skipif(sys.platform != "linux", reason="needs a named pipe")
def test_a_disk_that_stalls_holds_no_writer_up_and_a_failure_is_reported(tmp_path):
    os.mkfifo(tmp_path / "stalled")
    with ThreadPoolExecutor() as pool, spooled(tmp_path / "stalled") as stream:
        stream.write(bytes(5_000_000))  # returns although nothing reads the file yet
        content = pool.submit((tmp_path / "stalled").read_bytes)
    assert len(content.result()) == 5_000_000
    with pytest.raises(OSError, match="No such file"), spooled(tmp_path / "gone" / "a") as stream:
        stream.write(bytes(5_000_000))


def test_ctrl_c_keeps_the_run_so_far(tmp_path):
    def interrupt(*_):
        raise KeyboardInterrupt

    options = {"link": "none", "lockstep": True, "progress": interrupt}
    results = rtctrl.run_bench(out=tmp_path / "run", settings={"output.report": False}, **options)
    assert results.summary["criteria"][0]["found"] == "interrupted at 1 s"
    assert read_output(results.folder / "T1.outb").time[-1] == pytest.approx(0.95)


@pytest.mark.skipif(sys.platform != "linux", reason="scheduling is set on Linux only")
def test_a_refusal_of_priority_is_stated_and_everything_is_put_back(monkeypatch):
    def refuse(*_):
        raise PermissionError(1, "Operation not permitted")

    monkeypatch.setattr(os, "sched_setscheduler", refuse)
    allowed = os.sched_getaffinity(0)
    with real_time(40, min(allowed)) as notes:
        assert os.sched_getaffinity(0) == {min(allowed)}
    assert "No real-time priority (Operation not permitted)" in notes[0]
    assert os.sched_getaffinity(0) == allowed
