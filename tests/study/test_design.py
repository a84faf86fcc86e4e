"""`rtctrl design` from end to end, on two operating points and few plants."""

import json
from pathlib import Path

import pytest

import rtctrl
from rtctrl.cli._main import main
from rtctrl.design.synthesis._assessment import assess
from rtctrl.design.synthesis._pair_shaping import PairShaper
from rtctrl.design.synthesis._problem import Problem
from rtctrl.design.synthesis._schedule import find_schedule
from rtctrl.design.synthesis._schedule_design import _design_point
from rtctrl.files._yaml import apply_overrides
from rtctrl.study.design._run import _idle
from rtctrl.study.design._table import verdict_lines
from rtctrl.study.report._html import Page
from rtctrl.tuning._controller_file import (
    Controller,
    SchedulePoint,
    Transfer,
    load_controller,
    save_controller,
)
from rtctrl.tuning._design_settings import DesignSettings
from rtctrl.tuning._parameters import controller_parameters, find_controller
from rtctrl.tuning._rules import speed_loop_frequency
from rtctrl.turbine._catalogue import load_turbine

UNCERTAINTY = {"wind": 0, "tower": 0, "air_density": 0, "slopes": 0}
SMALL = {"points": 2, "uncertainty": UNCERTAINTY, "speed_deviation": 2, "trials": 0}
OPTIONS = [f"--set={key}={json.dumps(value)}" for key, value in SMALL.items()]


def test_a_modest_target_is_met_by_a_file_that_the_core_accepts(tmp_path):
    settings = SMALL | {"reduction": 8, "trials": 3, "ipc": "1p", "energy": 2, "wind_energy": 3}
    results = rtctrl.design_controller("iea15mw", tmp_path / "a", settings=settings)
    assert results.summary["met"]
    assert results.summary["points"][-1]["promised"] == pytest.approx(8, abs=0.5)
    cuts = [point["reduction"] for point in results.summary["trade_off"]]
    assert cuts[0] > cuts[-1]
    assert (results.folder / "report.html").read_text().count("<img") == 7
    turbine, path = load_turbine("iea15mw"), results.folder / "controller.yaml"
    parameters = controller_parameters(turbine, path)
    assert (parameters.pitch_sections, parameters.tower_sections) == (3, 3)
    assert parameters.schedule_filter_time > 2 / speed_loop_frequency(turbine)


def test_points_under_the_lowest_wind_are_left_out(tmp_path):
    settings = SMALL | {"reduction": 8, "lowest_wind": 20}
    results = rtctrl.design_controller("iea15mw", tmp_path / "a", settings=settings)
    assert [at.wind for at in load_controller(results.folder / "controller.yaml").schedule] == [25]
    path = results.folder / "controller.yaml"
    checked = rtctrl.design_controller("iea15mw", tmp_path / "c", check=path)
    assert checked.summary["settings"] == results.summary["settings"]
    assert checked.summary["met"]
    assert [point["wind"] for point in checked.summary["points"]] == [25]
    for summary in (results.summary, checked.summary):
        headline, left_out, *_ = verdict_lines(summary)
        assert "met at 1 of 2 operating points" in headline
        assert f"{summary['left_out'][0]:.1f} m/s" in left_out
    with pytest.raises(rtctrl.InputError, match="lowest_wind: leaves no operating point"):
        rtctrl.design_controller("iea15mw", tmp_path / "b", settings=SMALL | {"lowest_wind": 30})


def test_an_impossible_target_gives_the_best_inside_the_other_limits():
    settings = DesignSettings(**SMALL, reduction=80, travel=0.4)
    turbine = load_turbine("iea15mw")
    problem = Problem(turbine, 22, find_schedule(turbine, "pi"), settings)
    shaper = PairShaper(problem)
    pair = shaper.meet_target(shaper.least_fatigue(problem.budget, [shaper.start()]))
    point = assess(problem, pair)
    assert point.failures == [f"the tower DEL falls by {point.predicted:.1f} %, not 80 %"]
    assert point.predicted > 10
    assert point.travel < 0.402


def test_a_damper_of_the_wrong_sign_fails_the_check(tmp_path, capsys):
    point = SchedulePoint(
        pitch=0.2,
        speed=Transfer(numerator=(0.3, 0.05), denominator=(1, 0)),
        tower=Transfer(numerator=(-0.1,), denominator=(1, 0.3)),
    )
    path = tmp_path / "mine.yaml"
    save_controller(path, Controller(schedule=(point,)))
    with pytest.raises(SystemExit, match="1"):
        main(["design", "iea15mw", "--check", str(path), "--out", str(tmp_path / "b"), *OPTIONS])
    assert "At 25.0 m/s the closed loop is unstable" in capsys.readouterr().out
    assert not (tmp_path / "b" / "controller.yaml").exists()


@pytest.mark.parametrize(
    ("option", "message"),
    [("--set=reducton=5", "reduction"), ("--baseline=rosko", "rosco"), ("--travel=0", "travel")],
)
def test_mistakes_exit_2_before_any_work(tmp_path, capsys, option, message):
    with pytest.raises(SystemExit, match="2"):
        main(["design", "iea15mw", "--out", str(tmp_path / "c"), option])
    assert message in capsys.readouterr().err
    assert not (tmp_path / "c").exists()


@pytest.mark.parametrize("name", ["nrel5mw", "iea15mw"])
def test_the_shipped_controllers_pass_their_check(name, tmp_path, capsys, rosco_folder):
    with pytest.raises(SystemExit, match="0"):
        main(["design", name, "--check", "default", "--out", str(tmp_path / "out")])
    assert "every limit are met" in capsys.readouterr().out


