"""Seconds of real OpenFAST and FAST.Farm."""

import subprocess
import threading

import numpy as np
import pytest

import rtctrl
from rtctrl._errors import InputError, RunError
from rtctrl.discon._log import log_path
from rtctrl.farm._dispatcher import Dispatcher
from rtctrl.farm._farm import Farm
from rtctrl.farm._settings import FarmSettings
from rtctrl.files._outb import read_output
from rtctrl.openfast._engine import run_openfast
from rtctrl.openfast._process import FAST_FARM, OPENFAST
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.fastfarm._main_file import read_positions
from rtctrl.scenario._scenario import CoreController, LibraryController, Scenario, Site
from rtctrl.scenario._settings import WindSettings
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine

STEADY = WindSettings(kind="steady", speed=16)
COARSE = OpenFastSettings(wind_spacing=40, wake_spacing=80, wind_step=0.5)
PAIR = [(0.0, 0.0), (0.0, -400.0)]


@pytest.fixture(scope="module")
def ours(nrel5mw):
    return CoreController(controller_parameters(nrel5mw))


def scenario_of(turbine, controller, wind=STEADY, places=PAIR[:1], duration=3.0, **more):
    sites = tuple(Site(turbine, controller, x, y) for x, y in places)
    return Scenario(sites, wind, duration=duration, **more)


def dispatcher_of(turbine, **settings):
    return Dispatcher(FarmSettings(**settings), Farm(np.array(PAIR), [turbine] * 2, 0.0, 0.1))


@pytest.mark.openfast
def test_our_controller_runs_a_users_deck_and_reports_its_signals(
    own_deck, tmp_path, nrel5mw, ours
):
    for file in own_deck.parent.glob("*.dat"):
        file.write_bytes(file.read_text().replace("\n", "\r\n").encode("utf-16"))
    settings = OpenFastSettings(deck=str(own_deck), step=0.0125, channels={"ElastoDyn": ["NacYaw"]})
    scenario = scenario_of(nrel5mw, ours, duration=4.0, stops=((3.0, 9.0),))
    (file,) = run_openfast(scenario, tmp_path / "résultats 1", settings)
    result = read_output(file)
    assert result.time[-1] == pytest.approx(4.0)
    assert "NacYaw" in result
    before = result.time < 2.9
    assert result["Wind1VelX"] == pytest.approx(16.0, abs=0.01)
    assert result["GenPwr"][before].mean() == pytest.approx(5000, rel=0.03)
    assert result["WindEst"][before].mean() == pytest.approx(16, rel=0.05)
    assert (set(result["CtrlMode"][before]), result["CtrlMode"][-1]) == ({2}, 3)


@pytest.mark.openfast
def test_rosco_runs_on_each_turbine_of_a_turbulent_farm(tmp_path, nrel5mw, rosco):
    scenario = scenario_of(nrel5mw, rosco, WindSettings(speed=16), PAIR, duration=1.5)
    first, second = map(read_output, run_openfast(scenario, tmp_path / "run", COARSE))
    assert len(first.time) == len(second.time) == scenario.row_count
    assert first["Wind1VelX"].std() > 0.01
    assert not np.allclose(first["BldPitch1"], second["BldPitch1"])


@pytest.mark.openfast
def test_a_farm_follows_its_demand_and_runs_again_as_a_users_own(tmp_path, nrel5mw, ours):
    scenario = scenario_of(nrel5mw, ours, places=PAIR, duration=4.0)
    demand = {"power": 9e6, "period": 0.5}
    files = run_openfast(scenario, tmp_path / "a", COARSE, dispatcher_of(nrel5mw, **demand))
    power = [read_output(file)["GenPwr"] for file in files]
    assert sum(power)[-10:].mean() == pytest.approx(9000, rel=0.03)

    own = tmp_path / "a" / "openfast" / "farm.fstf"
    assert read_positions(own) == [(0, 0), (400, 0)]
    settings = OpenFastSettings(deck=str(own))
    with pytest.raises(InputError, match=r"farm\.period: give a whole multiple of 0\.5 s"):
        run_openfast(scenario, tmp_path / "b", settings, dispatcher_of(nrel5mw, period=0.75))
    again = run_openfast(scenario, tmp_path / "c", settings, dispatcher_of(nrel5mw, **demand))
    np.testing.assert_array_equal([read_output(file)["GenPwr"] for file in again], power)


@pytest.mark.openfast
def test_a_farms_wind_takes_the_patch_and_short_wakes_are_named(own_deck, tmp_path, nrel5mw, ours):
    inflow = Deck(own_deck).module("InflowWind")
    inflow.set(PropagationDir=30)
    inflow.save()
    patch = {"InflowWind": {"HWindSpeed": 15}, "FASTFarm": {"NumDFull": 2}}
    settings, told = COARSE.model_copy(update={"patch": patch, "deck": str(own_deck)}), []
    scenario = scenario_of(nrel5mw, ours, places=PAIR, duration=0.5)
    first, _ = run_openfast(scenario, tmp_path / "run", settings, warnings=told)
    assert read_output(first)["Wind1VelX"] == pytest.approx(15, abs=0.1)
    assert "PropagationDir 30" in told[0]
    assert "wakes end after about 2.0 diameters" in told[1]


