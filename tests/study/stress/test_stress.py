"""The search for failures: it finds planted faults, and our controllers survive it."""

from functools import cache
from pathlib import Path

import pytest
import yaml

import rtctrl
from rtctrl.cli._main import main
from rtctrl.study.case._file import load_case
from rtctrl.study.stress._checks import HOPELESS, try_world
from rtctrl.study.stress._settings import lay_out
from rtctrl.study.stress._subject import Subject
from rtctrl.study.stress._worlds import FAULTS, TRAITS, draw_world

PAST = yaml.safe_load(Path(__file__).with_name("past_failures.yaml").read_text())
# With these a late speed signal, or a reversed accelerometer, goes unanswered.
UNGUARDED = {"guard.enabled": 0}


@cache
def subject(name, **settings):
    tried = Subject(load_case(name, settings))
    return tried, tried.design_loads()


def failed_checks(name, world, **settings):
    margins = try_world(*subject(name, **settings), world).margins
    return [check for check, margin in margins.items() if margin > 0 or check == HOPELESS]


@pytest.mark.parametrize("past", PAST, ids=lambda past: f"{past['turbine']}: {past['name']}")
def test_a_past_failure_stays_mended(past):
    assert failed_checks(past["turbine"], past["world"]) == []


@pytest.mark.parametrize("name", ["nrel5mw", "iea15mw"])
def test_the_shipped_controller_survives_seeded_worlds(name, tmp_path):
    summary = rtctrl.stress(name, tmp_path / "out", worlds=150, seed=1, workers=1).summary
    assert summary["failures"] == []
    assert summary["passed"]
    assert 150 < summary["worlds"] <= 190
    assert 50 < summary["faulty"] < 140


@pytest.mark.parametrize(
    ("settings", "world", "check"),
    [
        (UNGUARDED, {"fault": "generator_speed.delay", "fault.size": 6}, "shaft"),
        (UNGUARDED, {"fault": "tower_acceleration.reversed", "fault.size": 0}, "fore-aft tower"),
        ({"pac.enabled": 0}, {"limit": 50}, "the power limit holds"),
        ({"supervisor.start_time": 1000}, {"standstill": 1}, "it produces again in time"),
        ({"supervisor.overspeed": 1.03}, {"turbulence": 100}, "no stop without a cause"),
        ({"supervisor.speed_mismatch": 0.01}, {"rotor_speed.gain": 1}, "no sound sensor"),
        ({"supervisor.pitch_error": 0.002}, {"pitch_1.offset": 0.3}, "the energy"),
    ],
)
def test_each_kind_of_check_can_fail(settings, world, check):
    failed = failed_checks("nrel5mw", {"seed": 1, "wind": 70} | world, **settings)
    assert any(check in name for name in failed), failed


def test_a_start_that_no_controller_survives_does_not_count():
    world = {"seed": 1, "wind": 100, "fault": "start.fine_pitch", "fault.size": 0}
    assert failed_checks("iea15mw", world) == [HOPELESS]


def test_every_trait_and_fault_changes_the_case():
    tried, _ = subject("nrel5mw")
    base = {"seed": 1, "wind": 50, "ramp": 3, "gust": 20, "limit": 50, "request.at": 30}
    wholes = {"stop.at": {"stop": 5}, "grid_loss.at": {"grid_loss": 5}, "change": {"limit": None}}
    for name, trait in TRAITS.items():
        fault = {"fault": "azimuth.offset", "fault.size": 10} if name.startswith("fault") else {}
        before = {k: v for k, v in (base | fault | wholes.get(name, {})).items() if v is not None}
        value = trait.low if name == "ramp.rate" else trait.high
        after = before | {name: value}
        assert lay_out(tried, after).settings != lay_out(tried, before).settings, name
    layouts = [lay_out(tried, base | {"fault": name, "fault.size": 80}).settings for name in FAULTS]
    assert len({repr(each) for each in layouts}) == len(FAULTS)


def test_worlds_depend_only_on_seed_and_number():
    assert draw_world(3, 7) == draw_world(3, 7) != draw_world(4, 7)


def test_a_failure_is_shrunk_to_a_case_that_run_repeats(tmp_path, capsys):
    out, broken = tmp_path / "out", "supervisor.pitch_error=0.003"
    command = ["stress", "nrel5mw", "--worlds", "20", "--set", broken, "--out", str(out)]
    with pytest.raises(SystemExit) as ended:
        main([*command, "--workers", "1"])
    assert ended.value.code == 1
    assert "FAILED in" in capsys.readouterr().out
    again = rtctrl.stress(
        "nrel5mw", out, worlds=20, settings=yaml.safe_load("{" + broken.replace("=", ": ") + "}")
    )
    assert again.summary["reused"] == 1
    first = next(one for one in again.summary["failures"] if "fault" not in one["world"])
    assert set(first["world"]) == {"seed", "wind", "pitch_1.offset"}
    repeated = rtctrl.run(out / first["file"], tmp_path / "repeated").summary
    (verdict,) = repeated["criteria"]
    assert (verdict["criterion"], verdict["passed"]) == (first["check"], False)
    assert first["found"].startswith(verdict["found"])
    assert first["description"] in (out / "report.html").read_text()


def test_any_library_can_be_stressed(rosco_folder, tmp_path):
    tried = Subject(load_case("nrel5mw", {"controller": "rosco"}))
    world = {"seed": 1, "wind": 30, "ramp": 8, "fault": "generator_speed.frozen", "fault.size": 0}
    assert try_world(tried, {}, world).margins["no overspeed"] > 0
    assert (
        try_world(tried, {}, {"seed": 1, "wind": 60, "pitch.offset": -0.3}).margins["no overspeed"]
        < 0
    )
    assert not draw_world(1, 1, tried.lacking).keys() & {"limit", "change", "stop", "ipc", "yaw"}


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"worlds": 0}, "--worlds"),
        ({"settings": {"wind.speed": 9}}, "each world sets this itself"),
        ({"settings": {"pac.power_limit": 1e6}}, "its own requests"),
        ({"settings": {"layout.rows": 2}}, "one turbine"),
    ],
)
def test_what_the_worlds_would_override_is_refused(arguments, complaint, tmp_path):
    with pytest.raises(rtctrl.InputError, match=complaint):
        rtctrl.stress("nrel5mw", tmp_path / "out", **arguments)
