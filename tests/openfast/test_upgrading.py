"""Older files are made by taking from a reference deck what later versions added."""

import numpy as np
import pytest

import rtctrl
from rtctrl import InputError
from rtctrl.design.plants._linear_plant import Variation
from rtctrl.design.plants._openfast_plants import OpenFastPlants
from rtctrl.openfast._reference import find_deck
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.decks._rosco_file import write_rosco_parameters
from rtctrl.openfast.decks._turbine_deck import copy_deck
from rtctrl.openfast.fastfarm._grid import plan_grid
from rtctrl.openfast.fastfarm._main_file import farm_input
from rtctrl.openfast.upgrading._change import insert, line
from rtctrl.openfast.upgrading._farm import farm_changes
from rtctrl.openfast.upgrading._rosco import holds_constant_power
from rtctrl.openfast.upgrading._upgrade import upgrade_file
from rtctrl.scenario._scenario import Scenario, Site
from tests.openfast.conftest import remove_line

ADDED_IN_4 = {
    "OpenFAST": "CompSeaSt SeaStFile",
    "ElastoDyn": "PtfmXYIner PtfmYZIner PtfmXZIner",
    "AeroDyn": "NacelleDrag NacArea NacCd NacDragAC",
}
SHORT = {"duration": 3, "transient": 0, "wind.speed": 16, "output.report": False}


@pytest.fixture
def old_deck(own_deck, as_version_4):
    as_version_4(own_deck, 1)
    deck = Deck(own_deck)
    structure = deck.module("ElastoDyn")
    structure.replace_lines(structure.row("YawFrctMod") - 1, structure.row("OmgCut") + 1, [])
    for module, labels in ADDED_IN_4.items():
        for label in labels.split():
            remove_line(deck.module(module), label)
    deck.save()
    assert Deck(own_deck).version == 3
    return own_deck


@pytest.mark.openfast
def test_a_deck_for_3_5_gives_the_loads_of_the_current_one(old_deck, tmp_path):
    case = SHORT | {"engine": "openfast", "wind.kind": "steady", "openfast.step": 0.0125}
    before = old_deck.read_bytes()
    old = rtctrl.run("nrel5mw", tmp_path / "old", settings=case | {"openfast.deck": old_deck})
    new = rtctrl.run("nrel5mw", tmp_path / "new", settings=case)
    assert old["TwrBsMyt"] == pytest.approx(new["TwrBsMyt"], abs=1e-3 * new["TwrBsMyt"].max())
    assert old_deck.read_bytes() == before


def with_old_aerodyn(path, wake):
    """The reference deck's models under the switches of 3.5."""
    aero = Deck(path).module("AeroDyn")
    for after, label, value in (("Wake_Mod", "AFAeroMod", 2), ("TwrAero", "FrozenWake", True)):
        insert(aero, aero.row(after) + 1, line(label, value))
    for new, old, value in (("Wake_Mod", "WakeMod", wake), ("UA_Mod", "UAMod", 3)):
        aero.replace_lines(aero.row(new), aero.row(new) + 1, [line(old, value)])
    remove_line(aero, "AoA34")
    aero.set(DBEMT_Mod=2)
    aero.save()


def pitch_gain(turbine):
    system = OpenFastPlants(turbine, [12.0], waves=False)(12.0, Variation()).system
    return system["generator_speed", "pitch"](np.array([0.5j, 2j]))  # the second is the tower's


@pytest.fixture(scope="module")
def reference_gain(nrel5mw, rosco_folder):
    return pitch_gain(nrel5mw)


@pytest.mark.openfast
@pytest.mark.parametrize("wake", [1, 2])
def test_a_deck_for_3_5_gives_the_plant_of_the_current_one(old_deck, nrel5mw, request, wake):
    with_old_aerodyn(old_deck, wake)
    old = nrel5mw.model_copy(update={"deck": str(old_deck)})
    assert pitch_gain(old) == pytest.approx(request.getfixturevalue("reference_gain"), rel=1e-3)


