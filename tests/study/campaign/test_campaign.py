import csv
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

import rtctrl
from rtctrl.study.campaign._plan import make_plan
from rtctrl.study.case._file import load_case
from rtctrl.study.report._tables import campaign_table
from rtctrl.study.results._summary import read_summary

SAMPLES = Path(__file__).parents[1] / "samples"
QUICK = {"duration": 30, "transient": 10}

# Ends its own process in the low wind, as a crashing library would, and raises in the high.
FRAGILE = """
import os
from rtctrl.farm import Strategy

class Fragile(Strategy):
    def share(self, snapshot, demand):
        if snapshot.wind_speed[0] < 11:
            os.abort()
        assert snapshot.wind_speed[0] < 18, "=too windy"
        return demand.share_power()
"""

# The first run to get here notes which Dask worker started it, and waits for its end.
STALLING = """
import os, pathlib, time
from rtctrl.farm import Strategy

class Stalling(Strategy):
    def share(self, snapshot, demand):
        try:
            with pathlib.Path(__file__).with_name("stalled").open("x") as note:
                note.write(str(os.getppid()))
        except FileExistsError:
            return demand.share_power()
        while True:
            time.sleep(0.05)
"""


def wait_for(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def started(stack, *arguments):
    process = stack.enter_context(subprocess.Popen([sys.executable, *arguments]))
    stack.callback(process.kill)
    return process


def test_a_killed_campaign_resumes_and_gives_the_figures_of_single_runs():
    arguments = {"winds": [10, 14], "seeds": range(1, 7), "settings": QUICK, "workers": 1}
    with ExitStack() as stack:
        started(stack, "-c", f"import rtctrl; rtctrl.campaign('nrel5mw', 'out', **{arguments})")
        wait_for(lambda: any(Path("out").glob("runs/*/summary.json")))
    finished = {path: path.stat().st_mtime_ns for path in Path("out").glob("runs/*/summary.json")}
    results = rtctrl.campaign("nrel5mw", "out", **arguments)
    assert results.summary["reused"] == len(finished)
    assert finished == {path: path.stat().st_mtime_ns for path in finished}
    rows = list(csv.DictReader(Path("out/runs.csv").read_text().splitlines()))
    settings = QUICK | {"wind.speed": 14, "seed": 6, "output.report": False}
    alone = rtctrl.run("nrel5mw", settings=settings).summary["metrics"]
    assert len(rows) == 12
    assert float(rows[-1]["del_TwrBsMyt"]) == alone["del_TwrBsMyt"]
    assert "Annual energy" in Path("out/report.html").read_text()
    with pytest.raises(rtctrl.InputError, match="6 of its runs would leave the report"):
        rtctrl.campaign("out", "out", winds=[10])


def test_runs_that_fail_or_crash_do_not_sink_the_rest():
    Path("fragile.py").write_text(FRAGILE)
    settings = QUICK | {"wind.kind": "steady", "campaign.series": True}
    summary = rtctrl.campaign(
        "row3", "out", winds=[9, 21, 15], strategies=["fragile.py:Fragile"], settings=settings,
        workers=1,
    ).summary  # fmt: skip
    crashed, raised, sound = summary["runs"]
    assert "signal 6" in crashed["error"]
    assert "=too windy" in raised["error"]
    assert sound["metrics"]["power"] == pytest.approx(12e3, rel=0.01)
    assert [path.parent for path in Path("out").glob("runs/[!.]*/T3.outb")] == [
        Path("out", sound["folder"])
    ]
    assert "2 of 3 runs failed" in Path("out/report.html").read_text()


def test_a_dask_cluster_finishes_although_a_worker_is_killed(tmp_path):
    pytest.importorskip("distributed")
    Path("stalling.py").write_text(STALLING)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, local = f"tcp://127.0.0.1:{port}", ("--host", "127.0.0.1", "--no-dashboard")
    local += ("--dashboard-address", "127.0.0.1:0")
    arguments = {"seeds": [1, 2, 3], "strategies": ["stalling.py:Stalling"], "settings": QUICK}
    script = f"import rtctrl; rtctrl.campaign('row3', 'out', scheduler={address!r}, **{arguments})"
    with ExitStack() as stack:
        started(stack, "-m", "distributed.cli.dask_scheduler", "--port", str(port), *local)
        command = "-m", "distributed.cli.dask_worker", address, "--no-nanny", "--nthreads", "1"
        workers = [started(stack, *command, *local, "--local-directory", ".") for _ in "12"]
        client = started(stack, "-c", script)
        wait_for(lambda: Path("stalled").exists() and Path("stalled").read_text())
        (victim,) = (one for one in workers if str(one.pid) == Path("stalled").read_text())
        victim.kill()
        assert client.wait(300) == 0
    summary = read_summary(Path("out/summary.json"))
    assert summary["failed"] == 0
    assert len({run["metrics"]["del_TwrBsMyt"] for run in summary["runs"]}) == 3


def test_a_run_is_named_by_the_content_of_its_files():
    def name(path, gain):
        Path(path).write_text(f"settings: {{tower.gain: {gain}}}")
        return make_plan(load_case("nrel5mw", {"controller": path})).jobs[0].name

    assert name("one.yaml", 1) == name("copy.yaml", 1) != name("one.yaml", 0.5)


def test_a_file_among_a_strategys_options_counts_by_its_content():
    def name(content):
        Path("wear.json").write_text(content)
        settings = {"farm.strategy": "balance", "farm.options.start_from": "wear.json"}
        return make_plan(load_case("row3", settings)).jobs[0].name

    assert name("new") == name("new") != name("worn")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"winds": [8, 8]}, "given twice"),
        ({"winds": [8, 800]}, "wind.speed"),
        ({"winds": range(1, 60), "seeds": range(10_000)}, "limit"),
        ({"vary": {"seed": [1, 2]}}, "Use --seeds"),
        ({"settings": {"farm.reserve": 0.1, "farm.options.gain": 1}}, "farm.options.gain"),
        ({"winds": [8, 9], "settings": {"wind.kind": "table", "wind.table": [[0, 9]]}}, "a table"),
        ({"workers": 0}, "--workers"),
    ],
)
def test_a_mistake_is_refused_before_anything_is_written(arguments, message):
    with pytest.raises(rtctrl.InputError, match=message):
        rtctrl.campaign("nrel5mw", **arguments)
    assert not list(Path().iterdir())


def test_a_folder_of_other_files_is_left_alone():
    Path("out").mkdir()
    Path("out/report.html").write_text("mine")
    with pytest.raises(rtctrl.InputError, match="Name a new folder"):
        rtctrl.campaign("nrel5mw", "out", overwrite=True)


def test_the_stored_campaign_of_version_1_opens():
    header, rows = campaign_table(read_summary(SAMPLES / "campaign-v1.json"))
    assert header == ["Metric", "pi", "default", "Change"]
    assert rows[0][0] == "Annual energy, GWh"
