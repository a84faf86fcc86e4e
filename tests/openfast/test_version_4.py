"""Seconds of real OpenFAST 4, as `rtctrl setup --openfast VERSION` installs it."""

import pytest

import rtctrl
from rtctrl.files._outb import read_output
from rtctrl.openfast._process import PROGRAMS
from rtctrl.openfast.installing._places import openfast_prefix, programs_in

COARSE = {"openfast.wind_spacing": 17, "openfast.wind_step": 0.5, "openfast.step": 0.0125}


@pytest.fixture(params=["4.2.1", "4.1.2"])
def settings(request, missing, monkeypatch, own_deck, as_version_4):
    for program in PROGRAMS:
        found = program.within(programs_in(openfast_prefix(request.param)))
        monkeypatch.setenv(
            program.variable, found or missing(f"needs `rtctrl setup --openfast {request.param}`")
        )
    as_version_4(own_deck, int(request.param.split(".")[1]))
    case = {"duration": 4, "transient": 0, "wind.speed": 18, "output.report": False}
    return case | COARSE | {"engine": "openfast", "openfast.deck": str(own_deck)}


def test_both_controllers_hold_rated_power(settings, tmp_path):
    results = rtctrl.compare("nrel5mw", tmp_path / "out", settings=settings)
    power = {entry["name"]: entry["metrics"]["power"] for entry in results.summary["variants"]}
    assert power == pytest.approx({"rosco": 5000, "default": 5000}, rel=0.06)
    log = next(results.folder.glob("2-default/openfast/*.log"))
    assert "OpenFAST-v4." in log.read_text()


def test_a_farm_follows_its_demand(settings, tmp_path):
    farm = {"layout.rows": 2, "farm.power": 9e6, "farm.period": 0.5}
    farm |= {"openfast.wind_spacing": 40, "openfast.wake_spacing": 80}
    folder = rtctrl.run("row3", tmp_path / "out", settings=settings | farm).folder
    power = sum(read_output(folder / f"T{number}.outb")["GenPwr"] for number in (1, 2))
    assert power[-10:].mean() == pytest.approx(9000, rel=0.04)
    assert "FAST.Farm-v4." in (folder / "openfast" / "farm.log").read_text()
