"""Ordinary files as users have them. Each once failed, or was misread without a word."""

import math

import numpy as np
import pytest

import rtctrl
from rtctrl import InputError
from rtctrl.files._outb import read_output
from rtctrl.study.case._file import load_case

SHORT = {"duration": 30, "output.report": False}
RAMP = "! Uniform wind\n! Time Wind Wind\n0 6 0 0 0 0.14 0 0\n30 14 0 0 0 0.14 0 0\n"
UPFLOW = "! time speed ... gust upflow\n0 8 0 0 0 0.2 0 0 5\n100 10 0 0 0 0.2 0 0 5\n"


@pytest.fixture
def file(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return str(tmp_path / name)

    return write


@pytest.fixture
def run(tmp_path):
    def make(case, settings):
        return rtctrl.run(case, tmp_path / "out", settings=SHORT | settings, overwrite=True)

    return make


def test_a_uniform_wind_file_runs_as_its_csv_ramp(file, run):
    csv = run("nrel5mw", {"wind.table": file("ramp.csv", "time,speed\n0,6\n30,14\n")}).summary
    uniform = run("nrel5mw", {"wind.table": file("ramp.wnd", RAMP)}).summary
    assert uniform["metrics"] == csv["metrics"]
    assert uniform["turbines"][0]["channels"]["Wind1VelX"]["max"] == pytest.approx(14)
    assert all(words in uniform["wind"] for words in ("6", "14"))


@pytest.mark.openfast
def test_a_uniform_wind_file_has_its_upflow_in_openfast(file, run):
    upflow = {"wind.file": file("upflow.wnd", UPFLOW), "duration": 1, "transient": 0}
    result = run("nrel5mw", upflow | {"engine": "openfast"})
    along, up = result["Wind1VelX"], result["Wind1VelZ"]
    assert np.degrees(np.arctan2(up, along)) == pytest.approx(5, abs=0.01)
    assert np.hypot(up, along)[-1] == pytest.approx(8.02, abs=0.002)


def test_an_upflow_is_never_dropped_in_silence(file, run):
    warnings = run("nrel5mw", {"wind.file": file("upflow.wnd", UPFLOW)}).summary["warnings"]
    assert "The built-in simulator leaves out the upflow of the wind table." in warnings
    with pytest.raises(InputError, match="only some rows have the ninth number"):
        load_case("nrel5mw", {"wind.file": file("part.wnd", UPFLOW + "200 9 0 0 0 0.2 0 0\n")})


@pytest.mark.parametrize(
    "text",
    [
        "time,speed,direction\n0,9,359\n30,12,1\n",
        "time_min,ws_kmh,wd\n0,32.4,359\n0.5,43.2,1\n",
        "epoch,Wind Speed (m/s),Dir [deg]\n1767225600,9,359\n1767225630,12,1\n",
        "Timestamp;WS;WD\n2026-01-01 00:00:00;9,0;359\n2026-01-01 00:00:30;12,0;1\n",
    ],
)
def test_a_wind_table_has_a_direction_and_any_time_base(file, text):
    wind = load_case("nrel5mw", {"wind.table": file("wind.csv", text)}).wind
    assert np.array(wind.table) == pytest.approx(np.array([[0, 9, 0], [30, 12, 2]]))
    assert wind.direction == 359


@pytest.mark.parametrize(
    ("header", "value"),
    [("power_MW", 9), ("Power (kW)", 9000), ("P [MW]", 9), ("PowerMW", 9), ("power in W", 9e6)],
)
def test_a_demand_is_read_in_its_unit(file, header, value):
    table = file("demand.csv", f"time_ms,{header}\n0,{value}\n20000,{value}\n")
    assert load_case("row3", {"farm.power": table}).farm.power == ((0, 9e6), (20, 9e6))


def test_a_60_hz_trace_names_the_nominal_frequency(file, tmp_path):
    trace = {"farm.frequency.trace": file("grid.csv", "time,f\n0,60.01\n20,59.99\n")}
    trace |= {"duration": 30, "output.report": False}
    with pytest.raises(InputError, match="nominal"):
        rtctrl.run("row3", tmp_path / "run", settings=trace)
    run = rtctrl.run("row3", tmp_path / "run", settings=trace | {"farm.frequency.nominal": 60})
    assert run.summary["metrics"]["tracking_error"] < 5


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"farm.power": 9}, "at most 9 W"),
        ({"farm.power": [[600, 9e6], [700, 8e6]]}, "outside the run"),
        ({"output.step": 1}, "miss fast cycles"),
    ],
)
def test_an_implausible_setting_gets_a_warning(run, settings, words):
    assert any(words in line for line in run("row3", settings).summary["warnings"])


