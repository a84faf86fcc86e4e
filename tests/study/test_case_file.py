import os
from pathlib import Path

import pytest

from rtctrl import InputError
from rtctrl.study.case._file import bundled_cases, change_case, load_case
from rtctrl.study.case._keys import CONTROLLER_KEYS, settings_of
from rtctrl.study.case._schema import Case
from rtctrl.study.case._setup import make_dispatcher, make_scenario
from rtctrl.turbine._catalogue import load_turbine, save_turbine

SAMPLES = Path(__file__).parent / "samples"
TEXT = "name: Côte\nwind:\n  speed: 9.5\nfarm:\n  power: 5e6\ncontroller: pi\n"


def written(text, name="case.yaml"):
    path = Path(name)
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def test_the_bundled_cases_have_their_turbines(tmp_path):
    counts = {"nrel5mw": 1, "iea15mw": 1, "row3": 3, "grid16": 16, "grid100": 100}
    counts["steering3"] = 3
    assert set(bundled_cases()) == {*counts, "hornsrev"}
    for name, count in counts.items():
        case = load_case(name)
        scenario = make_scenario(case, tmp_path)
        assert len(scenario.sites) == count
        assert (make_dispatcher(case, scenario) is not None) == (count > 1)


def test_the_stored_case_of_version_1_opens():
    case = load_case(SAMPLES / "case-v1.yaml")
    assert (case.wind.speed, case.farm.power, case.layout.rows) == (15, 12e6, 3)
    assert case.controller.settings == {"pac.rate": 0.5}
    assert case.wakes.model == "frandsen"


def test_the_stored_case_of_version_2_opens():
    case = load_case(SAMPLES / "case-v2.yaml")
    chosen = case.wakes.model, case.openfast.wake_model, case.farm.strategy
    assert chosen == ("gaussian", "curled", "steering")


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r\n\r\n").encode(),
        TEXT.replace("wind", "Wind").replace("speed", "SPEED").replace("pi", "PI").encode(),
    ],
)
def test_a_case_reads_alike_however_it_was_saved(content):
    Path("my case é.yaml").write_bytes(content)
    assert load_case("my case é.yaml") == load_case(written(TEXT))


def test_every_key_of_the_case_can_be_set_and_none_is_a_controller_key():
    case = load_case("row3")
    data = case.model_dump(mode="json")
    for key, _ in settings_of(Case):
        assert key not in CONTROLLER_KEYS
        value = data
        for part in key.split("."):
            value = value and value[part]
        if value is not None:
            assert change_case(case, {key: value}).wind.speed == 15


def test_set_reaches_case_controller_and_turbine(tmp_path):
    overrides = {
        "Wind.Speed": 9,
        "pac.delta_power": -5e5,
        "turbine.pitch.max_rate": 0.05,
        "fatigue.slopes.GenTq": 5,
        "controller": "pi",
    }
    case = load_case("nrel5mw", overrides)
    parameters = make_scenario(case, tmp_path).sites[0].controller.parameters
    assert (parameters.pac_delta_power, parameters.pitch_rate) == (-5e5, 0.05)
    assert (case.wind.speed, case.controller.name, case.fatigue.slopes["GenTq"]) == (9, "pi", 5)
    assert change_case(case, {"pac.delta_power": None}).controller.settings == {}


def test_controller_settings_may_be_nested_or_dotted():
    nested = load_case(written("controller:\n  settings:\n    pac:\n      rate: 2\n"))
    assert nested == load_case(written("controller:\n  settings:\n    pac.rate: 2\n"))


def test_an_override_is_not_hidden_by_what_it_replaces():
    assert load_case("row3", {"wind.turbulence_class": "A"}).wind.deviation == pytest.approx(2.696)
    listed = written("layout:\n  coordinates: [[0, 0], [0, 900]]\n")
    assert len(load_case(listed, {"layout.rows": 4}).layout.positions(126)) == 4


def test_paths_start_at_the_case_file_but_those_of_set_start_here():
    for folder in ("site", "."):
        save_turbine(load_turbine("nrel5mw"), f"{folder}/turbine.yaml")
    path = written("turbine: turbine.yaml\n", "site/case.yaml")
    assert load_case(path).turbine == os.path.realpath("site/turbine.yaml")
    assert load_case("site", {"turbine": "turbine.yaml"}).turbine == os.path.realpath(
        "turbine.yaml"
    )
    assert load_case("site/turbine.yaml").turbine == os.path.realpath("site/turbine.yaml")


def test_a_wind_history_comes_from_a_csv_file():
    written("Mast 3\nTime (min);Wind (km/h)\n0;36\n1,5;54\n", "wind.csv")
    wind = load_case("nrel5mw", {"wind.table": "wind.csv"}).wind
    assert wind.speed_at([0, 45, 90]) == pytest.approx([10, 12.5, 15])


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"wind.sped": 9}, "Did you mean 'wind.speed'"),
        ({"wind": 9}, "is a section. Name one of: .*wind.speed"),
        ({"log.interval": 1}, "for rtctrl build"),
        ({"speed": 9}, "Did you mean 'wind.speed'"),
        ({"pac.deltapower": 9}, "Did you mean 'pac.delta_power'"),
        ({"controller.settings.pac.rat": 9}, "Did you mean 'pac.rate'"),
        ({"farm.strategy": "evn"}, "Did you mean 'even'"),
        ({"controller": "rosko"}, "Did you mean 'rosco'"),
        ({"engine": "openfest"}, "Did you mean 'openfast'"),
        ({"turbine": "missing.yaml"}, "turbine: .*missing.yaml"),
        ({"duration": 1e12}, "duration"),
        ({"layout.rows": 5000, "layout.columns": 5000}, "limit"),
        ({"output.step": 0.03}, "output.step"),
        ({"controller": "rosco", "tower.gain": 0}, "tower.gain: does not reach"),
        ({"farm.strategy": "steering", "yaw.enabled": 0}, "steering needs it"),
    ],
)
def test_a_mistake_names_its_key_and_remedy(overrides, message, tmp_path):
    with pytest.raises(InputError, match=message):
        make_scenario(load_case("nrel5mw", overrides), tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("durration: 5\n", "case.yaml: durration: .*Did you mean 'duration'"),
        ("pac:\n  delta_power: 5\n", "case.yaml: pac: belongs to the controller"),
        ("version: 3\nnovelty: 1\n", "Upgrade rtctrl"),
    ],
)
def test_a_mistake_in_a_file_names_the_file(text, message):
    with pytest.raises(InputError, match=message):
        load_case(written(text))


def test_a_misspelt_case_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'grid16'"):
        load_case("grid61")


@pytest.mark.parametrize(
    ("case", "settings", "message"),
    [
        ("row3", {"engine": "openfast", "wakes.model": "park"}, "is for the built-in simulator"),
        ("hornsrev", {"wakes.model": "navier-stokes"}, "needs steady wakes"),
    ],
)
def test_a_wake_model_that_would_have_no_effect_is_refused(case, settings, message):
    assert load_case("row3", {"wakes.model": "park"}).wakes.model == "park"
    with pytest.raises(InputError, match=message):
        load_case(case, settings)


def test_a_case_of_version_1_keeps_frandsens_wakes():
    assert load_case({"version": 1}).wakes.model == "frandsen"
    assert load_case({"wakes": {"expansion": 0.3}}).wakes.model == "frandsen"
    assert load_case({}).wakes.model == "gaussian"
