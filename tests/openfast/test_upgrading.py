"""Older files are made by taking from a reference deck what later versions added."""

import pytest

import rtctrl
from rtctrl import InputError
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.decks._rosco_file import write_rosco_parameters
from rtctrl.openfast.decks._turbine_deck import copy_deck
from rtctrl.openfast.upgrading._rosco import holds_constant_power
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
