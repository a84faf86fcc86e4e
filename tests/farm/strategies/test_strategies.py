import itertools
import sys

import numpy as np
import pytest

import rtctrl
from rtctrl._errors import InputError, RunError
from rtctrl.farm._curves import OUTPUTS, WINDS
from rtctrl.farm._dispatcher import Dispatcher
from rtctrl.farm._settings import FarmSettings
from rtctrl.farm.strategies._added_turbulence import AddedTurbulence
from rtctrl.farm.strategies._allocation import fill, minimising
from rtctrl.farm.strategies._intelligent import baseline
from rtctrl.farm.strategies._planning import finish

PAPERS = ["even", "intelligent", "turbulence-static", "turbulence-dynamic"]


@pytest.mark.parametrize("seed", range(20))
def test_filling_meets_the_total_within_bounds(seed):
    random = np.random.default_rng(seed)
    base, weights, low, room = random.uniform(0.01, 1, (4, 7))
    total = low.sum() + random.uniform() * room.sum()
    values = fill(total, base, weights, low, low + room)
    assert np.clip(values, low, low + room).sum() == pytest.approx(total)
    assert np.ptp((values - base) / weights) < 1e-9


@pytest.mark.parametrize("strategy", [*PAPERS, "rear-first"])
@pytest.mark.parametrize("demand", [{"power": 10e6}, {"reserve": 0.2}])
def test_any_strategy_mixes_with_any_demand(make_farm, simulate_case, strategy, demand):
    settings = FarmSettings(strategy=strategy, estimator="turbines", **demand)
    powers = simulate_case(
        Dispatcher(settings, make_farm()), [5e6, 4e6, 3.5e6], 400, wind=[13, 10.6, 10.1]
    )
    assert powers[-1].sum() == pytest.approx(10e6, rel=2e-3)


@pytest.mark.parametrize("strategy", PAPERS)
def test_a_turbine_that_takes_no_part_is_left_alone(make_farm, report, strategy):
    dispatcher = Dispatcher(FarmSettings(strategy=strategy, power=9e6), make_farm())
    sent = dispatcher.update(report(1.0, [5e6] * 3, [5e6] * 3, accepting=np.arange(3) != 1))
    assert (sent.power[1], sent.absolute[1]) == (0.0, False)
    nobody = dispatcher.update(report(2.0, [5e6] * 3, [5e6] * 3, present=False))
    assert not nobody.power.any()


def test_the_baseline_follows_a_contour_of_thrust(make_farm):
    curves = make_farm().curves[0]
    cut = baseline(curves, 0.7)
    thrust = np.array(
        [np.interp(1 - c, OUTPUTS, row) for c, row in zip(cut, curves.thrust, strict=True)]
    )
    assert thrust[cut > 0] == pytest.approx(0.7 * curves.thrust.max(), rel=1e-3)
    assert cut[np.isin(WINDS, [6, 11, 20])].astype(bool).tolist() == [False, True, False]


def test_beyond_the_baseline_the_change_goes_by_wind_squared(make_farm, simulate_case):
    dispatcher = Dispatcher(
        FarmSettings(strategy="intelligent", reserve=0.1), make_farm(direction=90)
    )
    wind = np.array([18.0, 20.0, 24.0])
    change = 5e6 - simulate_case(dispatcher, [5e6] * 3, 3, wind=wind)[-1]
    assert change == pytest.approx(1.5e6 * wind**2 / (wind**2).sum())


def test_the_gradient_is_that_of_the_objective(make_farm):
    model, wind = AddedTurbulence(make_farm(spacing=3)), np.full(3, 15.0)
    caused = model.caused(np.full((3, 1), 4e6) + np.array([-1e3, 1e3]), wind)
    gradient = model.gradient(np.full(3, 4e6), wind)
    assert gradient == pytest.approx(np.diff(caused)[:, 0] / 2e3, rel=1e-5)
    assert gradient == pytest.approx([1.404e-8, 1.404e-8, 0.0], rel=2e-3)