@pytest.fixture
def check(tmp_path, monkeypatch):
    """The summary for the shipped NREL 5 MW controller with other settings, at cut-out."""
    monkeypatch.setattr("rtctrl.study.design._run.design_page", lambda *_: Page("", ""))

    def summary(changes, **settings):
        shipped = find_controller(load_turbine("nrel5mw"), "default")
        path = tmp_path / "mine.yaml"
        save_controller(path, shipped.model_copy(update={"settings": shipped.settings | changes}))
        settings = {"points": 2, "lowest_wind": 20, "uncertainty": UNCERTAINTY} | settings
        return rtctrl.design_controller("nrel5mw", tmp_path / "out", settings=settings, check=path)

    return summary


@pytest.mark.parametrize(
    ("changes", "settings", "failure"),
    [
        ({"ipc.offset": 3.0}, {}, "individual pitch loop"),
        ({"ipc.offset": 3.0, "ipc.enabled": 1, "ipc.leak": 0}, {}, "pitch loop is unstable"),
        ({"ipc.2p_gain": 0.2, "ipc.2p_offset": 4.5}, {}, "pitch loop is unstable"),
        ({"ipc.enabled": 1}, {"ipc_travel": 0.7}, "takes pitch travel to"),
        ({"side.filter": (0, -14780, -327198, 1, 3.34, 4.1)}, {}, "damper loop is unstable"),
        ({"side.gain": 3, "side.limit": 0.3}, {}, "moves power by"),
    ],
)
def test_the_check_looks_at_the_further_loops(check, changes, settings, failure):
    summary = check(changes, **settings).summary
    assert not summary["met"]
    assert not summary["points"][0]["failures"]
    assert failure in " ".join(summary["failures"])
    assert "misses a limit of individual pitch" in verdict_lines(summary)[0]


def test_a_controller_need_not_be_better_than_itself(tmp_path):
    settings = {"points": 2, "lowest_wind": 20, "uncertainty": UNCERTAINTY, "energy": 1}
    arguments = {"turbine": "nrel5mw", "out": tmp_path / "out", "check": "pi"}
    with pytest.raises(rtctrl.InputError, match="cannot be better than itself"):
        rtctrl.design_controller(**arguments, settings=settings | {"reduction": 5})
    summary = rtctrl.design_controller(**arguments, settings=settings).summary
    assert not any("DEL" in line for line in summary["points"][0]["failures"])
    assert "none is judged" in " ".join(verdict_lines(summary))
    assert "energy has no effect, because a check" in summary["warnings"][-2]
    assert "its own baseline" in summary["warnings"][-1]


def test_a_design_for_an_instant_actuator_fails_behind_the_real_one(tmp_path):
    path = Path(__file__).parents[1] / "design" / "samples" / "controller-v1-iea15mw.yaml"
    for frequency, stable in ((None, True), (1.5708, False)):
        settings = SMALL | {"lowest_wind": 20, "turbine.pitch.actuator_frequency": frequency}
        summary = rtctrl.design_controller(
            "iea15mw", tmp_path / str(frequency), settings=settings, check=path
        ).summary
        assert (summary["points"][-1]["predicted"] is not None) == stable
        assert any("states no pitch actuator" in line for line in summary["warnings"]) == stable


def test_a_design_that_breaks_a_stability_limit_is_not_offered(tmp_path, capsys):
    # Speed cannot be held ten times as closely as by the PI, with a slow actuator.
    options = [*OPTIONS, "--set=speed_deviation=0.1", "--set=peak=1.05", "--set=lowest_wind=20"]
    with pytest.raises(SystemExit, match="1"):
        main(
            [
                "design",
                "iea15mw",
                "--out",
                str(tmp_path / "out"),
                *options,
                "--set=save_travel=false",
            ]
        )
    assert "breaks a stability limit" in capsys.readouterr().out
    assert sorted(path.name for path in tmp_path.glob("out/[!.]*")) == [
        "report.html",
        "summary.json",
    ]


def test_stability_comes_before_the_other_limits():
    # Just above rated, the PI's speed deviation cannot be had within the stability limits.
    turbine = load_turbine("nrel5mw")
    problem = Problem(
        turbine, 12.37, find_schedule(turbine, "pi"), DesignSettings(save_travel=False)
    )
    _, point = _design_point(problem, [])
    assert point.robust
    assert point.speed_ratio > 1.1


def test_run_and_build_say_when_default_has_become_pi(tmp_path, capsys):
    edit = "--set=turbine.tower.frequency=1.8"
    for command in (["run", "--set=duration=5"], ["build"]):
        with pytest.raises(SystemExit, match="0"):
            main([*command, "nrel5mw", edit, "--out", str(tmp_path / command[0])])
        assert "warning: The controller 'default' is 'pi' here" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("given", "is_check", "idle"),
    [
        ({"energy": 1, "site.mean_wind": 8, "ripple": 0.02, "ipc_travel": 1}, False, []),
        ({"trials": 0, "energy": 1, "site.mean_wind": 8}, False, ["energy", "site.mean_wind"]),
        ({"below_lowest_wind": "pi"}, False, ["below_lowest_wind"]),
        ({"below_lowest_wind": "pi", "lowest_wind": 14}, False, []),
        ({"ipc_travel": 1, "trials": 5}, True, ["ipc_travel", "trials"]),
        ({"ipc_travel": 1, "ipc": "1p"}, True, []),
    ],
)
def test_design_settings_with_no_effect_are_found(given, is_check, idle):
    settings = DesignSettings.model_validate(apply_overrides({}, given))
    assert sorted(_idle(given, load_turbine("nrel5mw"), settings, is_check)) == idle
