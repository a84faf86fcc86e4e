import numpy as np
import pytest

from rtctrl._errors import InputError
from rtctrl.farm._dispatcher import Dispatcher
from rtctrl.farm._settings import FarmSettings
from rtctrl.files._settings import validate

FULL = [5e6, 5e6, 5e6]


@pytest.fixture
def control(make_farm):
    return lambda **keys: Dispatcher(FarmSettings(**keys), make_farm(direction=90))


def test_with_no_demand_every_turbine_runs_free(control, simulate_case):
    assert (simulate_case(control(), [5e6, 3e6, 2e6], 5) == [5e6, 3e6, 2e6]).all()


def test_even_shares_the_change_under_a_reserve(control, simulate_case):
    assert simulate_case(control(reserve=0.15), [5e6, 3e6, 2e6], 3)[-1] == pytest.approx(
        [4.5e6, 2.5e6, 1.5e6]
    )


def test_even_shares_the_power_under_a_set_point(control, simulate_case):
    assert simulate_case(control(power=8e6), [5e6, 4e6, 2e6], 3)[-1] == pytest.approx(
        [3e6, 3e6, 2e6]
    )


def test_in_open_loop_nobody_makes_up_for_a_lull(control, simulate_case):
    powers = simulate_case(control(power=9e6, closed_loop=False), [5e6, 4e6, 2e6], 30)
    assert powers[-1] == pytest.approx([3e6, 3e6, 2e6])


@pytest.mark.parametrize("demand", [{"power": 12e6}, {"reserve": 0.2}])
@pytest.mark.parametrize("gain", [0.2, 0.8])
def test_the_pi_removes_an_error_of_the_turbines(control, simulate_case, demand, gain):
    powers = simulate_case(control(**demand, proportional_gain=gain), FULL, 400, obedience=0.7).sum(
        axis=1
    )
    assert powers[1] > 12.8e6
    assert powers[-1] == pytest.approx(12e6, rel=1e-4)


def test_a_long_lull_winds_nothing_up(control, simulate_case):
    powers = simulate_case(
        control(power=12e6), lambda t: [3e6] * 3 if 10 < t < 300 else FULL, 320
    ).sum(axis=1)
    assert powers[200] == 9e6
    assert powers[301:] == pytest.approx(12e6, rel=0.06)


def test_a_demand_that_cannot_be_shed_winds_nothing_up(control, simulate_case):
    dispatcher = control(power=((300, 1e6), (300, 12e6)))
    powers = simulate_case(dispatcher, FULL, 305, accepting=np.array([True, True, False])).sum(
        axis=1
    )
    assert powers[250] == 5e6
    assert powers[302:] == pytest.approx(12e6, rel=0.03)


def test_the_others_take_up_the_share_of_a_missing_turbine(control, simulate_case):
    powers = simulate_case(control(power=9e6), FULL, 5, present=np.array([True, False, True]))
    assert powers[-1, [0, 2]] == pytest.approx(4.5e6)


def test_the_lowest_of_reserve_and_limit_rules(control, simulate_case):
    powers = simulate_case(
        control(reserve=0.1, limit=12e6), lambda t: FULL if t < 100 else [4e6] * 3, 300
    )
    assert powers[[90, -1]].sum(axis=1) == pytest.approx([12e6, 10.8e6], rel=1e-3)


def test_ramps_limit_the_target_both_ways(control, simulate_case):
    table = ((50, 6e6), (50, 14e6))
    powers = simulate_case(control(power=table, ramp_up=1e5, ramp_down=3e5), FULL, 150).sum(axis=1)
    assert np.diff(powers)[:25] == pytest.approx(-3e5)
    assert np.diff(powers)[55:120] == pytest.approx(1e5)
    assert powers[[45, -1]] == pytest.approx([6e6, 14e6])


def test_a_ramp_limit_alone_tames_a_rising_wind(control, simulate_case):
    powers = simulate_case(control(ramp_up=1e5), lambda t: [2e6] * 3 if t < 10 else FULL, 200).sum(
        axis=1
    )
    assert powers[59] == pytest.approx(6e6 + 50 * 1e5, rel=0.01)
    assert powers[-1] == 15e6


def test_droop_follows_its_line_beyond_the_deadband(control, simulate_case):
    support = {"trace": ((10, 50.01), (10, 49.785)), "droop": 0.04}
    powers = simulate_case(control(reserve=0.2, frequency=support), FULL, 20).sum(axis=1)
    assert powers[[5, -1]] == pytest.approx([12e6, 12e6 + 15e6 * (0.2 / 50) / 0.04])


def test_droop_never_draws_on_the_rotors(control, simulate_case):
    assert (
        simulate_case(control(reserve=0.05, frequency={"trace": 49.0}), FULL, 5)[-1].tolist()
        == FULL
    )


def test_a_turbine_that_is_let_go_is_counted_at_its_available_power(control, report):
    dispatcher = control(power=9e6)
    dispatcher.update(report(1.0, [3e6] * 3, FULL))
    sent = dispatcher.update(report(2.0, [3e6] * 3, FULL, accepting=np.arange(3) > 0))
    assert sent.power == pytest.approx([0.0, 2e6, 2e6])


def test_inertia_draws_on_the_rotors_with_priority(control, report):
    dispatcher = control(frequency={"trace": ((0, 50), (10, 49)), "droop": None, "inertia": 5})
    sent = dispatcher.update(report(5.0, FULL, FULL))
    assert sent.power.sum() == pytest.approx(2 * 5 * 15e6 * 0.1 / 50)
    assert sent.priority.all()
    assert not sent.absolute.any()


def test_frequency_support_never_passes_a_limit(control, simulate_case):
    assert simulate_case(control(limit=12e6, frequency={"trace": 49.0}), FULL, 5)[
        -1
    ] == pytest.approx(4e6)


def test_a_schedule_is_read_in_the_units_of_its_header(tmp_path):
    (tmp_path / "p.csv").write_text("Time (min);Power (MW);Note\n0;12,5;start\n1;10;\n")
    assert FarmSettings(power="p.csv").anchored(tmp_path).power == ((0, 12.5e6), (60, 10e6))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"reserve": 10}, "farm.reserve: .*as a fraction"),
        ({"power": [[5, 1e6], [2, 1e6]]}, "time goes back"),
        ({"power": "12 MW"}, "neither a number nor a file"),
        ({"strategy": "inteligent"}, "Did you mean 'intelligent'"),
        ({"proportional_gain": 0.8, "period": 10}, "unstable"),
    ],
)
def test_mistakes_are_named(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        validate(FarmSettings, keys, "case", "farm").anchored(tmp_path)
