import csv
import json
import math
import re
from collections import Counter

import numpy as np
import pytest

import rtctrl
from rtctrl import InputError
from rtctrl.cli._main import main
from rtctrl.files._channels import Channels
from rtctrl.files._outb import read_output
from rtctrl.openfast._reference import rosco_library
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.decks._rosco_file import write_rosco_parameters
from rtctrl.study.case._schema import Case
from rtctrl.study.verify._figures import characteristic, lone_extremes
from rtctrl.study.verify._load_cases import LOAD_CASES, Basis
from rtctrl.study.verify._production import production_figures
from rtctrl.study.verify._review import sustained_oscillation
from rtctrl.turbine._catalogue import load_turbine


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
    assert {"1.1", "6.1", "7.1"} < summary["absent"].keys() <= set(summary["scope"].split())
    assert not summary["absent"].keys() & {run["case"] for run in summary["runs"]}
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


def test_the_pitch_faults_are_those_of_the_load_basis(quick, tmp_path):
    results, _ = quick
    runs = {run["condition"]: run for run in results.summary["runs"] if run["case"] == "2.2"}
    # The supervisor's storm stop is at 1.14 times the cut-out wind.
    every, stuck = runs["28.5 m/s, runaway of all blades"], runs["9.7 m/s, stuck-blade in a ramp"]
    assert (every["shutdowns"][-1]["cause"], every["has_stopped"]) == ("safety system", True)
    peak = results.summary["variants"][0]["runaway_speed"]["value"]
    assert peak >= every["peak_speed"] > 130
    assert f"reaches {peak:.0f} % of rated speed" in " ".join(results.summary["warnings"])
    quiet = {"output.report": False}
    run = rtctrl.run(results.folder, tmp_path / "every", settings=every["settings"] | quiet)
    assert "inclined by 8 deg" in run.summary["wind"]
    for blade in "123":
        pitch = run[f"BldPitch{blade}"][500:]
        assert pitch.min() < pitch[0] - 10 < 85 < pitch[-1]
    run = rtctrl.run(results.folder, tmp_path / "stuck", settings=stuck["settings"] | quiet)
    assert run["BldPitch1"][500:].max() < 1 < 60 < run["BldPitch2"][-1]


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
    scenario = next((quick[0].folder / "bench").glob("dlc2.2*one*blade*.yaml"))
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


def test_a_speed_loop_that_is_nearly_off_fails(tmp_path):
    path = tmp_path / "off.yaml"
    loop = "{numerator: [0.0002, 0.00001], denominator: [1, 0]}"
    path.write_text(f"version: 3\nschedule:\n- {{pitch: 0.1, speed: {loop}}}\n")
    arguments = {"controller": path, "quick": True, "cases": ["1.2"], "workers": 1}
    summary = rtctrl.verify("nrel5mw", tmp_path / "out", **arguments).summary
    assert {
        "speed above rated wind is held within 10 % RMS",
        "annual energy is at least 95 % of the power curve's",
    } <= failed(summary["variants"][0]).keys()


def test_a_loss_below_rated_wind_and_a_restless_torque_fail(tmp_path):
    settings = {"torque.optimal_gain": 8, "side.gain": 10, "side.limit": 0.3}
    settings |= {"verify.limits.energy_ratio": 50, "criteria": [{"signal": "GenPwr", "max": 5500}]}
    arguments = {"quick": True, "cases": ["1.2"], "settings": settings, "workers": 1}
    summary = rtctrl.verify("nrel5mw", tmp_path / "out", **arguments).summary
    assert list(failed(summary["variants"][0])) == [
        "power at each wind is within 10 % of the power curve",
        "fast power ripple is at most 5 % RMS of rated",
        "GenPwr at most 5500",
    ]


def test_the_figures_of_production_for_known_signals():
    time = np.arange(0, 300, 0.05)
    power = 5000 + 400 * np.sin(2 * np.pi * time) + 1200 * (time > 200)
    columns = {"RtVAvgxh": 20 + 0 * time, "RotSpeed": 0.9 * 12.1 + 0 * time, "GenPwr": power}
    data = Channels("", time, list(columns), ["-"] * 3, np.transpose(list(columns.values())))
    figures = production_figures(load_turbine("nrel5mw"), Case(), data, 190.0)
    expected = {"speed_error": 10, "power_ripple": 8 / math.sqrt(2), "minute_power": 124}
    expected |= {"power_made": 108, "power_of_curve": 100}
    assert figures == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize(
    "engine", ["builtin", pytest.param("openfast", marks=pytest.mark.openfast)]
)
def test_a_sound_controller_lies_on_the_power_curve_in_either_engine(engine, tmp_path):
    case = {"engine": engine, "duration": 14, "transient": 0, "output.report": False}
    case["wind"] = {"kind": "steady", "speed": 9, "shear": 0.2, "inclination": 8}
    whole = read_output(rtctrl.run(case, tmp_path / "out").folder / "T1.outb")
    late = whole.time > 4
    data = Channels("", whole.time[late], whole.names, whole.units, whole.values[late])
    figures = production_figures(load_turbine("nrel5mw"), Case(engine=engine), data, None)
    assert figures["power_made"] == pytest.approx(figures["power_of_curve"], rel=0.02)


