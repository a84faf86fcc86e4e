import numpy as np
import pytest
from scipy import stats

from rtctrl.study.campaign._estimates import Sample, estimate, estimate_all
from rtctrl.study.campaign._plan import Plan
from rtctrl.study.case._schema import CampaignSettings
from rtctrl.study.case._variants import Variant


def run(power, *loads):
    return {"power": Sample(np.array([power])), "del_M": Sample(np.array(loads or [1.0]), 4.0)}


def test_the_interval_of_a_mean_is_students():
    powers = [4.0, 5.5, 3.0, 6.0, 4.4]
    found = estimate([[run(power) for power in powers]], None, [1.0])["power"]
    low, high = stats.ttest_1samp(powers, 0).confidence_interval()
    assert (found["value"], found["interval"]) == pytest.approx((np.mean(powers), (high - low) / 2))


def test_pairing_removes_the_scatter_that_seeds_share():
    baseline = [[run(power) for power in (1.0, 5.0, 9.0)]]
    found = estimate([[run(0.9), None, run(8.1)]], baseline, [1.0])["power"]
    assert (found["change"], found["change_interval"]) == pytest.approx((-10, 0), abs=1e-9)
    assert found["seeds"] == 2


def test_a_lifetime_weighs_damage_by_wind_and_direction():
    plan = Plan([Variant("only", {}, None)], (8.0, 12.0), (0.0, 90.0), (1,), [], {})
    sweep = CampaignSettings(mean_wind=9, direction_weights=(3, 1))
    powers, loads = np.array([1e3, 2e3, 3e3, 4e3]), np.array([[1, 2], [2, 2], [3, 1], [5, 4.0]])
    summary = estimate_all(plan, sweep, [run(p, *m) for p, m in zip(powers, loads, strict=True)])
    by_wind = np.diff(stats.rayleigh(scale=9 * np.sqrt(2 / np.pi)).cdf([6, 10, 14]))
    shares = np.kron(by_wind, [0.75, 0.25])
    overall = summary["variants"][0]["overall"]
    assert summary["time_covered"] == pytest.approx(shares.sum())
    assert overall["annual_energy"]["value"] == pytest.approx(shares @ powers * 8766 / 1e6)
    assert overall["del_M"]["value"] == pytest.approx(np.mean((shares @ loads**4) ** 0.25))
    assert overall["del_M"]["interval"] is None