@pytest.mark.openfast
def test_a_deck_saved_for_another_study_gives_the_same_plant(own_deck, nrel5mw, request):
    deck = Deck(own_deck)
    deck.module("AeroDyn").set(NacelleDrag=True, Wake_Mod=0, AirDens=1.0)
    deck.module("InflowWind").set(SensorType=1, NumBeam=1, PropagationDir=30, VFlowAng=8)
    deck.module("ElastoDyn").set(NacYaw=-30, TwFADOF1=False)
    deck.save()
    own = nrel5mw.model_copy(update={"deck": str(own_deck)})
    assert pitch_gain(own) == pytest.approx(request.getfixturevalue("reference_gain"), rel=1e-3)


def test_a_frozen_wake_of_3_5_stays_out_of_a_run(old_deck, tmp_path):
    with_old_aerodyn(old_deck, 2)
    aero = copy_deck(old_deck, tmp_path / "copy", OpenFastSettings(), (5, 0)).module("AeroDyn")
    assert (aero.flag("FrozenWake"), aero.integer("WakeMod")) == (False, 2)


@pytest.mark.parametrize(("planes", "meander"), [(140, 1.9), (900, 1.9), (900, 3.0)])
def test_an_upgraded_farm_keeps_its_wake_planes(rosco_folder, nrel5mw, tmp_path, planes, meander):
    sites = tuple(Site(nrel5mw, None, 0, y) for y in (0, -630))
    grid = plan_grid(Scenario(sites), [Deck(find_deck("nrel5mw"))] * 2, OpenFastSettings(), None)
    (tmp_path / "old.fstf").write_text(farm_input(grid, ["a", "b"], "wind", False, (4, 2)))
    farm = InputFile(tmp_path / "old.fstf")
    farm.set(NumPlanes=planes, C_Meander=meander)
    upgrade_file(farm, farm_changes(126.0, 630.0), (5, 0), "old.fstf")
    # Farm_Initialize in FAST_Farm_Subs.f90, with the default buffer of 5 diameters.
    allotted = 15 * (farm.integer("NumDFull") + 5) / meander
    assert planes <= allotted < max(planes + 8, 160)


def test_an_older_module_is_refused_by_name(old_deck, tmp_path):
    deck = Deck(old_deck)
    remove_line(deck.module("InflowWind"), "VelInterpCubic")
    deck.save()
    with pytest.raises(InputError, match=r"InflowWind file .* 3\.4 or older.* is 5\.0"):
        copy_deck(old_deck, tmp_path / "copy", OpenFastSettings(), (5, 0))


def test_a_rosco_2_7_file_keeps_its_constant_power(rosco_folder, tmp_path):
    file = InputFile(write_rosco_parameters("nrel5mw", tmp_path / "OLD.IN"))
    for label in ("F_VSRefSpdCornerFreq", "VS_ConstPower"):
        remove_line(file, label)
    file.set(VS_ControlMode=3)
    file.save()
    assert holds_constant_power(file)
    case = SHORT | {"duration": 60, "controller": "rosco", "controller.infile": file.path}
    run = rtctrl.run("nrel5mw", tmp_path / "run", settings=case | {"wind.speed": 20})
    # At constant torque, power would vary as much as speed does.
    assert run["GenPwr"].std() / 5000 < 0.7 * run["GenSpeed"].std() / 1173.7


@pytest.mark.openfast
def test_a_linearisation_tells_what_holds_for_it(old_deck, nrel5mw):
    deck = Deck(old_deck)
    deck.module("ElastoDyn").set(NacYaw=-30, FlapDOF1=False, EdgeDOF=False, TwFADOF1=False)
    deck.module("ServoDyn").set(TPCOn=20, AfCmode=1)
    deck.main.set(TStart=120, DT_Out=0.5)  # both lie beyond the one step of a linearisation
    deck.save()
    turbine = nrel5mw.model_copy(update={"deck": str(old_deck)})
    yaw, blades, flaps = OpenFastPlants(turbine, [12.0, 18.0], waves=False).warnings
    assert "NacYaw -30, and OpenFAST ran with 0" in yaw
    assert "patch" not in yaw  # a design takes none
    assert "has FlapDOF1 False, and" in blades
    assert "AfCmode above 0, but the linear plants leave out" in flaps
