"""The estimator on the reports of a steady farm, whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest

from rtctrl.farm._steady_wakes import SteadyWakes
from rtctrl.farm.estimation._estimator import FarmEstimator
from rtctrl.farm.estimation._same_air import SameAir
from rtctrl.wakes._catalogue import MODELS, WakeParameters


def true_wakes(farm, parameters, direction=None):
    direction = farm.wind_direction if direction is None else np.radians(direction)
    return SteadyWakes(
        farm.positions, farm.curves, direction, parameters, farm.turbulence_intensity
    )


@pytest.fixture
def feed(report):
    """Gives the last estimate. `vanes` are in deg, and `gusts` is the deviation of the winds."""

    def run(estimator, farm, flow, seconds, vanes=None, present=True, gusts=0.0):
        random, count = np.random.default_rng(1), len(farm)
        for time in np.arange(1, seconds / farm.period) * farm.period:
            wind = flow.wind * (1 + gusts * random.standard_normal(count))
            seen = report(time, flow.power, flow.available_power, wind, present)
            if vanes is not None:
                bearings = np.radians(np.broadcast_to(vanes, count))
                seen = seen.with_bearings(np.full(count, np.median(bearings)), bearings)
            estimate = estimator.update(seen, np.zeros(count, bool))
        return estimate

    return run


@pytest.mark.parametrize("fixed", [None, "frandsen"])
def test_without_curtailment_it_is_the_available_power(make_farm, report, fixed):
    estimator, random = FarmEstimator(make_farm(4, 2), fixed), np.random.default_rng(1)
    for time in range(1, 200):
        power, wind = random.uniform(1e6, 5e6, 8), random.uniform(7, 14, 8)
        estimate = estimator.update(report(time, power, power, wind), np.zeros(8, bool))
        assert estimate == pytest.approx(power.sum())


@pytest.mark.parametrize("period", [0.25, 1.0, 30.0])
@pytest.mark.parametrize("model", MODELS)
def test_it_sees_through_the_weaker_wakes_of_a_curtailed_farm(make_farm, feed, model, period):
    farm = make_farm(4, 2, direction=4, period=period, wake_model=model)
    free, curtailed = farm.wakes.solve(9.0), farm.wakes.solve(9.0, 0.8)
    estimate = feed(FarmEstimator(farm, model), farm, curtailed, 900)
    assert curtailed.available_power.sum() > 1.04 * free.power.sum()
    assert estimate == pytest.approx(free.power.sum(), rel=1e-3)


def test_a_weaker_wake_counts_only_once_it_has_arrived(make_farm, report):
    farm = make_farm(2, spacing=7)
    free, estimator = farm.wakes.solve(9.0), FarmEstimator(farm, "gaussian")
    state, nobody = (free.power * [0.5, 1.0], free.available_power, free.wind), np.zeros(2, bool)
    estimates = np.array([estimator.update(report(t, *state), nobody) for t in range(1, 150)])
    arrival = np.argmax(estimates < 0.99 * free.power.sum())
    assert arrival == pytest.approx(7 * 126 / (0.9 * 9.0), abs=6)


@pytest.mark.parametrize("model", ["gaussian", "gaussian-rss", "frandsen"])
def test_it_finds_the_farms_model_and_the_free_wind(make_farm, feed, model):
    farm = make_farm(4, 4, spacing=4, period=4.0)
    flow = true_wakes(farm, WakeParameters.usual(model)).solve(9.0)
    feed(FarmEstimator(farm, None), farm, flow, 3600, gusts=0.067)
    belief = farm.belief
    assert belief.parameters.model == model
    assert belief.speed.value == pytest.approx(9.0, abs=3 * belief.speed.deviation)
    assert belief.intensity.value == pytest.approx(0.1, rel=0.15)


def test_it_learns_wakes_that_are_deeper_than_any_published(make_farm, feed):
    farm = make_farm(4, 4, spacing=5, period=4.0)
    truth = true_wakes(farm, WakeParameters("gaussian", 0.8, 1.2)).solve(9.0)
    before = np.abs(farm.wakes.solve(9.0).wind - truth.wind).max()
    feed(FarmEstimator(farm, None), farm, truth, 3600, gusts=0.067)
    assert before > 0.6
    assert farm.wakes.solve(9.0).wind == pytest.approx(truth.wind, abs=0.2)


def test_it_follows_the_vanes_through_north_and_finds_the_biased_one(make_farm, feed):
    farm = make_farm(3, 2, direction=10, period=4.0)
    flow = true_wakes(farm, WakeParameters.usual("gaussian"), direction=-4).solve(9.0)
    feed(FarmEstimator(farm, None), farm, flow, 1200, vanes=[-4, -4, 11, -4, -4, -4], gusts=0.067)
    assert np.degrees(farm.belief.direction.value) == pytest.approx(356, abs=1)
    assert np.degrees(farm.belief.vane_bias) == pytest.approx([0, 0, 15, 0, 0, 0], abs=1)


@pytest.mark.parametrize("fault", ["lost", "stopped"])
def test_a_lost_turbine_still_casts_its_wake_and_a_stopped_one_does_not(make_farm, feed, fault):
    farm, others = make_farm(3, 2, period=4.0), np.arange(6) > 0
    flow = true_wakes(farm, WakeParameters.usual("gaussian")).solve(9.0)
    if fault == "stopped":
        alone = replace(farm, positions=farm.positions[1:], turbines=farm.turbines[1:])
        flow.state[:, 1:], flow.state[1:, 0] = alone.wakes.solve(9.0).state, 0.0
    present = others | (fault == "stopped")
    estimate = feed(FarmEstimator(farm, None), farm, flow, 1800, present=present, gusts=0.067)
    assert estimate == pytest.approx(flow.power[1:].sum(), rel=1e-3)
    assert farm.belief.speed.value == pytest.approx(9.0, rel=0.03)
    assert farm.belief.depth.value == pytest.approx(1.0, abs=0.1)


def test_vanes_in_a_steered_wake_do_not_turn_the_estimate(make_farm, report):
    farm = make_farm(3, direction=3, period=4.0)
    estimator, flow = FarmEstimator(farm, None), farm.wakes.solve(8.0, yaw=[0.3, 0, 0])
    for time in range(4, 900, 4):
        seen = report(time, flow.power, flow.available_power, flow.wind)
        vanes = np.radians([3, 3, 3] if time < 100 else [3, 9, 9])
        estimator.update(seen.with_bearings(vanes - flow.yaw, vanes), flow.yaw > 0)
    assert np.degrees(farm.belief.direction.value) == pytest.approx(3, abs=1)
    assert not farm.belief.vane_bias.any()


def test_a_gust_is_lined_up_on_its_way_through_the_farm():
    same_air, lead = SameAir(), np.array([6.2, 2.9, 0.0])
    lined_up = [same_air.line_up(1.0 * (now == np.array([10, 13, 16])), lead) for now in range(40)]
    assert np.isnan(lined_up[5]).tolist() == [True, False, False]
    assert lined_up[16].tolist() == [1, 1, 1]
    assert np.nansum(lined_up) == 3


@pytest.mark.parametrize("deflection", [0.6, 1.5])
def test_it_learns_how_far_yaw_deflects_a_wake(make_farm, report, deflection):
    farm = make_farm(3, 4, spacing=6, period=4.0, turbulence_intensity=0.06)
    plant = true_wakes(farm, WakeParameters("gaussian", 1.0, deflection=deflection))
    estimator, random = FarmEstimator(farm, None), np.random.default_rng(1)
    front = farm.positions[:, 1] == farm.positions[:, 1].max()
    yaw = np.zeros(12)
    yaw[front] = [0.35, -0.35, 0.0, 0.2]
    flow = plant.solve(8.0, yaw=yaw)
    for time in range(4, 3600, 4):
        wind = flow.wind * (1 + 0.04 * random.standard_normal(12))
        seen = report(time, flow.power, flow.available_power, wind)
        estimator.update(seen.with_bearings(-yaw, 0 * yaw), yaw != 0)
    share_of_the_way = np.log(farm.belief.deflection.value) / np.log(deflection)
    assert 0.5 < share_of_the_way < 1.3
