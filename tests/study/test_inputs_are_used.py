"""What a file holds is used as it stands, or the user is told."""

import warnings
from pathlib import Path

import numpy as np
import pytest

import rtctrl
from rtctrl import InputError
from rtctrl.files._outb import read_output
from rtctrl.files._yaml import parse_overrides
from rtctrl.study.case._file import change_case, load_case
from rtctrl.study.case._setup import make_dispatcher, make_scenario
from rtctrl.study.lifetime._wind import make_climate

INPUTS = Path(__file__).parent / "samples" / "inputs"
QUIET = {"output.report": False}
FLORIS = "farm:\n  layout_x: [0, 2000]\n  layout_y: [0, 0]\n  turbine_type: "
WINDIO = "layouts:\n- coordinates: {x: [0, 2000], y: [0, 0]}\n"


def written(text, name="file.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return name


def silently(settings):
    with warnings.catch_warnings(action="error"):
        return load_case("nrel5mw", settings)


def test_a_floris_farm_keeps_its_turbine_types():
    settings = {"layout.file": INPUTS / "two_types.yaml", "wind.kind": "steady", "wind.speed": 16}
    summary = rtctrl.run("nrel5mw", settings=settings | QUIET | {"duration": 100}).summary
    assert (summary["metrics"]["power"], summary["warnings"]) == (pytest.approx(20e3, rel=1e-3), [])


@pytest.mark.parametrize(
    ("text", "types", "expected"),
    [
        (FLORIS + "[iea_15MW]", {}, ["iea15mw"] * 2),
        (
            FLORIS + "[{turbine_type: iea_15MW}, !include a/nrel_5MW.yaml]",
            {},
            ["iea15mw", "nrel5mw"],
        ),
        (FLORIS + "[iea_10MW, v80]", {"iea_10MW": "iea15mw", "V80": None}, ["iea15mw", "own"]),
        (
            WINDIO + "  turbine_types: [1, 0]\nturbine_types: {0: {name: NREL 5MW}, 1: {name: X}}",
            {"X": "iea15mw"},
            ["iea15mw", "nrel5mw"],
        ),
    ],
)
def test_types_of_other_tools_are_ours_or_are_given(text, types, expected):
    layout = silently({"layout.file": written(text, "farm.yaml"), "layout.types": types}).layout
    assert layout.turbine_types("own") == expected


@pytest.mark.parametrize(
    ("key", "name", "text", "words"),
    [
        ("layout.file", "a.yaml", FLORIS + "[nrel_5MW, iea_10MW]", "type 'iea_10MW'.*layout.types"),
        ("layout.file", "a.yaml", FLORIS + "[nrel_5MW, nrel_5MW, nrel_5MW]", "3 types"),
        ("wind.file", "a.csv", "time,speed,direction\n0,8,10\n1,8,-999\n", "line 3.*logger's mark"),
        ("wind.file", "a.csv", "time,speed\n0,8\n1,9999\n2,8\n", "line 3.*logger's mark"),
        ("wind.file", "a.csv", "time,speed\n0,8\n1,9\n2,85\n", "line 4.*85 is outside 0 to 70"),
        ("farm.power", "a.csv", "time,power_MW\n0,3\n1,-999\n2,3\n", "line 3.*logger's mark"),
        ("farm.frequency.trace", "a.csv", "time,f\n0,50\n1,-999\n", "line 3.*logger's mark"),
        ("wind.file", "a.csv", "time,speed_kmh\n0,28\n1,99.9\n2,30\n", "line 3.*logger's mark"),
        ("wind.file", "a.csv", "time,speed\n202403041000,8\n202403041075,9\n", "line 3"),
        ("wind.file", "a.csv", "time,speed\n2024-03-04 10:00,?\n2024-03-04 10:10,9\n", "line 2"),
        ("lifetime.rose", "a.csv", "wd,ws,f\n0,5,1\n180,5,1\n360,5,1\n", "0 and 360"),
        ("lifetime.rose", "a.csv", "wd,ws,f\n0,5,2000\n0,5,-999\n", "line 3"),
    ],
)
def test_what_cannot_be_used_is_refused(key, name, text, words):
    with pytest.raises(InputError, match=words):
        load_case("nrel5mw", {key: written(text, name)})


@pytest.mark.parametrize(
    ("key", "name", "text", "words"),
    [
        ("layout.file", "a.csv", "x,y,hub_height\n0,0,120\n900,0,90\n", "not use 'hub_height'"),
        ("layout.file", "a.yaml", FLORIS + "[nrel_5MW]\nflow_field: {}", "not flow_field"),
        ("layout.file", "a.yaml", WINDIO + "turbines: !include v80.yaml", "'v80' is not read"),
        ("wind.file", "a.csv", "time,speed,TI\n0,8,0.1\n9,8,0.2\n", "not use 'TI'"),
        ("wind.file", "a.csv", "time,temp\n0,8\n9,9\n", "'temp' is read as the wind speed"),
        ("wind.file", "a.csv", "record,speed\n1,8\n2,9\n", "'record' is read as the time"),
        ("wind.file", "a.csv", "time,speed\n2403041000,8\n2403041010,9\n", "Unix time from 2046"),
        ("wind.file", "a.csv", "time,speed\n45365.25,8\n45365.5,9\n", "spreadsheet's date"),
        ("farm.limit", "a.csv", "time,MW\n0,8\n9,9999\n20,9\n", "line 3: 9999 is used"),
        ("lifetime.rose", "a.csv", "wd,ws,f\n270,8,1\n", "spread over 360 deg"),
    ],
)
def test_what_is_left_out_or_guessed_is_told(key, name, text, words):
    with pytest.warns(UserWarning, match=words):
        load_case("nrel5mw", {key: written(text, name)})


def test_what_a_reader_tells_is_in_the_summary():
    settings = {"wind.file": written("time,speed,TI\n0,8,0.1\n9,8,0.2\n"), "duration": 3}
    lines = rtctrl.run("nrel5mw", settings=settings | QUIET).summary["warnings"]
    assert any("does not use 'TI'" in line for line in lines)


@pytest.mark.parametrize(
    ("rows", "end"),
    [
        ((INPUTS / "compact_dates.csv").read_text(), 3600),
        ("time,speed\n20240304100000,8\n20240304110030,9\n", 3630),
        ("time,speed\n2024030423,8\n2024030500,9\n", 3600),
        ("date,speed\n20240229,8\n20240301,9\n", 86400),
        ("date,time,speed\n20240229,23:30,8\n20240301,00:30,9\n", 3600),
        ("time (d),speed\n45365.25,8\n45365.5,9\n", 21600),
    ],
)
def test_dates_that_look_like_numbers(rows, end):
    table = silently({"wind.file": written(rows)}).wind.table
    assert (table[0][0], table[-1][0]) == (0, end)


def test_a_column_n_beside_x_and_y_is_not_north():
    with pytest.warns(UserWarning, match="not use 'n'"):
        layout = load_case({"layout.file": written("n,x,y\n1,0,0\n2,0,900\n")}).layout
    assert layout.coordinates == ((0, 0), (0, 900))


def test_names_stay_as_they_are_written():
    names = ("007", "1.10", "NO", "1_2")
    listed = f"[{', '.join(names)}]"
    case = written(f"layout: {{rows: 4, names: {listed}}}\n", "case.yaml")
    assert load_case(case).layout.names == names
    assert (
        load_case("row3", parse_overrides(["layout.rows=4", f"layout.names={listed}"])).layout.names
        == names
    )
    folder = rtctrl.run(case, settings=QUIET | {"duration": 1}).folder
    assert load_case(folder).layout.names == names


def test_keys_that_name_files_take_any_letter_case():
    written("time,speed\n0,8\n9,9\n")
    assert load_case(written("Wind: {File: file.csv}\n", "case.yaml")).wind.table == [
        [0, 8],
        [9, 9],
    ]
    with pytest.raises(InputError, match=r"'ipc\.gain' is given twice"):
        load_case({"controller": {"settings": {"ipc.gain": 1, "ipc": {"gain": 2}}}})


def test_a_rose_of_bins_is_used_as_it_is_given():
    results = rtctrl.run(INPUTS / "two_peak_rose.yaml", settings=QUIET)
    assert results.summary["years"][0]["energy_gwh"] == pytest.approx(21.5, abs=0.05)
    assert load_case(results.folder).lifetime == load_case(INPUTS / "two_peak_rose.yaml").lifetime


def test_set_takes_a_rose_whose_bins_each_get_their_share():
    rose = written("wd,ws,freq_val\n0,4,0.1\n90,4,0\n180,12.5,0.3\n270,4,0.2\n270,20,0.4\n")
    life = load_case("hornsrev", {"lifetime.rose": rose}).lifetime
    speed, direction, _ = make_climate(life, 1).year(0, 1000).T
    found = np.column_stack([np.round(direction / (np.pi / 2)), speed])
    bins, counts = np.unique(found, axis=0, return_counts=True)
    assert bins.tolist() == [[0, 4], [2, 12.5], [3, 4], [3, 20]]
    assert counts.tolist() == [100, 300, 200, 400]


@pytest.mark.parametrize(("step", "output", "period"), [(0.02, 0.04, 1.0), (0.03, 0.03, 0.99)])
def test_defaults_follow_the_step(step, output, period, tmp_path):
    stated = load_case({"step": step, "layout": {"rows": 2}, "farm": {"power": 5e6}})
    for case in (stated, load_case("row3", {"step": step})):
        scenario = make_scenario(case, tmp_path)
        assert (scenario.output_step, make_dispatcher(case, scenario).period) == (output, period)
        assert change_case(case, {"step": 0.025}).output.step == 0.05
    assert rtctrl.run("row3", settings=QUIET | {"step": step, "duration": 3}).summary["complete"]


def test_the_simulators_step_does_not_bind_openfast(tmp_path):
    case = load_case("nrel5mw", {"engine": "openfast", "output.step": 0.01})
    assert make_scenario(case, tmp_path).output_step == 0.01


def test_a_steering_table_gives_no_offset_far_from_its_speeds():
    settings = QUIET | {"duration": 90, "transient": 0}
    results = rtctrl.run(INPUTS / "steer_high_wind.yaml", settings=settings)
    assert np.abs(read_output(results.folder / "T1.outb")["NacYaw"]).max() < 8
    assert any("is for 8 m/s" in line for line in results.summary["warnings"])


@pytest.mark.parametrize(("settings", "power"), [({"farm.limit": 0}, 0), ({}, 1000)])
def test_a_limit_holds_in_light_wind(settings, power):
    settings = settings | QUIET | {"wind.speed": 5.8, "duration": 200}
    summary = rtctrl.run(INPUTS / "limit_light_wind.yaml", settings=settings).summary
    assert (summary["metrics"]["power"], summary["warnings"]) == (pytest.approx(power, abs=5), [])


def test_a_limit_that_is_exceeded_gets_a_warning():
    settings = QUIET | {"farm.limit": 9e6, "pac.enabled": 0, "duration": 20, "transient": 10}
    lines = rtctrl.run("row3", settings=settings).summary["warnings"]
    assert any("exceeded farm.limit" in line for line in lines)


def test_runs_at_half_speeds_keep_their_own_bins():
    (life,) = rtctrl.fatigue_loads(sorted(INPUTS.glob("load_*.csv")), "M", 4, mean_wind=8.5)
    assert (life.load, life.warnings) == (pytest.approx(48.41, abs=0.005), ())


def test_the_closing_line_of_a_module_is_no_data():
    (result,) = rtctrl.fatigue_loads(INPUTS / "closing_line.out", "Wave1Elev", 4)
    assert result.load == pytest.approx(((2**4 + 4**4 + 2**4) / 2 / 3) ** 0.25)  # 2.632
