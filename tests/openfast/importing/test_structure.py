import numpy as np
import pytest

from rtctrl import InputError
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.importing._blade import _POWERS, BladeStructure, read_blade
from rtctrl.openfast.importing._floater import is_floating, read_water
from rtctrl.openfast.importing._subdyn import read_support
from rtctrl.openfast.importing._tower import TowerModel

YOUNG, DIAMETER, WALL = 2e11, 6.0, 0.05
RIGIDITY = YOUNG * np.pi / 64 * (DIAMETER**4 - (DIAMETER - 2 * WALL) ** 4)


def frame(folder, joints, members, kind="1c", base="1 1 1 1 1 1"):
    """A SubDyn file with only the tables that we read; the last joint carries the tower."""
    tables = {
        "NJoints": [f"{n} {x} {y} {z} 1" for n, (x, y, z) in enumerate(joints, 1)],
        "NReact": [f"{n} {base}" for n, joint in enumerate(joints, 1) if joint[2] == -30],
        "NInterf": [f"{len(joints)} 1 1 1 1 1 1"],
        "NMembers": [f"{n} {a} {b} 1 1 {kind}" for n, (a, b) in enumerate(members, 1)],
        "NPropSets": [f"1 {YOUNG} 8e10 7800 {DIAMETER} {WALL}"],
        "NCmass": [],
    }
    lines = ["1 FEMMod"]
    for label, rows in tables.items():
        lines += [f"{len(rows)} {label}", "names", "units", *rows]
    (folder / "frame.dat").write_text("\n".join(lines))
    return InputFile(folder / "frame.dat")


@pytest.mark.parametrize("kind", ["1", "1c"], ids=["version 4", "version 5"])
def test_a_pile_yields_as_a_cantilever(tmp_path, kind):
    pile = frame(tmp_path, [(0, 0, -30), (0, 0, -5), (0, 0, 10)], [(1, 2), (3, 2)], kind)
    expected = np.array([[40**3 / 3, 40**2 / 2], [40**2 / 2, 40]]) / RIGIDITY
    assert np.linalg.inv(read_support(pile, 10.0).stiffness) == pytest.approx(expected)
    lever = np.array([[1, 5], [0, 1]])
    assert np.linalg.inv(read_support(pile, 15.0).stiffness) == pytest.approx(
        lever @ expected @ lever.T
    )


def test_a_soil_spring_adds_its_give(tmp_path):
    (tmp_path / "soil.dat").write_text("1e11 Ktyty\n")
    pile = frame(tmp_path, [(0, 0, -30), (0, 0, 10)], [(1, 2)], base='1 1 1 1 0 1 "soil.dat"')
    give = np.linalg.inv(read_support(pile, 10.0).stiffness)
    assert give[1, 1] == pytest.approx(40 / RIGIDITY + 1e-11, rel=1e-9, abs=0)


def test_a_tripod_is_as_stiff_whichever_way_it_is_turned(tmp_path):
    def tripod(turn):
        angles = turn + np.radians([0, 120, 240])
        feet = [(20 * np.cos(angle), 20 * np.sin(angle), -30) for angle in angles]
        return read_support(frame(tmp_path, [*feet, (0, 0, 10)], [(1, 4), (2, 4), (3, 4)]), 10.0)

    assert tripod(0.0).stiffness == pytest.approx(tripod(0.7).stiffness)


@pytest.mark.parametrize(
    ("members", "kind", "message"),
    [
        ([(1, 2)], "2", "--tower-hz"),
        ([(1, 9)], "1", "number 9"),
        ([(1, 3)], "1", "held by no beam"),
    ],
)
def test_a_frame_that_cannot_be_solved_is_refused(tmp_path, members, kind, message):
    with pytest.raises(InputError, match=message):
        read_support(frame(tmp_path, [(0, 0, -30), (0, 0, 0), (0, 0, 10)], members, kind), 10.0)


def test_a_uniform_blade_has_the_textbook_modes():
    """3.516 at rest, and 4.797 at a speed of 3, in units of sqrt(EI / m L^4)."""
    ends = np.array([0.0, 1.0])
    unit = np.array([np.eye(6)] * 2)
    blade = BladeStructure(1, 0, 200, ends, ends**0, 0 * ends, ends, unit, _POWERS, _POWERS, 0)
    assert blade.flap_mode(0).frequency == pytest.approx(3.516, rel=1e-3)
    assert blade.flap_mode(3).frequency == pytest.approx(4.797, rel=1e-3)
    assert blade.edge_mode(3).frequency == pytest.approx(np.sqrt(4.797**2 - 9), rel=1e-3)


def test_beamdyn_and_elastodyn_files_describe_the_same_blade(reference):
    deck = reference("iea15mw")
    modal = read_blade(deck).describe(0.79)
    deck.main.set(CompElast=2)
    beam = read_blade(deck).describe(0.79)
    for key in ("mass", "second_moment", "flap_frequency", "edge_frequency"):
        assert beam[key] == pytest.approx(modal[key], rel=0.05)


def test_the_monopile_lowers_the_tower_mode_as_it_does_in_openfast(reference):
    deck = reference("iea15mw")
    model = TowerModel(deck, read_blade(deck), 3.5e8)
    assert not is_floating(deck)
    assert model.mode(read_support(deck.module("SubDyn"), 15.0), 0)[0] == pytest.approx(
        1.1, rel=0.03
    )
    assert model.mode(None, 0)[0] > 1.4


def test_the_semi_submersible_has_the_modes_that_rosco_is_tuned_for(reference):
    deck = reference("iea15mw-semi")
    model = TowerModel(deck, read_blade(deck), 3.5e8)
    assert is_floating(deck)
    assert model.mode(read_water(deck, slow=True), 1)[0] == pytest.approx(0.213, rel=0.04)
    assert model.mode(read_water(deck, slow=False), 2)[0] == pytest.approx(3.355, rel=0.05)


def test_a_tower_that_buckles_is_refused(reference):
    deck = reference("nrel5mw")
    deck.module("ElastoDyn").set(NacMass=2.4e8)
    with pytest.raises(InputError, match="own weight"):
        TowerModel(deck, read_blade(deck), 4e7).mode(None, 0)
