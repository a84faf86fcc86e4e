"""The commands, the guard on addresses and the live view."""

import io
import re
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from rich.console import Console

import rtctrl
from rtctrl._errors import InputError
from rtctrl.cli._main import main
from rtctrl.hil.bench._channels import SAFE, Status
from rtctrl.hil.bench._view import render
from rtctrl.hil.links._addresses import Peers
from rtctrl.hil.links._recording import read_frames
from rtctrl.study.bench._controller import ControllerChoice, replay_run

SAMPLE = Path(__file__).parent / "samples" / "frames-v1.bin"


def command(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(["hil", *map(str, arguments)])
    return stop.value.code or 0


def start_controller(port, *more):
    program = [sys.executable, "-c", "from rtctrl.cli._main import main; main()"]
    options = ["nrel5mw", "--listen", str(port), "--priority", "0", *more]
    process = subprocess.Popen([*program, "hil", "controller", *options], stdout=subprocess.PIPE)
    return process, int(re.search(rb":(\d+)\.", process.stdout.readline())[1])


def test_the_demonstration_passes_and_replays(tmp_path, capsys):
    run = tmp_path / "démo 1"
    assert command("demo", "--lockstep", "--out", run, "--set", "output.report=false") == 0
    assert "Passed" in capsys.readouterr().out
    assert command("replay", run) == 0
    assert "release" not in capsys.readouterr().err
    assert command("replay", run, "--set", "pac.delta_power=-1e6") == 1
    assert command("demo", "--lockstep", "--out", run) == 2


def test_a_replay_says_that_another_release_made_the_recording(tmp_path, capsys):
    shutil.copy(SAMPLE, tmp_path / "frames.bin")
    options = "--case", "nrel5mw", "--set", "tower.gain=0"
    assert command("replay", tmp_path, *options) == 1
    assert "which release recorded it" in capsys.readouterr().err
    shutil.copy(SAMPLE.with_name("summary-v1.json"), tmp_path / "summary.json")
    assert command("replay", tmp_path, *options) == 1
    assert "the release differs. It was recorded by rtctrl" in capsys.readouterr().err


def test_the_results_of_the_bench_give_their_channels(bench):
    results = bench(settings={"duration": 2})
    assert results["GenSpeed"].mean() == pytest.approx(1173.7, rel=0.05)
    assert results.series("T1")["Time"][-1] == pytest.approx(2)
    assert results.series("bench")["Device"].all()


def test_a_failed_criterion_is_exit_status_one(tmp_path):
    text = "set: {duration: 2, output.report: false}\ncriteria: [{signal: GenPwr, max: 1}]"
    (tmp_path / "test.yaml").write_text(text)
    options = ["--scenario", tmp_path / "test.yaml", "--out", tmp_path / "run"]
    assert command("plant", "--link", "none", "--lockstep", *options) == 1


def test_a_killed_controller_is_replaced_and_hears_only_its_peers(tmp_path):
    first, port = start_controller(0, "--peer", "127.0.0.1")
    processes = [first]

    def replace(_, fraction):
        if fraction == 0.5:
            first.kill()
            first.communicate()
            processes.append(start_controller(port)[0])

    try:
        with socket.socket(type=socket.SOCK_DGRAM) as stranger:
            stranger.bind(("127.0.0.2", 0))
            stranger.sendto(next(read_frames(SAMPLE))[1], ("127.0.0.1", port))
            settings = {"duration": 4, "output.report": False}
            options = {"device": str(port), "lockstep": True, "progress": replace}
            results = rtctrl.run_bench(out=tmp_path / "run", settings=settings, **options)
            with pytest.raises(BlockingIOError):
                stranger.recv(1, socket.MSG_DONTWAIT)
    finally:
        processes[-1].terminate()
        processes[-1].communicate()
    assert (results.summary["passed"], processes[-1].returncode) == (True, 0)
    assert replay_run(results.folder, ControllerChoice()).different == 0


def test_only_loopback_is_open_without_the_flag_and_a_list_of_peers():
    """These calls only read text; they open no socket."""
    assert (
        Peers().local("localhost:7", "--x", 1) == Peers().remote("7", "--x", 1) == ("127.0.0.1", 7)
    )
    listed = Peers(["192.0.2.0/30"], allow_remote=True)
    assert listed.remote("192.0.2.1", "--x", 9) == ("192.0.2.1", 9)
    assert not any(
        [listed.admits("192.0.2.9"), listed.admits("127.0.0.1"), Peers().admits("192.0.2.1")]
    )
    for peers in (Peers(), Peers(allow_remote=True), Peers(["192.0.2.1"])):
        with pytest.raises(InputError, match="no authentication"):
            peers.local("0.0.0.0:7", "--x", 1)
    for text, words in (("192.0.2.9", "not a peer"), ("plc:7", "no IPv4"), ("70000", "no IPv4")):
        with pytest.raises(InputError, match=words):
            listed.remote(text, "--x", 1)


def test_the_view_shows_control_signals_and_the_events_in_force():
    still = Status(*[0.0] * len(Status._fields))
    now = still._replace(time=5, source=SAFE, farm_power=2.5e6, missed=7)
    job = {"name": "[red]a", "duration": 10, "events": [(4, 6, "disconnect"), (6, 7, "gust")]}
    screen = io.StringIO()
    Console(file=screen, width=100).print(render([still, now], job))
    for words in ("[red]a: 5.0 of 10 s", "safe stop", "2.50", "Missed answers 7", "disconnect"):
        assert words in screen.getvalue()
    assert "gust" not in screen.getvalue()
