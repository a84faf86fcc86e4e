import shutil

import numpy as np
import pytest

import rtctrl
from rtctrl import InputError
from rtctrl.cli._main import main
from rtctrl.openfast.importing._turbine import import_turbine
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine


@pytest.fixture
def own_deck(reference, tmp_path):
    """A user's copy of the NREL 5 MW deck, with no ROSCO file and no rotor tables."""
    source = reference("nrel5mw").path
    ignore = shutil.ignore_patterns("DISCON.IN", "Cp_Ct_Cq*")
    return shutil.copytree(source.parent, tmp_path / "mon éolienne", ignore=ignore) / source.name


def test_the_built_in_turbine_is_what_the_importer_makes(reference):
    built_in = load_turbine("nrel5mw")
    published = {"operation.peak_shaving": 0.8, "pitch.actuator_frequency": 6.2832}
    made = import_turbine(reference("nrel5mw").path, published, find_tables=False).turbine
    for name in ("operation", "rotor", "drivetrain", "tower", "pitch"):
        for key, value in getattr(made, name):
            assert value == pytest.approx(getattr(getattr(built_in, name), key)), key
    assert np.allclose(made.tables.torque, built_in.tables.torque, rtol=1e-3, atol=1e-5)


def test_a_rosco_user_moves_over_in_one_call(reference, tmp_path):
    imported = rtctrl.import_deck(reference("nrel2p8").path, tmp_path / "out")
    turbine = load_turbine(imported.turbine)
    assert turbine.inertia == pytest.approx(66_347_470, rel=1e-4)  # WE_Jtot in its DISCON.IN
    assert any("Cp_Ct_Cq" in note for note in imported.notes)
    assert controller_parameters(turbine, imported.controller).generator_rated_power == 2.8e6
    with pytest.raises(InputError, match="already exists"):
        rtctrl.import_deck("nrel2p8", tmp_path / "out")
    (notes := tmp_path / "out" / "notes.txt").write_text("mine")
    rtctrl.import_deck("nrel2p8", notes.parent, settings={"name": "again"}, overwrite=True)
    assert (load_turbine(imported.turbine).name, notes.read_text()) == ("again", "mine")


def test_flags_rate_a_version_4_deck(own_deck, as_version_4, tmp_path, capsys):
    as_version_4(own_deck)
    flags = [
        "--rated-power",
        "5e6",
        "--rated-rpm",
        "12.1",
        "--pitch-rate",
        "8",
        "--tower-hz",
        "0.3",
    ]
    with pytest.raises(SystemExit) as ended:
        main(["import", str(own_deck), "--out", str(tmp_path / "out"), *flags])
    assert not ended.value.code
    assert "Assumed operation.minimum_speed" in capsys.readouterr().out
    turbine = load_turbine(tmp_path / "out" / "turbine.yaml")
    assert turbine.rated_generator_torque == pytest.approx(43_093.55, rel=1e-4)
    assert turbine.pitch.max_rate == pytest.approx(np.radians(8))
    assert turbine.tower.frequency == pytest.approx(0.6 * np.pi)
    assert abs(np.degrees(turbine.pitch.minimum)) <= 1
    assert turbine.deck == str(own_deck.resolve())


RATED = {"operation.rated_power": 5e6, "operation.rated_speed": 1.267}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "--rated-power and --rated-rpm"),
        (RATED | {"operation.rated_power": "much"}, "number above 0"),
        (RATED | {"operation.rated_power": 5000}, "in W"),
        (RATED | {"operation.rated_speed": 122.9}, "rotor's"),
        (RATED | {"operation.cutout": 20}, "Did you mean 'cut_out'"),
    ],
)
def test_a_missing_or_impossible_rating_is_refused(own_deck, given, message):
    with pytest.raises(InputError, match=message):
        import_turbine(own_deck, given)


@pytest.mark.parametrize(
    "name", ["*_AeroDyn_blade.dat", "*MW_Blade.dat", "*_Tower.dat", "Airfoils/DU21_A17.dat"]
)
def test_a_cut_off_file_is_named(own_deck, name):
    (file,) = own_deck.parent.glob(name)
    lines = file.read_text().splitlines()
    file.write_text("\n".join(lines[: len(lines) // 2]))
    with pytest.raises(InputError, match=file.name):
        import_turbine(own_deck, RATED)