def test_a_load_far_above_all_other_cases_gets_a_warning():
    def cases(*loads):
        places = ({"case": name, "condition": "9 m/s"} for name in ("1.3", "2.2", "2.3", "6.1"))
        return {
            place["case"]: {"loads": {"tower_side": place | {"design": load}}}
            for place, load in zip(places, loads, strict=True)
        }

    assert lone_extremes(cases(10, 30, 25, 90)) == []
    (warning,) = lone_extremes(cases(10, 30, 12, 90))
    assert "DLC 2.2 at 9 m/s is 2.5 times" in warning


def test_a_floater_on_a_fixed_base_gets_no_verdict(tmp_path, capsys):
    flags = ["--quick", "--cases", "4.1", "--set", "turbine.platform.pitch_frequency=0.2"]
    with pytest.raises(SystemExit, match="1"):
        main(["verify", "nrel5mw", *flags, "--controller", "pi", "--out", str(tmp_path / "out")])
    printed = capsys.readouterr()
    assert ("No verdict" in printed.out, "pass" in printed.out) == (True, False)
    assert printed.err.count("stands it on a fixed base") == 1
    assert json.loads((tmp_path / "out" / "summary.json").read_text())["passed"] is None
    assert "criterion is met" not in (tmp_path / "out" / "report.html").read_text()
    settings = {"duration": 5, "output.report": False}
    run = rtctrl.run(tmp_path / "out", tmp_path / "run", settings=settings)
    assert "fixed base" in run.summary["warnings"][0]


def test_an_older_rosco_file_of_the_user_takes_a_stop(rosco_folder, tmp_path):
    file = InputFile(write_rosco_parameters("nrel5mw", tmp_path / "OLD.IN"))
    kept = [line for line in file.lines if not re.search(r"! (SD_(?!Mode|MaxPit )|F_VSRef)", line)]
    file.path.write_text("\n".join([*kept, "0.4188 ! SD_CornerFreq", ""]))
    arguments = {"quick": True, "cases": ["4.1"], "workers": 1}
    settings = {"controller": "rosco", "controller.infile": file.path}
    arguments |= {"settings": settings, "baseline": "rosco"}
    results = rtctrl.verify("nrel5mw", tmp_path / "out", **arguments)
    shipped, stop = results.summary["runs"]
    assert stop["loads"] != shipped["loads"]  # the older version stops at the full rate
    assert (results.summary["passed"], stop["case"], stop["has_stopped"]) == (True, "4.1", True)
    assert "OLD.IN" in results.summary["variants"][1]["name"]
    # A library of the user's own is of its file's version, which has no timed stop.
    own = f"{rosco_library()}:{file.path}"
    with pytest.raises(InputError, match=r"timed stop only from version 2\.10"):
        rtctrl.verify("nrel5mw", tmp_path / "own", controller=own, cases=["4.1"])


def test_a_stop_that_never_comes_fails(rosco_folder, tmp_path):
    file = InputFile(write_rosco_parameters("nrel5mw", tmp_path / "SLOW.IN"))
    file.set(SD_MaxPitchRate=1e-5, SD_MaxTorqueRate=1)
    file.save()
    arguments = {"controller": f"rosco:{file.path}", "quick": True, "cases": ["4.1"]}
    summary = rtctrl.verify("nrel5mw", tmp_path / "out", **arguments).summary
    assert list(failed(summary["variants"][0])) == ["a stop that is asked for ends production"]


def test_our_library_by_its_path_shows_its_trips_and_takes_a_stop(tmp_path):
    settings = {"supervisor.overspeed": 1.03, "supervisor.storm_wind": 27}
    rtctrl.build("nrel5mw", tmp_path / "library", settings=settings)
    arguments = {"quick": True, "cases": ["1.3", "4.1"], "workers": 1}
    results = rtctrl.verify("nrel5mw", tmp_path / "a", controller=tmp_path / "library", **arguments)
    _, windiest, stop = results.summary["runs"]
    assert (windiest["condition"], windiest["shutdowns"][0]["cause"]) == ("27 m/s", "tripped")
    assert (stop["shutdowns"][0]["cause"], stop["has_stopped"]) == ("asked to stop", True)


