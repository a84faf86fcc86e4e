"""A setting changes the result, or the user is told."""

import typing
import warnings
from pathlib import Path

import pytest

import rtctrl
from rtctrl import InputError
from rtctrl.files._notices import collected
from rtctrl.study.case._file import bundled_cases, load_case
from rtctrl.study.case._idle import idle_settings
from rtctrl.study.case._keys import settings_of
from rtctrl.study.case._schema import Case
from rtctrl.study.case._setup import make_scenario
from rtctrl.study.case._variants import make_variants
from rtctrl.study.library._choice import choose

SHORT = {"duration": 3, "transient": 0, "output.report": False}
IPC_OFF = "ipc.gain has no effect, because ipc.enabled is 0."
# These change no figure by design, or only at a speed that the run does not reach.
NO_FIGURE = ("version", "output.series", "output.report", "controller.python")
NO_FIGURE += ("plant.safety_speed", "plant.least_speed")


def told(results):
    return [line for line in results.summary["warnings"] if "no effect" in line]


def other_values(field):
    """Candidates for a setting that is a number, a choice or a switch."""
    usual, kinds = None if field.is_required() else field.default, [field.annotation]
    for kind in kinds:
        kinds += typing.get_args(kind)
    if bool in kinds:
        return [not usual]
    if typing.get_origin(field.annotation) is typing.Literal:
        return [choice for choice in typing.get_args(field.annotation) if choice != usual][::-1]
    if typing.get_origin(field.annotation) in (tuple, list, dict):
        return []
    if int in kinds and float not in kinds:
        return [(usual or 1) + 1]
    return [0.5 * (usual or 0) or 0.05, 0.95, 1.5, 1e6] if float in kinds else []


def test_every_plain_setting_of_a_case_acts_or_gets_a_warning():
    def run(settings):
        case = SHORT | {"wind.kind": "steady", "wind.speed": 11}
        return rtctrl.run(case, "out", settings=settings, overwrite=True)

    usual, silent, tried = run({}), [], 0
    for key, field in settings_of(Case):
        if key in NO_FIGURE or key.startswith(
            ("engine", "duration", "transient", "lifetime", "stress")
        ):
            continue
        for value in other_values(field):
            try:
                results = run({key: value})
            except InputError:
                continue
            tried += 1
            acts = results.summary["turbines"] != usual.summary["turbines"]
            acts |= results.summary["metrics"] != usual.summary["metrics"]
            if acts == any(key in line for line in told(results)):
                silent.append(key)
            break
    assert tried > 50
    assert not silent, f"{silent} act despite a warning, or need a rule in study/case/_idle.py."


@pytest.mark.parametrize(
    ("case", "settings", "words"),
    [
        ("nrel5mw", {"ipc.gain": 0.1}, IPC_OFF),
        ("nrel5mw", {"pac.rate": 0.1}, "pac.rate has no effect, because nothing asks"),
        ("nrel5mw", {"wind.kind": "step", "wind.change": 3}, "wind.start is after the run's end"),
        ("nrel5mw", {"stops": [[100, 200]]}, "stops has no effect"),
        ("nrel5mw", {"transient": 2.9}, "half is left out instead"),
        ("row3", {"link.period": 2}, "farm.period takes its place"),
        ("row3", {"pac.enabled": 0, "farm.power": 9e6}, "farm.power has no effect"),
        ("row3", {"farm.strategy": "none", "farm.limit": 1e6}, "farm.strategy is none"),
        ("row3", {"layout.coordinates": [[0, 0], [0, 900]], "layout.spacing": 5}, "layout.spacing"),
        ("nrel5mw", {"turbine": "iea15mw", "layout.coordinates": [[0, 0, "nrel5mw"]]}, "another"),
    ],
)
def test_a_run_names_the_setting_and_the_reason(case, settings, words):
    (line,) = told(rtctrl.run(case, "out", settings=SHORT | settings))
    assert words in line


def test_a_lifetime_study_names_what_it_does_not_use():
    settings = {"wakes.meandering": False, "farm.ramp_up": 1e4, "ipc.enabled": 1, "stops": [[1, 2]]}
    assert idle_settings(load_case("hornsrev", settings), None).keys() == settings.keys()


@pytest.mark.parametrize("name", bundled_cases())
@pytest.mark.parametrize("settings", [{}, {"wind.kind": "steady", "engine": "openfast"}])
def test_what_a_bundled_case_states_gets_no_warning(name, settings, tmp_path):
    case = load_case(name, {} if name == "hornsrev" else settings)
    assert idle_settings(case, None if case.lifetime else make_scenario(case, tmp_path)) == {}


