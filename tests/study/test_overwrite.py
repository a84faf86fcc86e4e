"""`overwrite` replaces what rtctrl wrote for the same kind of job, and nothing else."""

import shutil
from functools import partial
from pathlib import Path

import pytest

import rtctrl
from rtctrl.files._atomic import files_in, write_bytes
from rtctrl.hil.links._addresses import Address
from rtctrl.hil.links._bridge import build_bridge
from rtctrl.study.results._earlier import LIST_FILE, earlier_files
from rtctrl.turbine._catalogue import load_turbine

QUICK = {"duration": 4, "transient": 0, "output.report": False}
YEARS = {"lifetime.conventional_years": 0, "lifetime.balanced_years": 1, "output.report": False}
ONE_POINT = {"points": 2, "lowest_wind": 20, "uncertainty": {"tower": 0, "delays": [0.04]}}
JOBS = {
    "run": partial(rtctrl.run, "row3", settings=QUICK | {"output.report": True}),
    "lifetime": partial(rtctrl.run, "hornsrev", settings=YEARS),
    "compare": partial(rtctrl.compare, "nrel5mw", controllers=["pi"], settings=QUICK),
    "bench": partial(rtctrl.run_bench, "nrel5mw", link="none", lockstep=True, settings=QUICK),
    "design check": partial(rtctrl.design_controller, "nrel5mw", check="pi", settings=ONE_POINT),
    "campaign": partial(rtctrl.campaign, "nrel5mw", seeds=[1], workers=1, settings=QUICK),
}
OUT = Path("out")


def content():
    return {name: (OUT / name).read_bytes() for name in files_in(OUT)}


def add_notes():
    """One in every folder, and files whose names are like those of results."""
    places = [OUT, *(path for path in OUT.rglob("*") if path.is_dir()), OUT / "plots"]
    notes = [*(place / "notes.txt" for place in places), OUT / "T9.outb", OUT / "T1.csv"]
    for note in notes:
        note.parent.mkdir(exist_ok=True)
        note.write_text("mine")
    return {note.relative_to(OUT).as_posix(): b"mine" for note in notes}


@pytest.mark.parametrize("kind", JOBS)
def test_each_job_replaces_its_own_results_and_keeps_the_users_files(kind):
    JOBS[kind](OUT)
    written, notes = files_in(OUT), add_notes()
    for _ in ("as written now", "as release 0.1 wrote it, with no list"):
        JOBS[kind](OUT, overwrite=True)
        assert files_in(OUT) == written | notes.keys()
        assert notes.items() <= content().items()
        (OUT / LIST_FILE).unlink(missing_ok=True)
    before = content()
    for other in JOBS.keys() - {kind}:
        with pytest.raises(rtctrl.InputError, match="another kind of job"):
            JOBS[other](OUT, overwrite=True)
    assert content() == before
    assert list(Path().iterdir()) == [OUT]


@pytest.mark.parametrize("listed", [True, False])
def test_results_that_the_new_job_does_not_write_go(listed):
    rtctrl.compare("row3", OUT, strategies=["even", "none"], settings=QUICK)
    if not listed:
        (OUT / LIST_FILE).unlink()
    (OUT / "1-even" / "notes.txt").write_text("mine")
    JOBS["compare"](OUT, overwrite=True)
    assert files_in(OUT / "1-even") == {"notes.txt"}
    assert not (OUT / "2-none").exists()


@pytest.mark.openfast
@pytest.mark.parametrize("listed", [True, False])
def test_notes_among_the_decks_stay(listed):
    settings = QUICK | {"duration": 0.5, "wind.kind": "steady"}
    run = partial(rtctrl.run, "nrel5mw", OUT, engine="openfast", settings=settings, overwrite=True)
    run()
    written, notes = files_in(OUT), add_notes()
    if not listed:
        (OUT / LIST_FILE).unlink()
    run()
    assert files_in(OUT) == written | notes.keys()


@pytest.mark.parametrize("kind", JOBS)
@pytest.mark.parametrize("name", ["summary.json", "plan.json"])
def test_a_file_of_our_name_does_not_make_a_folder_ours(kind, name):
    OUT.mkdir()
    (OUT / name).write_text('{"version": 1, "kind": "run"}')
    before = content()
    with pytest.raises(rtctrl.InputError, match=r"[Nn]ame a new folder\.$"):
        JOBS[kind](OUT, overwrite=True)
    assert content() == before


