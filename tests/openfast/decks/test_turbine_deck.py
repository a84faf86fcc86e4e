import pytest

from rtctrl._errors import InputError
from rtctrl.openfast._inflow import write_turbine_wind
from rtctrl.openfast._reference import REFERENCE_DECKS, find_deck
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.decks._labels import apply_rules
from rtctrl.openfast.decks._turbine_deck import copy_deck, set_run, set_start
from rtctrl.scenario._scenario import Scenario, Site
from rtctrl.scenario._settings import WindSettings


def edit(path, **values):
    file = InputFile(path)
    file.set(**values)
    file.save()


def prepare(source, folder, turbine, wind=None, **settings):
    wind = wind or WindSettings(kind="steady", speed=18)
    scenario = Scenario((Site(turbine, None),), wind, duration=20_000.0)
    chosen = OpenFastSettings(**settings)
    deck = copy_deck(source, folder, chosen)
    apply_rules(deck, chosen)
    set_run(deck, scenario)
    set_start(deck, turbine, write_turbine_wind(deck, scenario, chosen, None))
    deck.save()
    return Deck(deck.path)


def first_words(file):
    rows = map(str.split, file.path.read_text().splitlines())
    return {row[1]: row[0] for row in rows if len(row) > 1}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_copy_has_our_changes_and_the_original_is_untouched(own_deck, tmp_path, nrel5mw):
    before = contents(own_deck.parent)
    deck = prepare(own_deck, tmp_path / "run", nrel5mw, patch={"ElastoDyn": {"YawDOF": False}})
    assert contents(own_deck.parent) == before
    main, structure = first_words(deck.main), first_words(deck.module("ElastoDyn"))
    assert (main["TMax"], main["DT"], main["DT_Out"]) == ("20000", "0.00625", "0.05")
    assert float(first_words(deck.module("ServoDyn"))["TimGenOf"]) > 20_000
    assert structure["YawDOF"] == "False"
    # Jonkman et al. (2009), table 7-1.
    assert float(structure["RotSpeed"]) == pytest.approx(12.1, abs=0.01)
    assert float(structure["BlPitch(3)"]) == pytest.approx(14.92, abs=0.7)


@pytest.mark.parametrize("name", REFERENCE_DECKS)
def test_reference_decks_are_copied_whole(name, tmp_path):
    deck = copy_deck(name, tmp_path, OpenFastSettings())
    aero = deck.module("AeroDyn")
    assert {file.parent for file in aero.files("AFNames", aero.integer("NumAFfiles"))} == {tmp_path}
    assert deck.main.number("DT") == REFERENCE_DECKS[name].step


@pytest.mark.parametrize(
    ("name", "waves", "hydro", "wave_model"),
    [("iea15mw", None, 0, 2), ("iea15mw", True, 1, 2), ("iea15mw-semi", False, 1, 0)],
)
def test_without_waves_only_a_floater_keeps_its_water(tmp_path, name, waves, hydro, wave_model):
    deck = copy_deck(name, tmp_path, OpenFastSettings(waves=waves))
    assert deck.main.integer("CompHydro") == hydro
    assert deck.module("SeaState").integer("WaveMod") == wave_model


def test_a_users_copy_of_the_monopile_gets_the_water_lines_of_version_5(tmp_path):
    source = find_deck("iea15mw")
    assert "WvCrntMod" not in Deck(source).module("SeaState")
    deck = copy_deck(source, tmp_path, OpenFastSettings(waves=True))
    sea, hydro = deck.module("SeaState"), deck.module("HydroDyn")
    assert sea.row("WvCrntMod") == sea.row("WaveStMod") + 1
    assert (hydro.integer("NAddDOF"), hydro.integer("HstMod")) == (0, 0)


def test_a_deck_for_version_4_is_patched_too(own_deck, as_version_4, tmp_path, nrel5mw):
    as_version_4(own_deck)
    deck = prepare(own_deck, tmp_path / "run", nrel5mw, step=0.01)
    assert (deck.version, deck.main.number("DT")) == (4, 0.01)
    with pytest.raises(InputError, match="needs OpenFAST 5"):
        prepare(own_deck, tmp_path / "again", nrel5mw, coupling="tight")


def test_a_wind_step_is_written_as_its_corners(tmp_path, nrel5mw):
    wind = WindSettings(kind="step", speed=10, change=3, start=40)
    inflow = prepare("nrel5mw", tmp_path, nrel5mw, wind).module("InflowWind")
    rows = [line.split()[:2] for line in inflow.file("Filename_Uni").read_text().splitlines()[1:]]
    assert [tuple(map(float, row)) for row in rows[:3]] == [(0, 10), (39.975, 10), (40, 13)]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"CompAero": 1}, "line 20, CompAero: set it to 2"),
        ({"CompElast": 3}, "CompElast: set it to 1 or 2"),
        ({"NRotors": 2}, "only one rotor"),
        ({"ServoFile": "gone.dat"}, "éoliennes.*ServoFile: there is no file 'gone.dat'"),
    ],
)
def test_a_deck_we_cannot_run_is_refused_by_its_own_name(own_deck, tmp_path, change, message):
    edit(own_deck, **change)
    with pytest.raises(InputError, match=message):
        copy_deck(own_deck, tmp_path / "run", OpenFastSettings())


@pytest.mark.parametrize(
    ("patch", "meant"),
    [({"ElastoDin": {"a": 1}}, "ElastoDyn"), ({"elastodyn": {"YawDFO": 1}}, "YawDOF")],
)
def test_a_misspelt_patch_gets_a_suggestion(tmp_path, patch, meant):
    with pytest.raises(InputError, match=f"openfast.patch.*Did you mean '{meant}'"):
        copy_deck("nrel5mw", tmp_path, OpenFastSettings(patch=patch))


def test_a_misspelt_deck_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'nrel5mw'"):
        find_deck("nrel5m")