@pytest.mark.parametrize(
    "engine", ["builtin", pytest.param("openfast", marks=pytest.mark.openfast)]
)
def test_our_library_by_its_path_reports_as_the_core_does(engine, tmp_path):
    tuning = {"supervisor.overspeed": 1.01}
    rtctrl.build("nrel5mw", tmp_path / "library", settings=tuning)
    case = {"engine": engine, "duration": 4, "transient": 0, "stops": [[0.2, 9]]}
    case |= {"wind": {"kind": "step", "speed": 18, "change": 12, "start": 0.3}}
    case |= {"output.report": False}
    core = rtctrl.run(case, tmp_path / "core", settings=tuning).summary
    given = rtctrl.run(case, tmp_path / "given", controller=tmp_path / "library").summary
    events = given["turbines"][0]["supervisor"]
    assert [event["mode"] for event in events] == ["producing", "stopping", "tripped"]
    assert (events, given["metrics"]["trips"]) == (core["turbines"][0]["supervisor"], 1)
    assert any("The supervisor stopped" in line for line in given["warnings"])


@pytest.mark.parametrize(
    "engine", ["builtin", pytest.param("openfast", marks=pytest.mark.openfast)]
)
def test_an_inclined_flow_adds_to_the_shaft_tilt(engine, tmp_path):
    def rotor_wind(angle):
        case = {"engine": engine, "duration": 1, "transient": 0, "output.report": False}
        case["wind"] = {"kind": "steady", "speed": 9, "shear": 0, "inclination": angle}
        return rtctrl.run(case, tmp_path / str(angle))["RtVAvgxh"][0]

    # The shaft is tilted by 5 deg.
    expected = math.cos(math.radians(13)) / math.cos(math.radians(5))
    assert rotor_wind(8) / rotor_wind(0) == pytest.approx(expected, abs=2e-3)


@pytest.mark.openfast
def test_an_inclined_field_of_turbulence_holds_the_foot_of_the_tower(tmp_path):
    case = {"engine": "openfast", "duration": 0.5, "transient": 0, "openfast.wind_spacing": 40}
    run = rtctrl.run(case | {"wind.inclination": 8, "output.report": False}, tmp_path / "out")
    assert run.summary["complete"]


@pytest.mark.parametrize(
    ("turbine", "arguments", "message"),
    [
        ("nrel5mw", {"cases": ["7.1"]}, "no case '7.1'"),
        ("nrel5mw", {"cases": ["6"]}, "No run is left"),
        ("nrel5mw", {"settings": {"wind.speed": 9}}, "sets this itself"),
        ("nrel5mw", {"settings": {"verify.limits.tower_foreaft": 9}}, "tower_fore_aft"),
        ("row3", {}, "one turbine"),
        ("nrel5mw", {"seeds": range(90_000), "quick": True, "cases": ["5.1"]}, "limit is 1000"),
        ("nrel5mw", {"seeds": range(1000)}, "runs, and the limit is 100000"),
        ("nrel5mw", {"settings": {"verify.stop_wind": 20}}, "under the cut-out wind"),
        ("nrel5mw", {"settings": {"wind.inclination": 0}}, "Use verify.inclination"),
    ],
)
def test_a_mistake_is_named_before_any_run(turbine, arguments, message, tmp_path):
    with pytest.raises(InputError, match=message):
        rtctrl.verify(turbine, tmp_path / "out", **arguments)
    assert not (tmp_path / "out").exists()


def test_statistics_of_the_seeds():
    peaks = [3.0, 9.0, 1.0, 7.0, 5.0]
    assert [characteristic(peaks, each) for each in ("max", "upper", "mean")] == [9, 7, 5]


def test_the_full_set_has_the_seeds_of_the_load_basis():
    basis = Basis(3, 11.4, 25, 28.5, 50, 1.2, (), quick=False)
    cases = {name: list(case.conditions(basis)) for name, case in LOAD_CASES.items()}
    published = {"1.2": 6, "1.3": 6, "2.1": 4, "2.2": 12, "5.1": 12, "6.1": 6, "6.2": 1, "6.3": 6}
    for name, count in published.items():
        seeded = [(label, each) for label, each in cases[name] if "seed" in each]
        assert set(Counter(label for label, _ in seeded).values()) == {count}
        winds = {each["wind.speed"] for _, each in seeded}
        assert len({each["seed"] for _, each in seeded}) == count * len(winds)
    expected = {"1.3": 14 * 3 * 6, "1.4": 6 * 4, "1.5": 14 * 4 * 4, "2.3": 5 * 3 * 4, "6.2": 24}
    assert {name: len(cases[name]) for name in expected} == expected
    for name in ("1.2", "1.3", "1.5", "2.1", "2.2", "2.3", "4.1", "4.2", "5.1"):
        assert max(each["wind.speed"] for _, each in cases[name]) == 28.5
    azimuths = {round(math.degrees(each["initial.azimuth"])) % 120 for _, each in cases["1.5"]}
    assert azimuths == {0, 30, 60, 90}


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
