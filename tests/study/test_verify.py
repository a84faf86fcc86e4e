import csv
import json
import math

import numpy as np
import pytest

import rtctrl
from rtctrl import InputError
from rtctrl.cli._main import main
from rtctrl.study.verify._figures import characteristic
from rtctrl.study.verify._load_cases import LOAD_CASES, Basis
from rtctrl.study.verify._review import sustained_oscillation


def failed(variant):
    return {one["criterion"]: one["found"] for one in variant["criteria"] if not one["passed"]}


@pytest.fixture(scope="module")
def quick(tmp_path_factory):
    said = []
    out = tmp_path_factory.mktemp("verify") / "out"
    return rtctrl.verify("nrel5mw", out, quick=True, announce=said.append), said


def test_the_quick_set_passes_and_names_what_it_skipped(quick):
    results, said = quick
    summary = results.summary
    assert (summary["passed"], failed(summary["variants"][0])) == (True, {})
    assert said[0].startswith(f"{len(summary['runs'])} of {len(summary['runs'])} runs")
    skipped = {line.split()[1] for line in summary["skipped"]}
    assert skipped == set(LOAD_CASES) - {run["case"] for run in summary["runs"]} != set()
    assert "no certificate" in (results.folder / "report.html").read_text()
    assert all(run["fault_showed"] for run in summary["runs"])
    causes = {run["case"]: [s["cause"] for s in run["shutdowns"]] for run in summary["runs"]}
    assert (causes["1.3"], causes["2.3"], causes["4.1"]) == ([], ["grid loss"], ["asked to stop"])


def test_the_driving_run_repeats_as_an_ordinary_case(quick, tmp_path):
    results, _ = quick
    extreme = results.summary["variants"][0]["extremes"]["tower_fore_aft"]
    driving = next(run for run in results.summary["runs"] if run["folder"] == extreme["folder"])
    run = rtctrl.run(results.folder, tmp_path / "again", settings=driving["settings"])
    peak = np.abs(run["TwrBsMyt"][run["Time"] >= 20]).max()
    factor = 1.1 if driving["case"] in ("2.2", "2.3") else 1.35
    assert extreme["design"] == pytest.approx(factor * peak, rel=1e-3)
    with (results.folder / "extremes.csv").open() as file:
        assert float(next(csv.DictReader(file))["Design (kN m)"]) == pytest.approx(
            extreme["design"]
        )


def test_lifetime_figures_are_weighted_by_the_wind_class(quick):
    results, _ = quick
    powers = [
        json.loads((results.folder / run["folder"] / "summary.json").read_text())["metrics"][
            "power"
        ]
        for run in results.summary["runs"]
        if run["case"] == "1.2"
    ]
    shares = -np.diff(np.exp(-math.pi / 4 * (np.linspace(3, 25, 5) / 10) ** 2))
    energy = results.summary["variants"][0]["lifetime"]["annual_energy"]
    assert energy == pytest.approx(shares @ powers * 8766e-6, rel=2e-3)


def test_a_limit_is_judged_on_the_stored_runs_and_sets_the_exit_status(quick, capsys):
    results, _ = quick
    limits = ("limits.tower_fore_aft=1e5", "limits.tip_clearance=3", "speed_limit=101")
    flags = [word for limit in limits for word in ("--set", f"verify.{limit}")]
    with pytest.raises(SystemExit) as ended:
        main(["verify", "nrel5mw", "--quick", "--out", str(results.folder), *flags])
    printed = capsys.readouterr()
    assert (ended.value.code, printed.out.count("FAIL")) == (1, 3)
    assert "these runs do not give it" in printed.out
    assert "are there already" in printed.err


def test_the_bench_runs_the_fault_cases_against_a_device(quick, tmp_path):
    scenario = next((quick[0].folder / "bench").glob("dlc2.2*runaway*.yaml"))
    options = {"scenario": scenario, "lockstep": True, "settings": {"output.report": False}}
    assert rtctrl.run_bench(out=tmp_path / "sound", **options).summary["passed"]
    options["settings"]["supervisor.pitch_error"] = 0
    verdicts = rtctrl.run_bench(out=tmp_path / "blind", **options).summary["criteria"]
    assert "the turbine stops" in [one["criterion"] for one in verdicts if not one["passed"]]


