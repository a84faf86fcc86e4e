from dataclasses import replace

import numpy as np
import pytest
from rtctrl.farm.estimation._uncontrolled import UncontrolledPower


def snapshot_of(flow, report, time):
    return report(time, flow.power, flow.available_power, flow.wind)


@pytest.mark.parametrize("expansion", [0.1, 0.5, 2.0])
def test_without_curtailment_it_is_the_available_power(make_farm, report, expansion):
    estimator = UncontrolledPower(make_farm(4, 2, wake_expansion=expansion))
    random = np.random.default_rng(1)
    for time in range(1, 200):
        power, wind = random.uniform(1e6, 5e6, 8), random.uniform(7, 14, 8)
        assert estimator.update(report(time, power, power, wind)) == pytest.approx(power.sum())


@pytest.mark.parametrize("period", [0.25, 1.0, 30.0])
def test_it_sees_through_the_weaker_wakes_of_a_curtailed_farm(make_farm, report, period):
    farm = make_farm(4, 2, direction=4)
    free, curtailed = farm.wakes.solve(9.0), farm.wakes.solve(9.0, 0.8)
    estimator = UncontrolledPower(replace(farm, period=period))
    for time in np.arange(1, 600 / period) * period:
        estimate = estimator.update(snapshot_of(curtailed, report, time))
    assert curtailed.available_power.sum() > 1.04 * free.power.sum()
    assert estimate == pytest.approx(free.power.sum(), rel=1e-6)


def test_a_weaker_wake_counts_only_once_it_has_arrived(make_farm, report):
    farm = make_farm(2, spacing=7)
    free, estimator = farm.wakes.solve(9.0), UncontrolledPower(farm)
    state = free.power * [0.5, 1.0], free.available_power, free.wind
    estimates = np.array([estimator.update(report(time, *state)) for time in range(1, 150)])
    arrival = np.argmax(estimates < 0.999 * free.power.sum())
    assert arrival == pytest.approx(7 * 126 / 9.0, abs=2)


def test_the_park_model_takes_the_deficit_from_the_induction(make_farm, report):
    farm = make_farm(2, spacing=3, turbulence_intensity=0.1)
    ct = farm.wakes.solve(9.0, [[0.5, 1.0], [1.0, 1.0]]).thrust_coefficient[:, 0]
    actual, free = (np.array([9.0, 9.0 * (1 - (1 - (1 - c) ** 0.5) / 1.24**2)]) for c in ct)
    available, estimator = farm.wakes.available_power(actual), UncontrolledPower(farm, "park")
    for time in range(1, 100):
        estimate = estimator.update(report(time, available * [0.5, 1.0], available, actual))
    assert estimate == pytest.approx(farm.wakes.available_power(free).sum())
