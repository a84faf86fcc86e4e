import numpy as np
import pytest

import rtctrl
from rtctrl import InputError

SMALL = {
    "layout.rows": 3,
    "layout.columns": 4,
    "lifetime.conventional_years": 1,
    "lifetime.balanced_years": 2,
    "lifetime.step": 21600,
    "farm.options.horizon": 2,
    "output.report": False,
}


def run(folder, changes=None, **arguments):
    return rtctrl.run("hornsrev", folder, settings=SMALL | (changes or {}), **arguments).summary


def test_balancing_evens_out_fatigue_and_reports_it(tmp_path):
    summary = run(tmp_path / "out", {"output.report": True, "name": "<b>Rev</b>"})
    assert summary["metrics"]["deviation_ratio"] > 5
    assert [year["energy_loss_percent"] > 0 for year in summary["years"]] == [False, True, True]
    report = (tmp_path / "out" / "report.html").read_text()
    assert report.count("<img") == 2
    assert "<b>Rev" not in report
    assert len((tmp_path / "out" / "turbines.csv").read_text().splitlines()) == 13
    repeated = rtctrl.run(tmp_path / "out" / "case.yaml", tmp_path / "again", settings=SMALL)
    assert repeated.summary["metrics"] == summary["metrics"]


def test_conventional_control_has_the_papers_ratio_of_terms(tmp_path):
    summary = run(tmp_path / "out", {"farm.strategy": "none", "lifetime.balanced_years": 0})
    terms = [
        sum(t[f"{k}_term"] for t in summary["turbines"]) for k in ("wind", "turbulence", "work")
    ]
    assert np.array(terms) / terms[2] == pytest.approx([0.3, 0.6, 1.0])
    assert terms[2] * 2e6 * 25 * 8766 / 1e9 == pytest.approx(summary["years"][0]["energy_gwh"])


def test_a_tight_budget_is_spent_and_not_exceeded(tmp_path):
    metrics = run(tmp_path / "out", {"farm.options.budget": 0.005})["metrics"]
    assert 0.4 < metrics["loss_balanced_years"] <= 0.5
    assert metrics["deviation_ratio"] > 1.1


@pytest.mark.parametrize("hand_over", ["wakes", "ratios"])
def test_the_papers_mode_narrows_the_spread(tmp_path, hand_over):
    changes = {"farm.options.mode": "paper", "lifetime.hand_over": hand_over}
    metrics = run(tmp_path / "out", changes)["metrics"]
    assert metrics["deviation_ratio"] > 1.02
    assert metrics["loss_balanced_years"] != 0


def test_an_interrupted_study_goes_on_to_the_same_end(tmp_path):
    def interrupt(label, fraction):
        if fraction > 0.7:
            raise KeyboardInterrupt

    kept = {"farm.options.ledger": str(tmp_path / "kept.json")}
    with pytest.raises(KeyboardInterrupt):
        run(tmp_path / "first", kept, progress=interrupt)
    resumed, unbroken = run(tmp_path / "second", kept), run(tmp_path / "third")
    assert "after 2 years" in resumed["warnings"][0]
    assert (resumed["years"], resumed["turbines"]) == (unbroken["years"], unbroken["turbines"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"engine": "openfast"}, "quasi-steady"),
        ({"farm.strategy": "intelligent"}, "runs 'balance'"),
        ({"farm.options.buget": 0.1}, "Did you mean 'budget'"),
        ({"farm.options.budget": 3}, "budget"),
        ({"farm.options.start_from": "absent.json"}, "no such file"),
        ({"lifetime.wind_file": "absent.csv"}, "lifetime.wind_file"),
        ({"lifetime.rose.frequency": [1, 2]}, "same length"),
        ({"lifetime.balanced_years": 10**6}, "balanced_years"),
    ],
)
def test_a_mistake_is_named_and_leaves_no_folder(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        run(tmp_path / "out", changes)
    assert not any(tmp_path.iterdir())