@pytest.mark.openfast
def test_a_farm_runs_on_wind_whose_step_is_no_short_decimal(tmp_path, nrel5mw, ours):
    scenario = scenario_of(nrel5mw, ours, WindSettings(speed=11), PAIR, duration=2.0)
    settings = COARSE.model_copy(update={"wind_step": 0.3})
    files = run_openfast(scenario, tmp_path, settings, dispatcher_of(nrel5mw, period=2))
    farm = InputFile(tmp_path / "openfast" / "farm.fstf")
    assert farm.number("DT_High") == pytest.approx(2 / 7)
    assert read_output(files[1])["Wind1VelX"].std() > 0.01


@pytest.mark.openfast
def test_a_turbine_runs_on_a_step_that_is_no_short_decimal(tmp_path, nrel5mw, ours):
    scenario = scenario_of(nrel5mw, ours, duration=0.5, output_step=0.025)
    (file,) = run_openfast(scenario, tmp_path, OpenFastSettings(step=1 / 130))
    assert np.diff(read_output(file).time) == pytest.approx(3 / 130)


@pytest.mark.openfast
def test_a_failing_dispatcher_ends_the_run_with_its_own_message(tmp_path, nrel5mw, ours):
    def fail(_):
        raise RunError("no sums today")

    dispatcher, threads = dispatcher_of(nrel5mw, period=0.1), threading.active_count()
    dispatcher.observers.append(fail)
    with pytest.raises(RunError, match=r"^no sums today"):
        run_openfast(scenario_of(nrel5mw, ours, places=PAIR), tmp_path, COARSE, dispatcher)
    assert threading.active_count() == threads


@pytest.mark.openfast
def test_a_controllers_own_complaint_is_passed_on(tmp_path, nrel5mw, rosco):
    lost = LibraryController(rosco.library, rosco.infile, "Missing")
    with pytest.raises(RunError, match=r"(?s)Missing.*rtctrl check"):
        run_openfast(scenario_of(nrel5mw, lost), tmp_path / "run")


@pytest.mark.parametrize(("program", "count"), [(OPENFAST, 1), (FAST_FARM, 2)])
def test_an_executable_of_another_version_is_named(
    stand_in, tmp_path, nrel5mw, rosco, program, count
):
    stand_in(program, "print('OpenFAST-v4.1.2')")
    with pytest.raises(InputError, match=r"for OpenFAST 5\.0 or later.* is 4\.1.*rtctrl setup"):
        run_openfast(scenario_of(nrel5mw, rosco, places=PAIR[:count]), tmp_path / "run")


def test_another_turbines_deck_is_refused(stand_in, tmp_path, nrel5mw, rosco):
    stand_in(OPENFAST, "")
    with pytest.raises(InputError, match=r"TipRad 120\.97.*rtctrl import"):
        run_openfast(scenario_of(nrel5mw, rosco), tmp_path, OpenFastSettings(deck="iea15mw"))


@pytest.mark.openfast
def test_openfasts_own_restart_continues_the_controller_exactly(tmp_path, nrel5mw, ours):
    settings = OpenFastSettings(patch={"OpenFAST": {"ChkptTime": 1}})
    run_openfast(scenario_of(nrel5mw, ours, duration=1.5), tmp_path, settings)
    log = log_path(tmp_path / "openfast" / "NREL-5MW")
    whole = log.read_bytes()
    log.write_bytes(whole[:-500])
    restart = [OPENFAST.find(), "-restart", "NREL-5MW.80"]
    subprocess.run(restart, cwd=log.parent, check=True, capture_output=True)
    assert log.read_bytes() == whole


@pytest.mark.openfast
def test_the_monopile_deck_runs_in_waves(tmp_path, rosco_folder):
    turbine = load_turbine("iea15mw")
    scenario = scenario_of(turbine, CoreController(controller_parameters(turbine)), duration=1.0)
    settings = OpenFastSettings(waves=True, channels={"HydroDyn": ["HydroFxi"]})
    (file,) = run_openfast(scenario, tmp_path, settings)
    assert np.ptp(read_output(file)["HydroFxi"]) > 1e4


@pytest.mark.openfast
def test_the_transfer_from_servodyns_own_pitch_is_bumpless(tmp_path):
    held = {"TPCOn": 6} | {f"PitNeut({blade})": 90 for blade in (1, 2, 3)}
    case = {"duration": 9, "transient": 0, "start": "standstill", "wind.kind": "steady"}
    case |= {"openfast.patch.ServoDyn": held, "output.report": False}
    run = rtctrl.run("nrel5mw", tmp_path / "run", engine="openfast", settings=case)
    assert np.abs(np.diff(run["BldPitch1"])).max() < 0.4
    assert run["BldPitch1"][-1] < 88
    log = next(run.folder.glob("openfast/*.log")).read_text()
    assert " ".join(log.split()).count("do not follow the pitch demand") == 1


@pytest.mark.openfast
def test_a_generator_that_servodyn_switches_off_is_found(tmp_path):
    case = {"duration": 4, "transient": 0, "wind.kind": "steady", "output.report": False}
    case["openfast.patch.ServoDyn"] = {"TimGenOf": 2}
    run = rtctrl.run("nrel5mw", tmp_path / "run", engine="openfast", settings=case)
    stop = run.summary["turbines"][0]["supervisor"][-1]
    assert stop == {"time": pytest.approx(2.25, abs=0.06), "mode": "grid loss"}
    assert run["AvailPwr"][-1] == 0
