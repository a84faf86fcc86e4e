"""A search's folder: what extends it, what is refused, and that the user's work survives."""

import shutil

import pytest

import rtctrl
from rtctrl.criteria._criterion import Criterion
from rtctrl.study.stress import _report
from rtctrl.study.stress._checks import try_world
from rtctrl.study.stress._stress import _load
from rtctrl.study.stress._subject import Subject

SETTINGS = {"supervisor.pitch_error": 0.06}


@pytest.fixture(scope="module", autouse=True)
def _quick():
    """The design loads and the plots take most of a small search's time."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Subject, "design_loads", lambda _: {"RotTorq": 6500.0})
        patch.setattr(_report, "_PLOTTED_SURVIVORS", 0)
        yield


def search(folder, **changes):
    arguments = {"worlds": 2, "workers": 1, "settings": SETTINGS} | changes
    return rtctrl.stress("nrel5mw", folder, **arguments).summary


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stress") / "out"
    search(folder)
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "moved")


def test_more_worlds_extend_a_search_and_keep_the_users_copies(folder):
    copy = shutil.copy(folder / "survivor-1.yaml", folder / "survivor-1-mine.yaml")
    summary = search(folder, worlds=3)
    assert summary["worlds"] - summary["climbed"] == 3
    assert copy.exists()
    margins = [one["margin"] for one in summary["nearest"]]
    assert margins == sorted(margins, reverse=True)


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"seed": 2}, "with --seed 1"),
        ({"worlds": 1}, r"more worlds \(--worlds 2\)"),
        ({"controller": "pi"}, "another turbine, controller or setting"),
        ({"settings": {}, "worlds": 3}, "another turbine, controller or setting"),
    ],
)
def test_another_search_is_refused_with_the_difference(folder, changes, complaint):
    before = contents(folder)
    with pytest.raises(rtctrl.InputError, match=complaint):
        search(folder, **changes)
    assert contents(folder) == before


def test_an_edited_finding_is_replaced_only_on_request(folder):
    file = folder / "survivor-1.yaml"
    written = file.read_text()
    file.write_text(written + "transient: 10\n")
    with pytest.raises(rtctrl.InputError, match=r"survivor-1\.yaml: was changed"):
        search(folder)
    search(folder, overwrite=True)
    assert file.read_text() == written


def test_a_users_file_under_a_findings_name_is_never_replaced(folder):
    (folder / "failure-1.yaml").write_text("duration: 10\n")
    with pytest.raises(rtctrl.InputError, match=r"failure-1\.yaml: is in the way"):
        search(folder, overwrite=True)


def test_the_report_states_the_controllers_settings(finished):
    assert "default with supervisor.pitch_error=0.06" in (finished / "report.html").read_text()


@pytest.mark.parametrize(
    "stated",
    [{"criteria": [{"signal": "RotSpeed", "max": 13}]}, {"initial": {"rotor_speed": 0.9}}],
)
def test_what_the_worlds_leave_out_of_a_case_is_told(stated):
    _, (warning,) = _load({"turbine": "nrel5mw"} | stated, None, 1, {})
    assert f"without the case's {next(iter(stated))}." in warning


def test_a_stop_is_named_in_words_and_in_the_plot():
    subject = Subject(_load("nrel5mw", None, 1, {"supervisor.pitch_error": 0.002})[0])
    trial = try_world(subject, {}, {"seed": 1, "wind": 70, "pitch_1.offset": 0.3})
    assert "(pitch fault); needs" in _report._found(trial, "no stop without a cause")
    ticks = _report._figure(trial, "no stop without a cause").axes[-1].get_yticklabels()
    assert ticks[-1].get_text() == "8 pitch fault"


def test_a_criterions_label_states_its_window():
    label = Criterion(signal="GenPwr", window=1, max=1150).label
    assert label == "GenPwr (averaged over 1 s) at most 1150"
