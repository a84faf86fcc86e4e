"""A deck that was last saved for another study gives the case that was asked for, or says not."""

import re

import numpy as np
import pytest

import rtctrl
from rtctrl import InputError
from rtctrl.openfast._reference import REFERENCE_DECKS, find_deck
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import find_label, label_key
from rtctrl.openfast.decks._labels import RULES, UNUSED, apply_rules
from rtctrl.openfast.decks._patch import idle_changes
from rtctrl.openfast.decks._turbine_data import set_turbine_data
from rtctrl.openfast.decks._turbine_deck import check_same_turbine, free_yaw

THREE_FILES = ("InflowWind", "ElastoDyn", "ServoDyn")
WARNED = {
    "InflowWind": {"PropagationDir": 30, "VFlowAng": 8, "VelInterpCubic": True},
    "ElastoDyn": {"NacYaw": -30, "AzimB1Up": 90, "GenDOF": False},
    "ServoDyn": {"YawNeut": -30, "NacYaw_North": 45, "TYawManS": 0.5, "YCMode": 4, "TPCOn": 1}
    | {"TPitManS(2)": 0.5, "TimGenOn": 1, "TimGenOf": 0.5, "GenTiStr": False, "GenTiStp": False}
    | {"HSSBrMode": 3, "THSSBrDp": 0.5},
}
REPLACED = {
    "InflowWind": {"WindType": 5, "HWindSpeed": 3, "RefHt_Uni": 10, "RefLength": 1, "PLexp": 0.4}
    | {"WindVziList": 20, "WindVyiList": 50, "SensorType": 1, "NumBeam": 1},
    "ElastoDyn": {"RotSpeed": 0, "BlPitch(2)": 90, "Azimuth": 50, "OoPDefl": 4, "IPDefl": 1}
    | {"TTDspFA": 2, "TTDspSS": 1},
    "ServoDyn": {"PCMode": 0, "VSContrl": 1, "Ptch_Cntrl": 0, "Ptch_Max": 3, "GenPwr_Dem": 1},
}


@pytest.fixture
def deck(rosco_folder):
    """Changed in memory only."""
    return Deck(find_deck("nrel5mw"))


def change(deck, modules):
    for module, values in modules.items():
        deck.module(module).set(**values)


@pytest.mark.parametrize("module", THREE_FILES)
@pytest.mark.parametrize("name", REFERENCE_DECKS)
def test_every_label_of_a_reference_deck_has_one_rule(rosco_folder, name, module):
    text = "\n".join(Deck(find_deck(name)).module(module).lines[2:])
    lines = re.sub(r"(?msi)^\s*OutList.*?^END.*?$", "", text).split("\n")
    labels = [label_key(found.group()) for found in map(find_label, lines) if found]
    classified = [label_key(label) for rule in RULES[module] for label in rule.labels]
    assert len(labels) > 50
    assert {label: classified.count(label) for label in labels} == dict.fromkeys(labels, 1)


@pytest.mark.parametrize("name", REFERENCE_DECKS)
def test_of_the_reference_decks_only_the_rigid_tower_gets_a_warning(rosco_folder, name):
    warnings = apply_rules(Deck(find_deck(name)), OpenFastSettings())
    assert ["TwFADOF1 False" in line for line in warnings] == [True] * (name == "nrel2p8")


@pytest.mark.openfast
def test_a_deck_saved_for_another_study_gives_the_same_run(own_deck, tmp_path):
    deck = Deck(own_deck)
    change(deck, WARNED)
    change(deck, REPLACED)
    for module in THREE_FILES:
        file = deck.module(module)
        unused = [k for rule in RULES[module] if rule.treatment is UNUSED for k in rule.labels]
        file.set(**{k: 3 for k in unused if file.text(k)[0].isdigit()})
    deck.save()
    case = {"engine": "openfast", "duration": 2, "transient": 0, "output.report": False}
    case |= {"wind.kind": "ramp", "wind.start": 0.2, "wind.length": 1, "openfast.step": 0.0125}
    clean = rtctrl.run("nrel5mw", tmp_path / "clean", settings=case)
    saved = rtctrl.run("nrel5mw", tmp_path / "saved", settings=case | {"openfast.deck": own_deck})
    for channel in ("Wind1VelX", "GenPwr", "BldPitch2", "TwrBsMyt", "RootMyb1", "Azimuth"):
        np.testing.assert_array_equal(saved[channel], clean[channel], channel)
    assert saved["Wind1VelX"].max() == pytest.approx(14, abs=0.001)
    told = " ".join(set(saved.summary["warnings"]) - set(clean.summary["warnings"]))
    assert all(f"{k} {v}" in told for values in WARNED.values() for k, v in values.items())


