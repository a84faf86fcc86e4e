"""The language of criteria, against analytic values, and in a case file."""

import numpy as np
import pytest

import rtctrl
from rtctrl.criteria._criterion import Criterion

TIME = np.arange(0, 100.001, 0.05)
WAVE = 3 * np.sin(2 * np.pi * TIME / 5)


def found(values, **keys):
    return Criterion(signal="TwrBsMyt", **keys).find(TIME, values)


def test_every_takes_the_worst_sample_and_some_the_best():
    assert found(TIME, max=60) == pytest.approx((100, 40, 100))
    assert found(TIME, min=60, of="some") == pytest.approx((100, -40, 100))
    assert found(TIME, min=60, at=10, until=20) == pytest.approx((10, 50, 10))


def test_del_of_a_sine():
    cycles_per_second = 0.2
    value = found(WAVE, of="del", slope=10, max=1).value
    assert value == pytest.approx(6 * cycles_per_second**0.1, rel=0.005)


def test_swing_ignores_a_short_transient_and_a_ramp():
    assert found(WAVE, of="swing", max=1).value == pytest.approx(6, rel=1e-3)
    burst = WAVE * np.where(TIME < 15, 10, 1)
    assert found(burst, of="swing", max=1).value == pytest.approx(6, rel=1e-3)
    assert found(TIME, of="swing", max=1).value == 0


def test_a_window_of_one_period_removes_a_sine():
    assert found(WAVE + 2, window=5, max=9).value == pytest.approx(2)


def test_one_of_names_the_first_other_value():
    assert found(np.floor(TIME / 10), one_of=[0, 1, 3]) == pytest.approx((2, 1, 20))


def test_a_span_with_no_samples_fails():
    criterion = Criterion(signal="rotspeed", max=1, at=200)
    assert criterion.verdict(criterion.find(TIME, WAVE)).passed is False


@pytest.mark.parametrize(
    "keys", [{}, {"max": 1, "one_of": [1]}, {"one_of": [1], "of": "mean"}, {"max": 1, "slope": 3}]
)
def test_keys_without_effect_are_refused(keys):
    with pytest.raises(rtctrl.InputError, match="criteria"):
        rtctrl.run({"criteria": [{"signal": "GenPwr", **keys}]})


def test_a_run_is_judged_by_its_case(tmp_path):
    criteria = [{"signal": "RotSpeed", "max": 13}, {"signal": "GenPwr", "of": "mean", "max": 4000}]
    wind = {"kind": "steady", "speed": 16}
    case = {"duration": 20, "wind": wind, "criteria": criteria, "output": {"report": False}}
    summary = rtctrl.run(case, tmp_path / "out").summary
    assert [one["passed"] for one in summary["criteria"]] == [True, False]
    assert not summary["passed"]
    assert any("mean GenPwr at most 4000" in line for line in summary["warnings"])