def test_a_library_is_judged_by_what_the_turbine_does(rosco_folder, tmp_path):
    results = rtctrl.verify(
        "nrel5mw", tmp_path / "out", baseline="rosco", quick=True, cases=["2.1", "4.1"]
    )
    rosco, ours = results.summary["variants"]
    assert (results.summary["passed"], ours["name"]) == (True, "default")
    assert failed(rosco)["every fault stops the turbine"].startswith("DLC 2.1")
    stop = next(
        run for run in results.summary["runs"] if (run["variant"], run["case"]) == ("rosco", "4.1")
    )
    again = stop["settings"] | {"controller": "rosco", "output.report": False}
    pitch = rtctrl.run(results.folder, tmp_path / "stop", settings=again)["BldPitch1"]
    assert pitch[-1] - pitch[500] == pytest.approx(
        45 * math.degrees(0.0218), abs=1
    )  # SD_MaxPitchRate


@pytest.mark.parametrize(
    ("settings", "criterion"),
    [
        ({"supervisor.overspeed": 1.03}, "no trip without a fault"),
        ({"tower.gain": 10, "tower.limit": 0.2, "guard.enabled": 0}, "no sustained oscillation"),
    ],
)
def test_a_bad_controller_fails(settings, criterion, tmp_path):
    results = rtctrl.verify(
        "nrel5mw", tmp_path / "out", quick=True, cases=["1.3"], settings=settings
    )
    assert criterion in failed(results.summary["variants"][0])
    assert not results.summary["passed"]


@pytest.mark.parametrize(
    ("turbine", "arguments", "message"),
    [
        ("nrel5mw", {"cases": ["7.1"]}, "no case '7.1'"),
        ("nrel5mw", {"cases": ["6"]}, "No run is left"),
        ("nrel5mw", {"settings": {"wind.speed": 9}}, "sets this itself"),
        ("nrel5mw", {"settings": {"verify.limits.tower_foreaft": 9}}, "tower_fore_aft"),
        ("row3", {}, "one turbine"),
    ],
)
def test_a_mistake_is_named_before_any_run(turbine, arguments, message, tmp_path):
    with pytest.raises(InputError, match=message):
        rtctrl.verify(turbine, tmp_path / "out", **arguments)
    assert not (tmp_path / "out").exists()


def test_statistics_of_the_seeds():
    peaks = [3.0, 9.0, 1.0, 7.0, 5.0]
    assert [characteristic(peaks, each) for each in ("max", "upper", "mean")] == [9, 7, 5]


def test_the_full_set_has_the_published_number_of_runs():
    basis = Basis(3, 11.4, 25, 50, range(6), quick=False)
    counts = {name: len(list(case.conditions(basis))) for name, case in LOAD_CASES.items()}
    expected = {"1.3": 12 * 6, "1.4": 6, "1.5": 12 * 4, "2.3": 12, "4.2": 18, "6.1": 12, "6.2": 24}
    assert {name: counts[name] for name in expected} == expected


def test_only_a_regular_train_of_large_swings_is_an_oscillation():
    time = np.arange(0, 600, 0.05)
    wandering = np.cumsum(np.random.default_rng(1).normal(0, 0.1, time.size))
    ringing = 2 * np.sin(2 * time) * (time > 300)
    assert sustained_oscillation(time, wandering + 0.2 * ringing) is None
    assert sustained_oscillation(time, 0.2 * wandering + ringing) == pytest.approx(302, abs=4)


@pytest.mark.openfast
def test_openfast_gives_every_load_and_the_tip_clearance(tmp_path):
    results = rtctrl.verify(
        "nrel5mw", tmp_path / "out", quick=True, cases=["4.1", "1.5"], engine="openfast"
    )
    figures = results.summary["variants"][0]
    assert (results.summary["passed"], len(figures["extremes"])) == (True, 6)
    # At rest the tip is 13.2 m from the tower's axis, and at rated wind it bends by over 5 m.
    assert 3 < figures["tip_clearance"]["value"] < 7