@pytest.mark.parametrize(("spacing", "reduction"), [(3, 0.079), (5, 0.083), (10, 0.085)])
def test_the_static_optimum_escapes_the_saddle(make_farm, simulate_case, spacing, reduction):
    farm = make_farm(spacing=spacing)
    dispatcher = Dispatcher(FarmSettings(strategy="turbulence-static", power=12e6), farm)
    power = simulate_case(dispatcher, [5e6] * 3, 3, wind=15.0)[-1]
    assert sorted(power) == pytest.approx([2e6, 5e6, 5e6], abs=1e4)
    ours, even = AddedTurbulence(farm).caused(np.c_[power, [4e6] * 3], np.full(3, 15.0)).sum(axis=0)
    assert 1 - ours / even == pytest.approx(reduction, abs=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_the_optimum_is_as_good_as_a_grid_search(make_farm, seed):
    random = np.random.default_rng(seed)
    model, wind = AddedTurbulence(make_farm(rows=4, spacing=4)), random.uniform(12, 18, 4)
    least, most, total = np.full(4, 1e6), np.full(4, 5e6), 2e5 * random.integers(30, 90)
    free = np.array(list(itertools.product(np.linspace(1e6, 5e6, 21), repeat=3))).T
    grid = np.vstack([free, total - free.sum(axis=0)])
    best = model.caused(grid[:, (grid[3] >= 1e6) & (grid[3] <= 5e6)], wind).sum(axis=0).min()
    found = finish(minimising(lambda power: model.caused(power, wind), total, least, most))
    assert found.sum() == pytest.approx(total)
    assert model.caused(found[:, None], wind).sum() <= 1.002 * best


@pytest.mark.parametrize("period", [1.0, 5.0, 10.0])
def test_the_gradient_law_settles_with_a_hundred_turbines(make_farm, simulate_case, period):
    settings = FarmSettings(strategy="turbulence-dynamic", power=400e6, period=period)
    powers = simulate_case(Dispatcher(settings, make_farm(10, 10)), [5e6] * 100, 1000, wind=15.0)
    assert powers[-20:].sum(axis=1) == pytest.approx(400e6, rel=2e-3)
    assert powers[-1, 9] > powers[-1, 0] + 0.5e6


def test_the_penalty_shortens_the_steps_of_the_gradient_law(make_farm, simulate_case):
    def first_step(penalty):
        options = {"change_penalty": penalty}
        settings = FarmSettings(strategy="turbulence-dynamic", power=12e6, options=options)
        return simulate_case(Dispatcher(settings, make_farm()), [5e6] * 3, 2)[-1, 0] - 4e6

    assert first_step(0.0) < -1e3
    assert first_step(3.0) == pytest.approx(first_step(0.0) / 4)


OWN = """
from rtctrl.farm import Strategy

class Own(Strategy):
    def __init__(self, farm, spared: int = 0):
        super().__init__(farm)
        self.spared = spared

    def share(self, snapshot, demand):
        weights = snapshot.present.astype(float)
        weights[self.spared] = 0
        return demand.share_change(weights)

class Wrong(Strategy):
    def share(self, snapshot, demand):
        return [1, 2, 3]
"""


@pytest.fixture
def own(tmp_path, make_farm):
    (tmp_path / "own.py").write_text(OWN)

    def make(name, **options):
        settings = FarmSettings(strategy=name, power=13e6, options=options).anchored(tmp_path)
        return Dispatcher(settings, make_farm())

    return make


def test_a_users_class_is_found_and_given_its_options(own, simulate_case):
    assert simulate_case(own("own.py:Own", spared=2), [5e6] * 3, 2)[-1] == pytest.approx(
        [4e6, 4e6, 5e6]
    )


def test_a_users_file_imports_its_neighbours(own, simulate_case, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "site_rules.py").write_text("SPARED = 1")
    (tmp_path / "local.py").write_text(
        "import site_rules" + OWN.replace("= 0)", "= site_rules.SPARED)")
    )
    assert simulate_case(own("local.py:Own"), [5e6] * 3, 2)[-1] == pytest.approx([4e6, 5e6, 4e6])


def test_a_users_mistakes_are_named(own, simulate_case):
    with pytest.raises(InputError, match=r"farm.options.spard: unknown key. Did you mean 'spared'"):
        own("own.py:Own", spard=2)
    with pytest.raises(InputError, match="Did you mean 'Own'"):
        own("own.py:Owm")
    with pytest.raises(RunError, match=r"at 1 s \(.*own.py, line 11\): IndexError"):
        simulate_case(own("own.py:Own", spared=7), [5e6] * 3, 1)
    with pytest.raises(RunError, match="must return SetPoints"):
        simulate_case(own("own.py:Wrong"), [5e6] * 3, 1)


def test_options_under_a_strategys_name_are_for_it_alone(make_farm):
    options = {"intelligent": {"contour": 2.0}}
    Dispatcher(FarmSettings(strategy="even", options=options), make_farm())
    with pytest.raises(InputError, match=r"farm.options.contour: is 2.0"):
        Dispatcher(FarmSettings(strategy="intelligent", options=options), make_farm())


def test_options_that_are_paths_start_at_the_case_file(tmp_path):
    options = {"ledger": "wear.json", "mode": "paper"}
    anchored = FarmSettings(strategy="balance", options=options).anchored(tmp_path)
    assert anchored.options == {"ledger": str(tmp_path / "wear.json"), "mode": "paper"}


@pytest.mark.parametrize(("direction", "order"), [(0, [0, 1, 2]), (180, [2, 1, 0])])
def test_the_rear_gives_up_its_power_first(make_farm, simulate_case, direction, order):
    def powers(reserve):
        settings = FarmSettings(strategy="rear-first", estimator="turbines", reserve=reserve)
        dispatcher = Dispatcher(settings, make_farm(direction=direction))
        return simulate_case(dispatcher, [4e6] * 3, 50)[-1, order]

    assert powers(0.2) == pytest.approx([4e6, 4e6, 1.6e6], rel=2e-3)
    front, middle, rear = powers(0.5)
    assert front > middle > rear == pytest.approx(0, abs=1e3)


@pytest.mark.parametrize("wakes", ["frandsen", "park"])
def test_a_reserve_at_the_rear_is_held_in_wakes_that_the_dispatcher_does_not_know(tmp_path, wakes):
    def power(strategy):
        settings = {"farm.strategy": strategy, "farm.power": None, "farm.reserve": 0.1}
        settings |= {"wakes.model": wakes, "wind.speed": 9.5, "layout.spacing": 6}
        settings |= {"transient": 240, "output.report": False}
        return rtctrl.run("row3", tmp_path / strategy, settings=settings).summary["metrics"][
            "power"
        ]

    assert power("rear-first") / power("none") == pytest.approx(0.9, abs=0.01)
