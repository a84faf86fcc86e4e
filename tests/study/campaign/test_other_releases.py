"""Folders of other releases resume, and their runs never pass for this release's.

Each archive holds what a released commit wrote for the calls in `CALLS`, and the later one also
for `verify("nrel5mw", "verification", cases=["2.3"], quick=True)`, less that large report.
"""

import csv
import json
import os
import tarfile
from pathlib import Path

import pytest

import rtctrl
from rtctrl import _release
from rtctrl.study.campaign import _fingerprint
from rtctrl.study.results._summary import read_summary

SAMPLES = Path(__file__).parents[1] / "samples"
QUICK = {"duration": 30, "transient": 10}
SWEEP = {"winds": [14], "seeds": [1, 2], "controllers": ["pi", "default"], "settings": QUICK}
CALLS = {
    "campaign": ("nrel5mw", SWEEP),
    "tuned": ("nrel5mw", {"settings": QUICK | {"controller": "mine.yaml"}}),
    "farm": ("row3", {"settings": QUICK}),
}


def unpack(commit):
    with tarfile.open(SAMPLES / f"folders-{commit}.tar.xz") as archive:
        archive.extractall(filter="data")


def again(folder, **changes):
    case, arguments = CALLS[folder]
    return rtctrl.campaign(case, folder, workers=1, **arguments | changes).summary


def contents(folder, pattern):
    return {path.relative_to(folder): path.read_bytes() for path in Path(folder).glob(pattern)}


@pytest.mark.parametrize("commit", ["aab1c1a", "103bc89"])
@pytest.mark.parametrize("folder", CALLS)
def test_a_stored_campaign_opens_with_its_own_figures_and_a_warning(commit, folder):
    unpack(commit)
    before, tables = read_summary(Path(folder, "summary.json")), contents(folder, "*.*")
    for _ in range(2):  # the second time, the folder's case and summary are this release's
        summary = rtctrl.campaign(folder, folder).summary
        assert summary["reused"] == len(before["runs"])
        assert summary["variants"][0]["overall"] == before["variants"][0]["overall"]
        assert "(an earlier release) made" in summary["warnings"][0]
    (kept,) = Path(folder, "earlier").iterdir()
    assert contents(kept, "*.*") == tables


@pytest.mark.parametrize("commit", ["aab1c1a", "103bc89"])
@pytest.mark.parametrize("folder", ["campaign", "tuned"])
def test_the_command_that_made_a_stored_campaign_reuses_it(commit, folder):
    unpack(commit)
    summary = again(folder)
    assert summary["reused"] == len(summary["runs"])


def test_new_runs_beside_old_ones_are_marked_and_overwrite_repeats_the_old():
    unpack("aab1c1a")
    old = contents("campaign", "runs/*/*")
    summary = again("campaign", seeds=[1, 2, 3])
    assert "made 4 of the 6 runs. So the figures mix" in summary["warnings"][0]
    assert "So the figures mix" in Path("campaign/report.html").read_text()
    rows = csv.DictReader(Path("campaign/runs.csv").read_text().splitlines())
    assert ["earlier" in row["made_by"] for row in rows] == [True, True, False] * 2
    assert again("campaign", seeds=[1, 2, 3], overwrite=True)["reused"] == 2
    summary = again("campaign", seeds=[1, 2, 3])
    assert summary["reused"] == 6
    assert not any("release" in line for line in summary["warnings"])
    assert old.items() < contents("campaign", "runs/*/*").items()


def test_runs_with_a_default_that_has_changed_are_repeated_and_kept():
    unpack("aab1c1a")  # its farms had Frandsen's wakes
    summary = again("farm")
    assert summary["reused"] == 0
    assert "are not used" in summary["warnings"][0]
    assert len(list(Path("farm").glob("runs/*/summary.json"))) == 2


def test_a_stored_case_that_was_edited_does_not_vouch_for_the_runs():
    unpack("103bc89")
    Path("tuned/inputs/controller.yaml").write_text("settings: {tower.gain: 0.1}")
    os.utime("tuned/summary.json", (0, 0))
    assert rtctrl.campaign("tuned", "tuned", workers=1).summary["reused"] == 0


@pytest.mark.parametrize(
    "changes", [{"seeds": [1]}, {"settings": QUICK | {"duration": 40}}], ids=["fewer", "other"]
)
def test_another_campaign_does_not_take_a_stored_folder_unasked(changes):
    unpack("103bc89")
    before = contents("campaign", "**/*.*")
    with pytest.raises(rtctrl.InputError, match="holds a campaign with other inputs"):
        again("campaign", **changes)
    assert contents("campaign", "**/*.*") == before


def test_an_unfinished_campaign_resumes_after_the_schema_has_gained_keys(monkeypatch):
    again("farm")
    for name in ("summary.json", "case.yaml", "runs.csv", "report.html"):
        Path("farm", name).unlink()
    (path,) = Path("farm/conditions").iterdir()
    stored = json.loads(path.read_text())
    del stored["case"]["faults"], stored["case"]["wind"]["shear"]
    path.write_text(json.dumps(stored))
    for module in (_release, _fingerprint):
        monkeypatch.setattr(module, "code_digest", lambda: "later")
    summary = again("farm")
    assert summary["reused"] == 1
    assert summary["warnings"][0].startswith(f"This is rtctrl {rtctrl.__version__} (code later)")


def test_a_stored_verification_is_kept_and_gives_no_verdict_on_this_controller():
    unpack("103bc89")
    table, runs = Path("verification/extremes.csv").read_bytes(), contents(".", "ver*/runs/*/*")
    summary = rtctrl.verify("nrel5mw", "verification", cases=["2.3"], quick=True, workers=1).summary
    assert summary["reused"] == 0
    assert "(an earlier release) are not used" in summary["warnings"][0]
    assert [path.read_bytes() for path in Path().glob("ver*/earlier/*/extremes.csv")] == [table]
    assert runs.items() < contents(".", "ver*/runs/*/*").items()