def test_a_users_file_that_has_the_name_of_a_new_one_survives_with_the_new_results():
    rtctrl.run("row3", OUT, settings=QUICK)
    (OUT / "report.html").write_text("mine")
    before = content()
    with pytest.raises(rtctrl.RunError, match=r"report\.html: is in the way.*are kept in"):
        JOBS["run"](OUT, overwrite=True)
    assert content() == before
    assert len(list(Path().glob(".out.partial-*/T3.outb"))) == 1


def test_a_check_does_not_replace_the_design_that_it_checks():
    OUT.mkdir()
    (OUT / "summary.json").write_text(
        '{"version": 1, "rtctrl": "0.1.0", "kind": "design", "checked": null}'
    )
    with pytest.raises(rtctrl.InputError, match="design, not design check"):
        JOBS["design check"](OUT, overwrite=True)


@pytest.mark.parametrize("name", ["DISCON.IN", "libdiscon.so"])
def test_build_spares_roscos_files_of_the_same_names(name, rosco):
    rtctrl.build("nrel5mw", OUT)
    shutil.copy(rosco.infile if name == "DISCON.IN" else rosco.library, OUT / name)
    before = content()
    with pytest.raises(rtctrl.InputError, match=f"{name}: is in the way"):
        rtctrl.build("iea15mw", OUT, overwrite=True)
    assert content() == before


def test_the_bridge_spares_a_users_file_of_its_name():
    OUT.mkdir()
    (OUT / "BRIDGE.IN").write_text("mine")
    with pytest.raises(rtctrl.InputError, match="is in the way"):
        build_bridge(load_turbine("nrel5mw"), OUT, Address("127.0.0.1", 5001), overwrite=True)
    assert content() == {"BRIDGE.IN": b"mine"}


def test_import_spares_a_designed_controller(rosco_folder):
    imported = rtctrl.import_deck("nrel2p8", OUT)
    designed = Path(rtctrl.__file__).with_name("tuning") / "data" / "nrel5mw.yaml"
    shutil.copy(designed, imported.controller)
    with pytest.raises(rtctrl.InputError, match=r"controller\.yaml: is in the way"):
        rtctrl.import_deck("nrel2p8", OUT, overwrite=True)
    assert imported.controller.read_bytes() == designed.read_bytes()


def test_the_stored_list_of_version_1_opens_and_a_damaged_one_is_refused():
    samples = Path(__file__).with_name("samples")
    OUT.mkdir()
    shutil.copy(samples / "summary-v1.json", OUT / "summary.json")
    shutil.copy(samples / "files-v1.json", OUT / LIST_FILE)
    assert earlier_files("run", OUT, set()) == {LIST_FILE, "openfast/farm.fstf", "summary.json"}
    (OUT / LIST_FILE).write_text("[")
    with pytest.raises(rtctrl.InputError, match="damaged"):
        JOBS["run"](OUT, overwrite=True)


@pytest.mark.parametrize("renames", range(1, 6))
def test_the_next_run_brings_back_the_files_that_a_kill_left_aside(renames, monkeypatch):
    """Two renames swap the folders, three move the user's entries, and then the old folder goes."""

    class Killed(BaseException):
        pass

    def rename(path, target, real=Path.rename):
        if len(done) >= renames:
            raise Killed
        done.append(path)
        return real(path, target)

    def run(**options):
        rtctrl.run("nrel5mw", OUT, settings=QUICK, **options)

    run()
    written, done = files_in(OUT), []
    notes = dict.fromkeys(("notes.txt", "T9.outb", "plots/one.png"), b"mine")
    for name, text in notes.items():
        write_bytes(OUT / name, text)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "rename", rename)
        with pytest.raises(Killed):
            run(overwrite=True)
    assert list(Path().glob("out.earlier-*"))
    with pytest.warns(UserWarning, match="back"), pytest.raises(rtctrl.InputError, match="exists"):
        run()
    assert files_in(OUT) == written | notes.keys()
    assert notes.items() <= content().items()
    assert list(Path().glob("out*")) == [OUT]


def test_a_file_that_was_left_aside_never_replaces_a_newer_one():
    rtctrl.run("nrel5mw", OUT, settings=QUICK)
    aside = Path(shutil.copytree(OUT, "out.earlier-0123abcd"))
    for path, text in ((aside / "a", "old"), (aside / "b", "only"), (OUT / "a", "new")):
        path.write_text(text)
    with pytest.warns(UserWarning, match="a is there already, so the older one stays in"):
        rtctrl.run("nrel5mw", OUT, settings=QUICK, overwrite=True)
    assert [path.read_text() for path in (aside / "a", OUT / "a", OUT / "b")] == [
        "old", "new", "only",
    ]  # fmt: skip
