from pathlib import Path

import pytest

from rtctrl import InputError
from rtctrl.turbine._catalogue import load_turbine, save_turbine

SAMPLE = Path(__file__).parent / "samples" / "turbine-v1.yaml"


def test_version_1_opens_with_its_deck_found_from_the_file():
    turbine = load_turbine(SAMPLE)
    assert turbine.inertia == 6e6 + 100 * 100**2
    assert turbine.rated_generator_torque == pytest.approx(2e6 / 0.95 / 180)
    assert Path(turbine.deck) == SAMPLE.parent.resolve() / "decks" / "small.fst"


def test_version_2_opens_with_its_actuator():
    pitch = load_turbine(SAMPLE.with_name("turbine-v2.yaml")).pitch
    assert (pitch.actuator_feedforward, pitch.actuator_time_constant) == (True, 0.05)
    assert pitch.lag == 0.05


def test_version_3_opens_with_its_side_side_mode():
    tower = load_turbine(SAMPLE.with_name("turbine-v3.yaml")).tower
    assert tower.side_mode == pytest.approx((0.95 * tower.frequency, 0.004))
    older = load_turbine(SAMPLE.with_name("turbine-v2.yaml")).tower
    assert older.side_mode == (older.frequency, older.damping)


def test_a_saved_turbine_reads_back_equal(tmp_path):
    turbine = load_turbine("IEA15MW")
    save_turbine(turbine, tmp_path / "tür bine.yaml")
    assert load_turbine(tmp_path / "tür bine.yaml") == turbine


@pytest.mark.parametrize(
    ("name", "message"),
    [("nrel5", "Did you mean 'nrel5mw'"), ("deck.fst", "rtctrl import"), ("a/b.yaml", "no such")],
)
def test_a_wrong_name_gets_a_remedy(name, message):
    with pytest.raises(InputError, match=message):
        load_turbine(name)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("rotor.radious", 40, "Did you mean 'radius'"),
        ("rotor.hub_radius", 41, "below rotor.radius"),
        ("operation.minimum_speed", 2, "below rated_speed"),
        ("operation.rated_power", 3e6, "at least the rated torque"),
        ("pitch.minimum", 0.55, "beyond pitch.minimum"),
        ("tables.pitch", [0, 0.3, 0.1, 0.6], "rise strictly"),
        ("tables.thrust.2", [1, 2], "4 rows"),
    ],
)
def test_an_impossible_turbine_is_refused(key, value, message):
    with pytest.raises(InputError, match=message):
        load_turbine(SAMPLE, {key: value})


def test_a_later_version_is_named_as_such(tmp_path):
    (tmp_path / "t.yaml").write_text(SAMPLE.read_text().replace("version: 1", "version: 4\nnew: 1"))
    with pytest.raises(InputError, match="Upgrade rtctrl"):
        load_turbine(tmp_path / "t.yaml")