def test_a_comparison_warns_only_if_no_variant_uses_the_setting():
    settings = SHORT | {"ipc.gain": 0.1}
    assert told(rtctrl.compare("nrel5mw", vary={"ipc.enabled": [0, 1]}, settings=settings)) == []
    varied = rtctrl.compare("nrel5mw", vary={"ipc.gain": [0.1, 0.2]}, settings=SHORT)
    assert told(varied) == [IPC_OFF]


def test_a_campaign_warns_of_seeds_in_steady_wind():
    case = load_case("nrel5mw", {"wind.kind": "steady", "campaign.seeds": [1, 2]})
    with pytest.warns(UserWarning, match="campaign.seeds has no effect"):
        make_variants(case)


def test_a_build_warns_of_settings_and_of_a_controller_file():
    with pytest.warns(UserWarning, match=IPC_OFF):
        rtctrl.Controller("nrel5mw", 0.02, settings={"ipc.gain": 0.1})
    with pytest.warns(UserWarning, match="link.port has no effect, because link.mode is off"):
        choose("nrel5mw", None, {"link.port": 5000})
    Path("off.yaml").write_text("settings: {ipc.gain: 0.1}\n")
    Path("on.yaml").write_text("settings: {ipc.gain: 0.1, ipc.enabled: 1}\n")
    with pytest.warns(UserWarning, match="ipc.gain has no effect.*off.yaml"):
        choose("nrel5mw", "off.yaml", {})
    with warnings.catch_warnings(action="error"):
        choose("nrel5mw", "default", {})
        choose("nrel5mw", "off.yaml", {"ipc.enabled": 1})
        choose("nrel5mw", "on.yaml", {"ipc.enabled": 0})


@pytest.mark.parametrize("key", ["controller", "Controller.Name"])
def test_an_option_that_disagrees_with_a_setting_is_named_with_the_one_that_counts(key):
    settings = SHORT | {key: "pi", "engine": "openfast"}
    results = rtctrl.run("nrel5mw", "a", controller="default", engine="builtin", settings=settings)
    assert results.summary["warnings"][-2:] == [
        f"{key} is given twice: pi is used, and default is not.",
        "engine is given twice: builtin is used, and openfast is not.",
    ]
    assert load_case("a").controller.name == "pi"
    agreed = rtctrl.run("nrel5mw", controller="PI", settings=SHORT | {key: "pi"})
    assert not any("twice" in line for line in agreed.summary["warnings"])


def test_a_build_says_which_of_two_controllers_counts():
    with pytest.warns(UserWarning, match="pi is used, and default is not"):
        chosen = choose("nrel5mw", "pi", {"controller": "default"})
    assert chosen.parameters.tower_sections == choose("nrel5mw", "pi", {}).parameters.tower_sections


@pytest.mark.parametrize(
    ("settings", "lists", "is_told"),
    [
        ({"controller": "paper"}, {"controllers": ["pi", "default"]}, True),
        ({"controller": "pi"}, {"controllers": ["default"]}, False),  # that is its baseline
        ({"tower.gain": 0.5}, {"vary": {"tower.gain": [0, 1]}}, True),
        ({"tower.gain": 1.0}, {"vary": {"tower.gain": [0, 1]}}, False),
    ],
)
def test_a_setting_that_a_list_replaces_gets_a_warning(settings, lists, is_told):
    lines = told(rtctrl.compare("nrel5mw", settings=SHORT | settings, **lists))
    assert [line.split()[0] for line in lines] == [*settings] * is_told


def test_a_campaign_warns_of_a_wind_that_its_list_replaces():
    with pytest.warns(UserWarning, match="wind.speed has no effect, because the runs take"):
        rtctrl.campaign("nrel5mw", winds=[8], settings=SHORT | {"wind.speed": 14}, workers=1)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, None),
        ({"farm.power": None, "farm.period": 2, "wind.direction": 10}, None),  # a demand may follow
        ({"duration": 100, "wakes.enabled": False}, "duration and wakes.enabled have no effect"),
        ({"farm.closed_loop": False, "farm.integral_gain": 0.01}, "farm.integral_gain has no"),
        ({"pac.min_wind": 4}, "does not send it to the turbines"),
    ],
)
def test_a_server_names_what_it_does_not_use(settings, words):
    with collected() as lines, rtctrl.serve("row3", port=0, settings=settings):
        assert [words in line for line in lines] == [True] * bool(words)
