"""Decks unlike the built-in ones, made by changing a reference deck."""

import math
import shutil

import numpy as np
import pytest

import rtctrl
from rtctrl.openfast._free_decay import identify_modes
from rtctrl.openfast._reference import find_deck
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.importing._blade import read_blade
from rtctrl.openfast.importing._turbine import import_turbine
from rtctrl.study.importing._margins import with_margins
from rtctrl.study.importing._self_check import check_power_curve, implausible
from rtctrl.tuning._rules import tune_pi
from rtctrl.turbine._catalogue import load_turbine


def test_a_floor_under_the_pitch_schedule_is_not_the_fine_pitch(rosco_folder, tmp_path):
    source = find_deck("nrel2p8")
    deck = shutil.copytree(source.parent, tmp_path / "deck") / source.name
    rosco = InputFile(Deck(deck).module("ServoDyn").file("DLL_InFile"))
    rosco.set(PC_FinePit=-0.07, PC_MinPit=-0.07)
    rosco.save()
    imported = rtctrl.import_deck(deck, tmp_path / "out")
    scheduled = math.degrees(min(rosco.numbers("PS_BldPitchMin")))
    assert imported.figures["Fine pitch, deg"] == pytest.approx(scheduled)
    assert imported.figures["Steady power, least % of the best"] > 98
    assert imported.warnings == ()
    assert load_turbine(tmp_path / "out") == load_turbine(imported.turbine)


def test_a_deck_is_compared_with_its_rosco_file(rosco_folder, tmp_path):
    source = find_deck("nrel2p8")
    deck = shutil.copytree(source.parent, tmp_path / "deck") / source.name
    rosco = InputFile(Deck(deck).module("ServoDyn").file("DLL_InFile"))
    rosco.set(WE_Jtot=rosco.number("WE_Jtot") / 8, WE_GearboxRatio=90, VS_RtTq=2e4, WE_RhoAir=1.1)
    rosco.save()
    lines = import_turbine(deck).warnings
    labels = ("WE_Jtot", "WE_GearboxRatio", "WE_RhoAir", "VS_RtTq")
    assert all(label in line for label, line in zip(labels, lines, strict=True))
    assert "is 8.293e+06, but the deck has 6.635e+07" in lines[0]
    assert "GenIner" in implausible({"Inertia constant, s": 65})[0]


def test_two_blades_on_a_uniform_tower_import_and_run(own_deck, tmp_path):
    deck = Deck(own_deck)
    deck.module("ElastoDyn").set(NumBl=2)
    tower = InputFile(deck.module("ElastoDyn").file("TwrFile"))
    first = next(n for n, line in enumerate(tower.lines) if line.split()[:1] == ["HtFract"]) + 2
    tower.replace_lines(first, first + tower.integer("NTwInpSt"), ["0 4000 4e11 4e11"])
    tower.set(NTwInpSt=1)
    tower.save()
    deck.save()
    faster = {"operation.rated_speed": 1.5}
    imported = rtctrl.import_deck(own_deck, tmp_path / "out", compute_tables=True, settings=faster)
    # Rayleigh's cantilever with a top mass: nacelle, hub and two blades.
    top = 240e3 + 56.8e3 + 2 * read_blade(deck).masses.sum() + 0.24 * 4000 * 87.6
    cantilever = math.sqrt(3 * 4e11 / 87.6**3 / top) / math.tau
    assert imported.figures["Tower fore-aft mode, Hz"] == pytest.approx(cantilever, rel=0.08)
    short = {"duration": 120, "wind.speed": 20, "wind.kind": "steady", "output.report": False}
    metrics = rtctrl.run(imported.case, tmp_path / "run", settings=short).summary["metrics"]
    assert (metrics["power"], metrics["trips"]) == (pytest.approx(5000, rel=0.02), 0)


def test_the_self_check_finds_a_wrong_fine_pitch():
    turbine = load_turbine("nrel5mw", {"pitch.minimum": -0.08})
    assert "of the rotor's best power" in check_power_curve(turbine, tune_pi(turbine)).warnings[0]
    assert "--fine-pitch" in implausible({"Fine pitch, deg": -4.6})[0]


def test_the_self_check_finds_a_loop_that_is_too_fast():
    assert with_margins(load_turbine("nrel5mw"), adjust=False)[1].warnings == []
    turbine = load_turbine("iea15mw")
    operation = turbine.operation.model_copy(update={"speed_loop_factors": (6.0,)})
    fast = turbine.model_copy(update={"operation": operation})
    assert "unstable" in with_margins(fast, adjust=False)[1].warnings[0]


@pytest.mark.parametrize(
    ("modes", "period"),
    [
        ({125: (0.3, 0.1, 0), 29.5: (0.6, 0.8, 0.03), 2.1: (0.05, -0.06, 0.25)}, 29.5),  # spar
        ({55: (0.4, 0.01, 0), 4.5: (0.05, 0.2, 0.2), 0.8: (0, 0.4, -0.1)}, 4.5),  # tension legs
    ],
)
def test_a_free_decay_gives_the_pitch_period_and_not_that_of_surge(modes, period):
    time = np.arange(401)[:, None] * 0.2
    swings = {each: np.exp((-0.03 + 1j) * math.tau / each * time).real for each in modes}
    motion = sum(swings[each] * np.array(shape) for each, shape in modes.items())
    noise = np.random.default_rng(1).normal(0, 1e-4, motion.shape)
    assert math.tau / identify_modes(motion + noise, 0.2).pitch == pytest.approx(period, rel=0.01)


def test_a_floater_gets_its_margins_on_a_fixed_base():
    floater = load_turbine("iea15mw", {"platform.pitch_frequency": 0.21})
    checked, _ = with_margins(floater, adjust=True)
    assert checked.platform == floater.platform
    assert len(checked.operation.speed_loop_factors) == len(tune_pi(floater).schedule)
