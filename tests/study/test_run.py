import errno
import json
import shutil
import signal
import tracemalloc
from collections import namedtuple
from pathlib import Path

import numpy as np
import pytest
import rainflow
from openfast_io.FAST_output_reader import FASTOutputFile

import rtctrl
from rtctrl.files._outb import OutbWriter, read_output
from rtctrl.scenario._channels import CHANNELS
from rtctrl.study.report._tables import run_table
from rtctrl.study.results._summary import read_summary
from rtctrl.turbine._catalogue import load_turbine, save_turbine

SAMPLES = Path(__file__).parent / "samples"
QUICK = {"duration": 40, "transient": 10, "output.report": False}
HOSTILE = '<script>alert("$x^$")</script>'


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    settings = {"duration": 200, "transient": 50, "name": HOSTILE, "stops": [[170, 200]]}
    return rtctrl.run("row3", tmp_path_factory.mktemp("farm") / "out", settings=settings)


def content(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_the_folder_holds_the_results_and_nothing_else(farm):
    series = {"T1.outb", "T2.outb", "T3.outb", "Farm.outb"}
    others = {"summary.json", "report.html", "case.yaml", ".rtctrl-files.json"}
    assert set(content(farm.folder)) == series | others
    assert json.loads((farm.folder / "summary.json").read_text()) == farm.summary


def test_the_summary_agrees_with_other_libraries_reading_the_series(farm):
    file = FASTOutputFile(str(farm.folder / "T2.outb"))
    column = dict(zip(file.info["attribute_names"], file.data.T, strict=True))
    counted = column["Time"] >= 50 - 1e-6
    turbine = farm.summary["turbines"][1]
    cycles = rainflow.count_cycles(column["TwrBsMyt"][counted])
    expected = (sum(count * size**3 for size, count in cycles) / 150) ** (1 / 3)
    assert turbine["del"]["TwrBsMyt"] == pytest.approx(expected, rel=1e-3)
    speed = column["GenSpeed"][counted]
    expected = {"mean": speed.mean(), "std": speed.std(), "min": speed.min(), "max": speed.max()}
    assert turbine["channels"]["GenSpeed"] == pytest.approx(expected, rel=1e-3)
    travel = np.abs(np.diff(column["BldPitch1"][counted])).sum() / 150
    assert turbine["pitch_travel"] == pytest.approx(travel, rel=0.01)


def test_the_supervisor_shows_in_summary_and_report(farm):
    first, second = farm.summary["turbines"][0]["supervisor"][:2]
    assert (first["mode"], second["mode"]) == ("producing", "stopping")
    assert second["time"] == pytest.approx(170, abs=0.1)
    assert "<td>stopping</td>" in (farm.folder / "report.html").read_text()


def test_the_report_is_self_contained_and_text_stays_text(farm):
    page = (farm.folder / "report.html").read_text()
    assert "<script" not in page
    assert "&lt;script&gt;" in page
    assert page.count("src=") == page.count('src="data:image/png') >= 4


def test_tracking_error_is_that_of_the_turbines_own_files():
    results = rtctrl.run("row3", "out", settings=QUICK | {"wind.speed": 11})
    total = sum(read_output(f"out/T{number}.outb")["GenPwr"] for number in (1, 2, 3))
    by_second = total[201:].reshape(-1, 20).mean(axis=1)
    expected = 100 * np.sqrt(np.mean((by_second - 12e3) ** 2)) / 12e3
    assert expected > 1
    assert results.summary["metrics"]["tracking_error"] == pytest.approx(expected, rel=0.02)


def test_a_storm_is_warned_of():
    storm = {"wind.kind": "steady", "wind.speed": 35, "duration": 200}
    results = rtctrl.run("nrel5mw", settings=QUICK | storm)
    assert "storm" in results.summary["warnings"][0]


def test_the_resolved_case_repeats_the_run_after_its_files_are_gone():
    Path("site").mkdir()
    save_turbine(load_turbine("nrel5mw", {"name": "mine"}), "site/mine.yaml")
    Path("site/tuning.yaml").write_text("settings: {tower.gain: 0.5}")
    Path("site/layout.csv").write_text("x,y,turbine\n0,0,mine.yaml\n0,900,iea15mw\n")
    Path("site/case.yaml").write_text("controller: tuning.yaml\nlayout: {file: layout.csv}")
    first = rtctrl.run("site/case.yaml", "first", settings=QUICK | {"pac.delta_power": -3e5})
    shutil.rmtree("site")
    Path("first").rename("moved")
    assert [turbine["type"] for turbine in first.summary["turbines"]] == ["mine", "iea15mw"]
    assert rtctrl.run("moved", "second").summary == first.summary
    assert Path("second/T2.outb").read_bytes() == Path("moved/T2.outb").read_bytes()


def test_runs_without_a_folder_get_new_ones():
    folders = [rtctrl.run("nrel5mw", settings=QUICK | {"name": "../a b"}).folder for _ in "12"]
    assert folders == [Path("results/a-b"), Path("results/a-b-2")]


def test_results_are_replaced_only_when_asked_and_other_folders_never():
    rtctrl.run("nrel5mw", "out", settings=QUICK)
    before = content("out")
    with pytest.raises(rtctrl.InputError, match="--overwrite"):
        rtctrl.run("nrel5mw", "out", settings=QUICK | {"seed": 2})
    assert content("out") == before
    rtctrl.run("nrel5mw", "out", settings=QUICK | {"seed": 2}, overwrite=True)
    assert content("out") != before
    Path("out/summary.json").unlink()
    with pytest.raises(rtctrl.InputError, match="holds no earlier result"):
        rtctrl.run("nrel5mw", "out", settings=QUICK, overwrite=True)


@pytest.mark.parametrize("earlier", [False, True])
def test_ctrl_c_leaves_readable_results_and_spares_earlier_ones(earlier, monkeypatch):
    before = earlier and content(rtctrl.run("row3", "out", settings=QUICK).folder)
    append = OutbWriter.append

    def interrupt_between_turbines(writer, block):
        append(writer, block)
        if block.shape[1] == len(CHANNELS):
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(OutbWriter, "append", interrupt_between_turbines)
    with pytest.raises(KeyboardInterrupt, match="results so far"):
        rtctrl.run("row3", "out", settings=QUICK | {"duration": 20_000}, overwrite=True)
    kept = Path("out-interrupted" if earlier else "out")
    summary = read_summary(kept / "summary.json")
    assert not summary["complete"]
    assert summary["end"] < 20_000
    for number in (1, 3):
        assert read_output(kept / f"T{number}.outb").time[-1] == pytest.approx(summary["end"])
    assert not earlier or content("out") == before


def test_ctrl_c_within_the_transient_keeps_the_series():
    def interrupt(label, fraction):
        if label == "Simulating" and fraction:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        rtctrl.run(
            "nrel5mw", "out", settings={"duration": 1e5, "transient": 5e4}, progress=interrupt
        )
    assert read_summary(Path("out/summary.json"))["metrics"] == {}
    assert len(read_output("out/T1.outb").time) > 1


def test_a_full_disk_spares_earlier_results_and_leaves_nothing(monkeypatch):
    before = content(rtctrl.run("nrel5mw", "out", settings=QUICK).folder)

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(rtctrl.RunError, match="No space left"):
        rtctrl.run("nrel5mw", "out", settings=QUICK, overwrite=True)
    assert [path.name for path in Path().iterdir()] == ["out"]
    assert content("out") == before


def test_a_run_that_cannot_fit_is_refused_at_once(monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: namedtuple("Usage", "free")(10**6))
    with pytest.raises(rtctrl.InputError, match=r"output\.series=false"):
        rtctrl.run("grid100")
    assert not any(Path("results").iterdir())


def test_a_failed_run_is_kept_under_another_name():
    Path("faulty.py").write_text(
        "from rtctrl.farm import Strategy\n"
        "class Faulty(Strategy):\n"
        "    def share(self, snapshot, demand):\n"
        "        assert snapshot.time < 25\n"
        "        return demand.share_power()\n"
    )
    with pytest.raises(rtctrl.RunError, match=r"(?s)faulty\.py, line 4.*out-failed"):
        rtctrl.run("row3", "out", settings=QUICK | {"farm.strategy": "faulty.py:Faulty"})
    assert not Path("out").exists()
    assert read_summary(Path("out-failed/summary.json"))["end"] == pytest.approx(25, abs=0.1)


def test_memory_does_not_grow_with_the_duration():
    def peak(duration):
        tracemalloc.start()
        rtctrl.run("nrel5mw", settings=QUICK | {"duration": duration})
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    extra_samples = 30_000 * 20 * 20 * 4  # bytes
    assert peak(40_000) - peak(10_000) < extra_samples / 4


def test_the_stored_summary_of_version_1_opens():
    _, rows = run_table(read_summary(SAMPLES / "summary-v1.json"))
    assert rows[2][0] == "Tower DEL (slope 4), kN-m"


@pytest.mark.openfast
def test_openfast_writes_the_same_kind_of_results():
    settings = {"duration": 2, "wind.kind": "steady", "wind.speed": 16}
    real = rtctrl.run("nrel5mw", "real", engine="openfast", settings=settings)
    ours = rtctrl.run("nrel5mw", "ours", settings=settings | {"output.report": False})
    assert real.summary["metrics"].keys() == ours.summary["metrics"].keys()
    assert real.summary["metrics"]["power"] == pytest.approx(5000, rel=0.05)
    assert {"T1.outb", "report.html", "case.yaml"} < {path.name for path in real.folder.iterdir()}


@pytest.mark.openfast
def test_a_channel_that_openfast_cannot_compute_is_named_and_gets_no_figures():
    settings = {"duration": 0.5, "wind.kind": "steady", "fatigue.slopes.TwHt5MLxt": 4}
    settings |= {"openfast.channels.ElastoDyn": ["TwHt5MLxt", "TwHt6MLxt"]}
    results = rtctrl.run("iea15mw", "out", engine="openfast", settings=settings)
    (warning,) = results.summary["warnings"]
    assert "INVALID, so they have no series and no DEL: TwHt5MLxt, TwHt6MLxt. " in warning
    assert "del_TwHt5MLxt" not in results.summary["metrics"]
    assert "TwHt6MLxt" not in FASTOutputFile("out/T1.outb").info["attribute_names"]
    with pytest.raises(rtctrl.InputError, match="'TwHt6MLxt' INVALID"):
        read_output("out/T1.outb", ["TwHt6MLxt"])
