import numpy as np
import pytest

from rtctrl._errors import InputError
from rtctrl.openfast._reference import find_deck
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.fastfarm._grid import plan_grid
from rtctrl.openfast.fastfarm._main_file import farm_input
from rtctrl.scenario._scenario import Scenario, Site
from rtctrl.scenario._settings import WindSettings

NORTH_TO_SOUTH = [(0, 0), (0, -630), (0, -1260)]


@pytest.fixture
def plan(nrel5mw):
    def make(speed=12.0, direction=0.0, period=1.0, decks=("nrel5mw",) * 3, **settings):
        sites = tuple(Site(nrel5mw, None, x, y) for x, y in NORTH_TO_SOUTH)
        scenario = Scenario(sites, WindSettings(speed=speed, direction=direction))
        opened = [Deck(find_deck(name)) for name in decks]
        return plan_grid(scenario, opened, OpenFastSettings(**settings), period)

    return make


@pytest.mark.parametrize("speed", [5.0, 12.0, 25.0])
@pytest.mark.parametrize("period", [0.5, 1.0, 5.0])
def test_grids_and_steps_keep_to_the_guidance(plan, speed, period):
    grid, diameter = plan(speed, period=period), 126.0
    assert grid.low_step <= 1.9 * diameter / (10 * speed)
    assert grid.low.spacing[0] <= 1.9 * diameter * speed / 150 + 1e-3
    assert grid.high_step <= grid.wind_step <= 1 / (2 * 1.6)  # the drivetrain mode, Hz
    assert grid.high.spacing[0] <= 4.652
    assert grid.low.origin[1] <= -3 * diameter
    assert (grid.high.counts[1] - 1) * grid.high.spacing[1] >= 1.1 * diameter
    assert (grid.high.counts[2] - 1) * grid.high.spacing[2] >= 90 + 0.55 * diameter
    for ratio in (period / grid.low_step, grid.low_step / grid.high_step, grid.low_step / 0.00625):
        assert ratio == pytest.approx(round(ratio))


@pytest.mark.parametrize(
    ("direction", "positions"),
    [
        (0, [(0, 0), (630, 0), (1260, 0)]),
        (180, [(1260, 0), (630, 0), (0, 0)]),
        (270, [(0, 630), (0, 0), (0, -630)]),  # facing east, north is to the left
    ],
)
def test_the_layout_is_turned_into_the_wind(plan, direction, positions):
    assert plan(direction=direction).positions == pytest.approx(np.array(positions))


def test_mixed_turbines_get_room_for_the_largest_and_a_step_for_all(plan):
    grid = plan(decks=("nrel5mw", "iea15mw", "nrel5mw"), period=5.0)
    assert (grid.high.counts[2] - 1) * grid.high.spacing[2] > 150 + 121
    assert grid.low_step == 1.25  # the longest under 2 s that 0.00625 s and 0.005 s divide


def test_a_period_between_steps_is_refused(plan):
    with pytest.raises(InputError, match=r"farm\.period: give a whole multiple"):
        plan(period=1.001)


def test_a_short_step_does_not_cut_the_wake_short(plan, tmp_path):
    path = tmp_path / "farm.fstf"
    path.write_text(farm_input(plan(6.0, period=0.5), ["a.fst"] * 3, "i.dat", True, (5, 0)))
    farm = InputFile(path)
    planes = 15 * (farm.number("NumDFull") + farm.number("NumDBuff")) / 1.9  # FAST_Farm_Subs.f90
    assert planes * 0.5 * 6.0 * (1 - 1 / 6) > 1260


@pytest.mark.parametrize(
    ("version", "labels"),
    [((4, 0), {"UseSC", "NumPlanes"}), ((4, 2), {"NumPlanes"}), ((5, 0), {"DirStartIndex"})],
)
def test_each_version_gets_its_own_lines(plan, version, labels):
    words = set(farm_input(plan(), ["a.fst"] * 3, "i.dat", True, version).split())
    assert words & {"UseSC", "NumPlanes", "DirStartIndex"} == labels
