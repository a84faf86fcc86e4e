import errno
from pathlib import Path

import pytest

from rtctrl._errors import InputError, RunError
from rtctrl.files._atomic import atomic_file, atomic_folder, write_text
from rtctrl.files._cache import cache_folder


def content(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def fill(target, text, error=None, **options):
    with atomic_folder(target, **options) as folder:
        (folder / "summary").write_text(text)
        if error:
            raise error


def test_a_full_disk_leaves_the_earlier_file(tmp_path):
    def write_half():
        with atomic_file(tmp_path / "a") as partial:
            partial.write_text("ha")
            raise OSError(errno.ENOSPC, "No space left on device")

    write_text(tmp_path / "a", "old")
    with pytest.raises(RunError, match="No space"):
        write_half()
    assert content(tmp_path) == {"a": "old"}


def test_a_folder_is_replaced_only_when_asked_and_only_by_a_whole_one(tmp_path):
    fill(tmp_path / "out", "old")
    with pytest.raises(InputError, match="--overwrite"):
        fill(tmp_path / "out", "new")
    with pytest.raises(KeyboardInterrupt):
        fill(tmp_path / "out", "new", KeyboardInterrupt, overwrite=True)
    assert content(tmp_path) == {"out/summary": "old"}
    fill(tmp_path / "out", "new", overwrite=True)
    assert content(tmp_path) == {"out/summary": "new"}


def test_what_is_not_replaceable_is_carried_over(tmp_path):
    out = tmp_path / "out"
    for name in ("summary", "stale/a", "mixed/stale", "mixed/notes", "thesis/one", "../far/stale"):
        write_text(out / name, "old")
    (out / "empty").mkdir()
    (out / "link").symlink_to(tmp_path / "far")
    ours = {"summary", "stale/a", "mixed/stale", "link/stale", "../far/stale"}
    fill(out, "new", overwrite=True, replaceable=lambda folder, new: ours)
    kept = dict.fromkeys(("out/mixed/notes", "out/thesis/one", "far/stale"), "old")
    assert content(tmp_path) == kept | {"out/summary": "new"}
    assert {path.name for path in out.iterdir()} == {"summary", "mixed", "thesis", "empty", "link"}


def test_files_that_cannot_be_carried_over_are_not_deleted(tmp_path, monkeypatch):
    def refuse_notes(path, target, rename=Path.rename):
        if path.name == "notes":
            raise OSError(errno.EACCES, "Permission denied")
        rename(path, target)

    write_text(tmp_path / "out" / "notes", "mine")
    monkeypatch.setattr(Path, "rename", refuse_notes)
    with pytest.raises(RunError, match=r"Permission denied.*out\.earlier-"):
        fill(tmp_path / "out", "new", overwrite=True)
    assert sorted(content(tmp_path).values()) == ["mine", "new"]


def test_the_working_folder_is_never_replaced(tmp_path, monkeypatch):
    write_text(tmp_path / "out" / "thesis", "mine")
    monkeypatch.chdir(tmp_path / "out")
    with pytest.raises(InputError, match="working folder"):
        fill("..", "new", overwrite=True)


def test_two_runs_into_one_folder_both_survive(tmp_path):
    def race():
        with atomic_folder(tmp_path / "out") as slow:
            (slow / "summary").write_text("slow")
            fill(tmp_path / "out", "fast")

    with pytest.raises(RunError, match="kept in"):
        race()
    assert sorted(content(tmp_path).values()) == ["fast", "slow"]


def test_an_unusable_cache_falls_back_to_a_temporary_one(tmp_path, monkeypatch):
    monkeypatch.setenv("RTCTRL_CACHE", str(tmp_path))
    assert cache_folder("a") == tmp_path / "a"
    (tmp_path / "b").touch()
    assert cache_folder("b").is_dir()