def test_turbines_keep_their_names(file, run):
    layout = file("layout.csv", "turbine,x,y\nT01,0,0\nA7,0,-630\n")
    results = run("nrel5mw", {"layout.file": layout, "output.report": True})
    assert [each["name"] for each in results.summary["turbines"]] == ["T01", "A7"]
    assert "A7" in (results.folder / "report.html").read_text(encoding="utf-8")
    assert b"Turbine A7" in (results.folder / "T2.outb").read_bytes()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("floris.yaml", "farm:\n  layout_x: [0.0, 630.0]\n  layout_y: [0.0, 0.0]\n"),
        ("io.yaml", "layouts:\n- coordinates: {x: [0, 630], y: [0, 0]}\nturbines: !include t.yaml"),
        ("utm.csv", "WTG,Easting (m),Northing (m)\na,500000,6e6\nb,500630,6e6\n"),
        ("km.csv", "x_km,y_km\n0,0\n0.63,0\n"),
        ("globe.csv", f"lat,lon\n0,10\n0,{10 + math.degrees(630 / 6_378_137)}\n"),
    ],
)
def test_layouts_of_other_tools(file, name, text):
    layout = load_case("nrel5mw", {"layout.file": file(name, text)}).layout
    first, second = layout.positions(126)
    assert second - first == pytest.approx([630, 0], abs=0.02)


def test_scada_columns_are_chosen_by_a_setting(file, tmp_path):
    rows = [f"A1,2018-01-10T{hour:02}:00:00+01:00,9,5,{15 * hour}" for hour in range(24)]
    scada = file("scada.csv", "\n".join(["Name,Date_time,Ws_avg,Va_avg,Wa_avg", *rows]))
    case = {"layout": {"rows": 2}, "farm": {"strategy": "balance"}}
    life = {"conventional_years": 1, "balanced_years": 1, "wind_file": scada}
    with pytest.raises(InputError, match=r"lifetime\.columns\.direction"):
        rtctrl.run(case | {"lifetime": life}, tmp_path / "refused")
    life["columns"] = {"speed": "Ws_avg", "direction": "Wa_avg"}
    assert rtctrl.run(case | {"lifetime": life}, tmp_path / "out").summary["kind"] == "lifetime"


@pytest.mark.openfast
def test_both_engines_take_a_turbsim_file(tmp_path, rosco_folder):
    case = {"duration": 8, "transient": 0, "output.report": False, "openfast.step": 0.0125}
    coarse = {"wind.speed": 9, "openfast.wind_spacing": 16, "openfast.wind_step": 0.25}
    made = rtctrl.run("nrel5mw", tmp_path / "made", engine="openfast", settings=case | coarse)
    expected = read_output(made.folder / "T1.outb")
    case["wind.file"] = made.folder / "openfast" / "wind" / "turbine.bts"
    for engine, tolerance in (("openfast", 1e-3), ("builtin", 0.15)):
        results = rtctrl.run("nrel5mw", tmp_path / engine, engine=engine, settings=case)
        wind = read_output(results.folder / "T1.outb")["Wind1VelX"]
        assert wind == pytest.approx(expected["Wind1VelX"], abs=tolerance)
        assert "turbine.bts" in results.summary["wind"]