@pytest.mark.parametrize(
    ("module", "label", "value", "others"),
    [
        ("ElastoDyn", "PtfmPitch", 5, {}),
        ("ElastoDyn", "EdgeDOF", False, {}),
        ("ElastoDyn", "YawDOF", True, {"ServoDyn": {"YawSpr": 0}}),
        ("ServoDyn", "DLL_DT", 0.05, {}),
        ("ServoDyn", "DLL_Ramp", True, {}),
        ("ServoDyn", "NumTStC", 1, {}),
        ("AeroDyn", "Wake_Mod", 0, {}),
    ],
)
def test_what_belongs_to_the_turbine_is_kept_and_named(deck, module, label, value, others):
    change(deck, {module: {label: value}} | others)
    (warning,) = apply_rules(deck, OpenFastSettings())
    assert f"has {label} {value}, and OpenFAST ran so" in warning
    assert deck.module(module).text(label) == str(value)


def test_a_patched_label_is_the_case(deck):
    patch = {"ElastoDyn": {"nacyaw": 8, "PtfmYaw": 20}, "ServoDyn": {"TPitManS1": 5}}
    change(deck, patch)
    assert apply_rules(deck, OpenFastSettings(patch=patch)) == []
    assert deck.module("ElastoDyn").number("NacYaw") == 8
    assert [deck.module("ServoDyn").number(f"TPitManS({n})") for n in (1, 2)] == [5, 1e9]


def test_a_change_that_the_run_does_not_read_is_named(deck):
    patch = {"hydrodyn": {"WtrDens": 1}, "FASTFarm": {"dr": 5}, "InflowWind": {"PLexp": 0}}
    settings = OpenFastSettings(patch=patch, channels={"InflowWind": ["Wind1VelZ"]})
    for is_farm, other in ((False, "FASTFarm"), (True, "InflowWind")):
        keys = [line.split()[0] for line in idle_changes([deck], settings, is_farm, is_farm)]
        assert keys == ["openfast.patch.HydroDyn", f"openfast.patch.{other}"]


def test_a_users_own_farm_keeps_its_headings_and_its_start(deck):
    change(deck, {"ElastoDyn": {"NacYaw": 20, "Azimuth": 50}, "InflowWind": {"VFlowAng": 3}})
    (warning,) = apply_rules(deck, OpenFastSettings(), own_farm=True)
    assert "NacYaw 20, and FAST.Farm ran so" in warning
    assert [deck.module("ElastoDyn").number(label) for label in ("NacYaw", "Azimuth")] == [20, 50]
    assert deck.module("ServoDyn").number("TYawManS") == 1e9


@pytest.mark.parametrize(("coupling", "mode"), [(1, 5), (3, 0)])
def test_a_librarys_brake_goes_only_with_a_warning(deck, coupling, mode):
    change(deck, {"OpenFAST": {"ModCoupling": coupling}, "ServoDyn": {"HSSBrMode": 5}})
    assert len(apply_rules(deck, OpenFastSettings())) == (mode == 0)
    assert deck.module("ServoDyn").integer("HSSBrMode") == mode


def test_what_cannot_be_put_right_is_refused(deck, nrel5mw):
    change(deck, {"ElastoDyn": {"PtfmYaw": 30, "NumBl": 2}, "ServoDyn": {"YawSpr": 0}})
    with pytest.raises(InputError, match=r"ElastoDyn\.dat has PtfmYaw 30\..* Set it to 0"):
        apply_rules(deck, OpenFastSettings())
    with pytest.raises(InputError, match="has NumBl 2"):
        check_same_turbine(deck, nrel5mw, "mine.fst")
    with pytest.raises(InputError, match="has YawSpr 0"):
        free_yaw(deck, True)


def test_another_hub_height_is_named(deck, nrel5mw):
    change(deck, {"ElastoDyn": {"TowerHt": 117.6}})
    (warning,) = set_turbine_data(deck, nrel5mw, (), own=False)
    assert "hub is 120 m high" in warning
