from pathlib import Path

import numpy as np
import pytest

from rtctrl import InputError
from rtctrl.core._codes import FLAG_AVAILABLE
from rtctrl.farm._dispatcher import Dispatcher
from rtctrl.farm._settings import FarmSettings
from rtctrl.farm._snapshot import Snapshot
from rtctrl.farm.strategies.balance._exposure import POWER, TURBULENCE, WIND, steady_state
from rtctrl.farm.strategies.balance._prices import best_outputs
from rtctrl.farm.strategies.balance._strategy import Balance

SAMPLE = Path(__file__).parent / "samples" / "fatigue-v1.json"


def state_of(farm, wind, output):
    return steady_state(farm.wakes.geometry, farm.wakes.tables, wind, 0.05, np.array(output))


def test_the_flow_is_the_wake_models_with_zhaos_turbulence(grid):
    farm, output = grid(3), [1.0, 0.6, 1.0]
    state, flow = state_of(farm, 8.0, output), farm.wakes.solve(8.0, output)
    assert state[WIND] == pytest.approx(flow.wind)
    assert state[POWER] == pytest.approx(flow.power)
    assert state[TURBULENCE, :2] == pytest.approx([0.05, np.hypot(0.05, np.sqrt(1.2 * 0.8) / 7)])


def test_version_1_opens_and_gives_all_three_definitions(grid):
    """The sample is a whole life of 25 years, at half and at a quarter of rated power."""
    ledger = Balance(grid(2), start_from=SAMPLE).ledger
    assert ledger.terms() == pytest.approx(np.array([[0.15, 0.075], [0.3, 0.6], [0.5, 0.25]]))
    assert ledger.coefficient() == pytest.approx([0.95, 0.925])
    assert ledger.power_fatigue() == pytest.approx([0.5, 0.25])
    assert ledger.equivalent_load() == pytest.approx([2e4, 1e4])
    repaired = Balance(grid(2), start_from=SAMPLE, recovery=0.25).ledger
    assert repaired.coefficient() == pytest.approx([0.76, 0.74])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("560.0", "600.0", "T1 in another place"),
        ("[0.01, -0.01]", "[0.01]", "2 turbines"),
        ("null}", "", "not a whole fatigue file"),
        ('"version": 1', '"version": 2', "Upgrade"),
        ("39447000.0", "NaN", "integrals"),
    ],
)
def test_a_wrong_fatigue_file_is_refused(grid, tmp_path, old, new, message):
    (tmp_path / "f.json").write_text(SAMPLE.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        Balance(grid(2), ledger=tmp_path / "f.json")


@pytest.mark.parametrize("seed", range(8))
def test_the_chosen_output_is_as_cheap_as_a_search_finds(grid, seed):
    farm, random = grid(2), np.random.default_rng(seed)
    wind, price = random.uniform(5, 15), random.uniform(-1, 1) * np.array([1, -1])
    costs = np.array([[300.0], [1.2e7], [1.0]]) * price - [[0], [0], [1]]

    def cost(output):
        state = state_of(farm, wind, output)
        return np.sum(costs * [state[WIND] ** 3, state[TURBULENCE], state[POWER]])

    free = state_of(farm, wind, [1.0, 1.0])
    chosen = best_outputs(farm.wakes.geometry, farm.wakes.tables, (wind, 0.05), free, costs, 1.0)
    searched = min(cost([output, 1.0]) for output in np.linspace(0, 1, 101))
    assert cost(chosen) <= searched + 0.01 * free[POWER].sum()


def simulate_case(farm, periods, **settings):
    """The real dispatcher on a farm that follows at once; returns it and each period's power."""
    dispatcher = Dispatcher(FarmSettings(strategy="balance", period=10, **settings), farm)
    output, powers = np.ones(len(farm)), []
    for period in range(periods):
        flow = farm.wakes.solve(9.0, output)
        thrust = flow.thrust_coefficient * 0.5 * 1.225 * np.pi * 40**2 * flow.wind**2
        reports = (flow.power, flow.available_power, flow.wind, thrust)
        flags = np.full(len(farm), FLAG_AVAILABLE)
        answer = dispatcher.update(Snapshot(10.0 * (period + 1), flags > 0, *reports, flags))
        output = 1 + answer.power / flow.available_power
        powers.append(flow.power)
    return dispatcher.strategy.ledger, np.array(powers)


def test_on_reports_it_narrows_the_spread_within_the_budget(grid):
    idle, free = simulate_case(grid(4), 300, options={"budget": 0})
    ledger, powers = simulate_case(grid(4), 300, options={"budget": 0.02})
    assert ledger.coefficient().std() < 0.9 * idle.coefficient().std()
    assert 0.005 < 1 - powers.sum() / free.sum() <= 0.021


def test_a_demand_is_met_mostly_by_the_most_worn(grid):
    _, powers = simulate_case(grid(2), 60, power=1.2e6, options={"start_from": SAMPLE})
    assert powers[-1].sum() == pytest.approx(1.2e6, rel=0.01)
    assert powers[-1, 0] < powers[-1, 1]


def test_a_restart_loses_nothing(grid, tmp_path):
    options = {"budget": 0, "ledger": tmp_path / "fatigue.json"}
    simulate_case(grid(3), 4, options=options)
    resumed, _ = simulate_case(grid(3), 3, options=options)
    unbroken, _ = simulate_case(grid(3), 7, options={"budget": 0})
    assert np.array_equal(resumed.coefficient(), unbroken.coefficient())
