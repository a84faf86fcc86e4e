"""Cases as dicts, time series from `Results`, and what reports draw from them."""

import csv
import re

import numpy as np
import pytest

import rtctrl

SHORT = {"duration": 20, "wind": {"speed": 16}, "output.report": False}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    case = SHORT | {"layout": {"rows": 2}, "farm": {"power": 8e6}, "seed": np.int64(3)}
    return rtctrl.run(case, tmp_path_factory.mktemp("run"), controller="pi")


def test_a_dict_runs_as_the_case_file_that_it_leaves(results, tmp_path):
    assert "name: pi" in (results.folder / "case.yaml").read_text()
    again = rtctrl.run(results.folder / "case.yaml", tmp_path / "again")
    assert again.summary["metrics"] == results.summary["metrics"]
    with pytest.raises(rtctrl.InputError, match="Did you mean 'speed'"):
        rtctrl.run({"wind": {"sped": 3}})


def test_series_by_name_agree_with_the_summary(results):
    assert results["Time"] == pytest.approx(0.05 * np.arange(401))
    counted = results["time"] >= results.summary["start"]
    powers = results["genpwr"], results.series(2)["GenPwr"]
    for power, turbine in zip(powers, results.summary["turbines"], strict=True):
        assert power[counted].mean() == pytest.approx(turbine["channels"]["GenPwr"]["mean"], 1e-4)
    assert results.series("farm")["FarmTarget"][-1] == pytest.approx(8000)
    with pytest.raises(rtctrl.InputError, match="GenPwr"):
        results["GenPower"]
    with pytest.raises(rtctrl.InputError, match="T3"):
        results.series(3)


def test_csv_reads_back_and_replaces_no_file_unasked(results, tmp_path):
    path = results.to_csv(tmp_path / "T1.csv", channels=["GenPwr", "TwrBsMyt"])
    header, *rows = csv.reader(path.read_text().splitlines())
    assert header == ["Time (s)", "GenPwr (kW)", "TwrBsMyt (kN-m)"]
    assert np.array(rows, float)[:, 2] == pytest.approx(results["TwrBsMyt"], rel=1e-9)
    with pytest.raises(rtctrl.InputError, match="exists"):
        results.to_csv(path)
    assert "WindEst" in results.to_csv(path, overwrite=True).read_text()


def test_a_run_without_series_says_so(tmp_path):
    with pytest.raises(rtctrl.InputError, match=r"output\.series"):
        rtctrl.run(SHORT | {"output.series": False}, tmp_path / "out")["GenPwr"]


def test_a_comparison_has_peaks_and_links_to_its_runs(tmp_path):
    both = rtctrl.compare(SHORT | {"output.report": True}, controllers=["pi", "default"])
    with pytest.raises(rtctrl.InputError, match="pi, default"):
        both["GenSpeed"]
    series = both.series(variant="default")
    for name, peak in both.summary["variants"][1]["peaks"].items():
        assert peak == pytest.approx(np.abs(series[name][series["Time"] >= 10]).max(), rel=1e-3)
    page = (both.folder / "report.html").read_text()
    assert "Peak generator speed, rpm" in page
    links = re.findall(r'<li><a href="([^"]+)"', page)
    assert [(both.folder / link).is_file() for link in links] == [True, True]


def test_the_reserve_really_held_is_that_against_a_free_farm(tmp_path):
    case = {"duration": 300, "wind.speed": 9, "layout.rows": 3, "farm.reserve": 0.1}
    # This estimator overlooks the wakes, so the farm holds less than it believes.
    held = rtctrl.run(case | {"farm.estimator": "turbines"}, tmp_path / "held")
    free = rtctrl.run(case | {"farm.strategy": "none", "output.report": False}, tmp_path / "free")
    expected = 100 * (1 - held.summary["metrics"]["power"] / free.summary["metrics"]["power"])
    assert held.summary["reserve_held"] == pytest.approx(expected, abs=0.05)
    assert expected < 9
    page = (held.folder / "report.html").read_text()
    assert "Reserve really held" in page
    assert "Mean set point, kW" in page
