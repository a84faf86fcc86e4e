import numpy as np
import pytest

from rtctrl._errors import InputError
from rtctrl.farm._dispatcher import Dispatcher
from rtctrl.farm._load_table import LoadTable
from rtctrl.farm._settings import FarmSettings

FULL = [5e6] * 3


def table(load, absolute):
    """Every part's DEL is `load(turbulence, output)`, at any wind."""
    winds, turbulence, outputs = (
        np.array([4.0, 25.0]),
        np.linspace(0, 0.4, 9),
        np.linspace(0, 1, 21),
    )
    _, intensity, output = np.meshgrid(winds, turbulence, outputs, indexing="ij")
    loads = load(intensity, output)[..., None] * [1e7, 5e6, 5e5]
    return LoadTable(absolute, winds, turbulence, outputs, loads, np.array([90.0, 14.0, 0.84]))


@pytest.fixture
def control(make_farm):
    def make(load, direction=90, demand=None, **options):
        loads = table(load, "reserve" not in (demand or {}))
        farm = make_farm(spacing=3, direction=direction, load_table=lambda _: loads)
        keys = demand or {"power": 12e6}
        return Dispatcher(FarmSettings(strategy="load-aware", options=options, **keys), farm)

    return make


def test_worn_turbines_are_spared_as_the_optimum_says(control, simulate_case):
    # Damage is the sum of w P^4, which for a fixed sum is least with P ~ w^(-1/3).
    dispatcher = control(lambda _, output: output, fatigue=[2, 1, 1], blade=0, shaft=0)
    shares = np.array([2.0, 1.0, 1.0]) ** (-1 / 3)
    power = simulate_case(dispatcher, FULL, 900, wind=18.0)[-1]
    assert power == pytest.approx(12e6 * shares / shares.sum(), rel=0.04)


def test_the_turbine_whose_wake_hits_nobody_makes_most(control, simulate_case):
    dispatcher = control(lambda turbulence, _: turbulence + 0.01, direction=0)
    power = simulate_case(dispatcher, FULL, 600, wind=18.0)[-1]
    assert power.sum() == pytest.approx(12e6, rel=1e-3)
    assert power[2] == pytest.approx(5e6, rel=0.02)


def test_headroom_keeps_a_waked_turbine_below_its_mean_available_power(control, simulate_case):
    def last(headroom):
        dispatcher = control(lambda turbulence, _: turbulence + 0.01, 0, headroom=headroom)
        return simulate_case(dispatcher, FULL, 600, wind=14.0)[-1, 2]

    assert last(1.5) < last(0.0) - 0.3e6


def test_power_moves_to_steady_the_thrust_unless_the_shaft_forbids(
    control, make_farm, simulate_case
):
    wakes = make_farm(direction=90).wakes

    def thrust_deviation(**weights):
        def wind(time):
            return 8.5 + 0.6 * np.sin(2 * np.pi * (time / 120 + np.arange(3) / 3))

        def available(time):
            return wakes.available_power(wind(time))

        dispatcher = control(lambda t, _: t + 0.1, demand={"reserve": 0.15}, **weights)
        powers = simulate_case(dispatcher, available, 600, wind=wind)
        flow = wakes.solve([wind(time)[0] for time in range(361, 601)], limit=powers[360:, :1])
        return (flow.thrust_coefficient * flow.wind**2)[:, 0].std(), powers[360:, 0].std()

    for_tower, for_shaft = thrust_deviation(shaft=0), thrust_deviation(tower=0, blade=0, shaft=1)
    assert for_tower[0] < 0.7 * for_shaft[0]
    assert for_shaft[1] < for_tower[1]


def test_the_change_penalty_spreads_making_up_for_a_lull(control, simulate_case):
    def first_answer(penalty):
        dispatcher = control(lambda _, output: output, change_penalty=penalty, tower=0, blade=0)
        lull = lambda time: FULL if time < 200 else [5e6, 5e6, 3e6]  # noqa: E731
        return simulate_case(dispatcher, lull, 201, wind=18.0)[-1, :2].sum() - 8e6

    assert first_answer(0) > 0.9e6
    assert first_answer(9) < 0.4e6


@pytest.mark.parametrize("wind", [0.0, 3.5, 8.0, 30.0])
@pytest.mark.parametrize("demand", [{"power": 0.0}, {"reserve": 1.0}, {"power": 4e6}])
def test_odd_winds_and_demands_give_finite_set_points(control, simulate_case, wind, demand):
    dispatcher = control(lambda t, output: t + output, 0, demand)
    powers = simulate_case(
        dispatcher, [3e6] * 3, 20, wind=wind, present=np.array([True, False, True])
    )
    assert powers[-1, [0, 2]].sum() == pytest.approx(demand.get("power", 0.0), abs=1e5)


def test_fatigue_needs_a_value_for_each_turbine(control):
    with pytest.raises(InputError, match="give 3 values"):
        control(lambda _, output: output, fatigue=[1, 2])
