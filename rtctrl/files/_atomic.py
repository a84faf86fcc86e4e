"""Files and folders that appear whole or not at all.

Work happens under a hidden name beside the target, so that the last step is a rename within one
file system.
"""

import filecmp
import glob
import mmap
import os
import secrets
import shutil
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

from rtctrl._errors import InputError, RunError
from rtctrl.files._text import StrPath

Replaceable = Callable[[Path, set[str]], set[str]]
"""Given a folder that is not empty and the names of the new files, the names of the earlier files
that may go. It raises `InputError` for a folder that is not to be written to."""


def partial_name(target: Path) -> Path:
    """A hidden, unused name beside `target` with the same suffix."""
    return target.with_name(f".{target.stem[:80]}.partial-{secrets.token_hex(4)}{target.suffix}")


@contextmanager
def writing(target: StrPath) -> Iterator[None]:
    """Report a full disk or a missing permission as a failed run that names `target`."""
    try:
        yield
    except (ConnectionError, TimeoutError):
        raise
    except OSError as error:
        raise RunError(f"{target}: could not be written: {error.strerror or error}.") from error


@contextmanager
def atomic_file(path: StrPath) -> Iterator[Path]:
    """Yield a path to write; it replaces `path` when the block ends without an error."""
    target = Path(path).resolve()
    if target.exists() and not target.is_file():
        raise InputError(f"{path}: is a folder or a device. Name a file.")
    _make_parent(target)
    partial = partial_name(target)
    try:
        with writing(path):
            yield partial
            with partial.open("r+b") as file:
                os.fsync(file.fileno())
            partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def write_bytes(path: StrPath, data: bytes) -> None:
    """Write or replace a file in one step."""
    with atomic_file(path) as partial:
        partial.write_bytes(data)


def write_text(path: StrPath, text: str) -> None:
    """Write or replace a UTF-8 file in one step."""
    write_bytes(path, text.encode("utf-8", errors="backslashreplace"))


def files_in(folder: Path) -> set[str]:
    """The relative names of all files beneath `folder`. Links to folders are not followed."""
    return {
        Path(parent, name).relative_to(folder).as_posix()
        for parent, _, names in os.walk(folder)
        for name in names
    }


def holds(file: Path, text: str) -> bool:
    """Whether `file` is a file with this text in it, by which its writer knows it again."""
    if not file.is_file() or not text or not file.stat().st_size:
        return file.is_file() and not text
    with file.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
        return data.find(text.encode()) >= 0


def not_ours(file: Path) -> InputError:
    return InputError(
        f"{file}: is in the way, and rtctrl did not write it for this kind of job, so it is never "
        "replaced. Move it, or name a new folder."
    )


def _same_names(folder: Path, new: set[str]) -> set[str]:
    return new


def check_output_folder(
    path: StrPath, overwrite: bool = False, replaceable: Replaceable = _same_names
) -> None:
    """Refuse a folder that `atomic_folder` would refuse, before long work begins.

    First it mends what a kill in the midst of `atomic_folder` has left.
    """
    target = Path(path).resolve()
    for earlier in target.parent.glob(f"{glob.escape(target.name)}.earlier-{'[0-9a-f]' * 8}"):
        _bring_back(earlier, target, replaceable)
    if not target.exists():
        return
    if not target.is_dir():
        raise InputError(f"{path}: is a file. Name a folder for the results.")
    if Path.cwd().is_relative_to(target):
        raise InputError(f"{path}: holds the working folder. Name a new folder for the results.")
    if not any(target.iterdir()):
        return
    replaceable(Path(path), set())
    if not overwrite:
        raise InputError(f"{path}: already exists. Name a new folder, or pass --overwrite.")


@contextmanager
def atomic_folder(
    path: StrPath, overwrite: bool = False, replaceable: Replaceable = _same_names
) -> Iterator[Path]:
    """Yield an empty folder to fill; it becomes `path` when the block ends without an error.

    Of an earlier folder, all that `replaceable` does not name is carried over into the new one.
    """
    check_output_folder(path, overwrite, replaceable)
    target = Path(path).resolve()
    _make_parent(target)
    partial = partial_name(target)
    try:
        with writing(path):
            partial.mkdir()
            yield partial
    except BaseException:
        shutil.rmtree(partial, ignore_errors=True)
        raise
    try:
        check_output_folder(path, overwrite, replaceable)  # another run may have finished meanwhile
        kept = _entries_to_keep(target, partial, replaceable)
        for name in kept:
            if os.path.lexists(partial / name):
                raise not_ours(target / name)
        earlier = _swap_in(partial, target)
    except (InputError, OSError) as error:
        raise RunError(f"{error} The new results are kept in {partial}.") from error
    if earlier:
        _carry_over(kept, earlier, target)


@contextmanager
def atomic_files(path: StrPath, overwrite: bool, is_ours: Callable[[Path], bool]) -> Iterator[Path]:
    """Yield an empty folder whose files then move into `path`, which may hold the user's own.

    Nothing else there is touched. A file with other content is replaced only if asked, and only
    if `is_ours` knows it as one that the same kind of job wrote.
    """
    folder = Path(path)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file. Name a folder.")
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".partial-", dir=folder) as staging:
            yield Path(staging)
            moves = {new: folder / new.name for new in Path(staging).iterdir()}
            changed = [
                old
                for new, old in sorted(moves.items())
                if old.exists() and not filecmp.cmp(new, old, shallow=False)
            ]
            for old in changed:
                if not is_ours(old):
                    raise not_ours(old)
            if changed and not overwrite:
                raise InputError(
                    f"{changed[0]}: already exists. Name a new folder, or pass --overwrite."
                )
            for new, old in moves.items():
                new.replace(old)


def _entries_to_keep(target: Path, partial: Path, replaceable: Replaceable) -> list[str]:
    """The user's files, links and whole folders within `target`, by their relative names."""
    if not target.exists() or not any(target.iterdir()):
        return []
    new = files_in(partial)
    ours = replaceable(target, new)
    shared = {str(parent) for name in ours | new for parent in PurePosixPath(name).parents}

    def others(folder: Path) -> Iterator[str]:
        for entry in folder.iterdir():
            name = entry.relative_to(target).as_posix()
            is_folder = entry.is_dir() and not entry.is_symlink()
            if is_folder and name in shared and name not in new:
                yield from others(entry)
            elif is_folder or name not in ours:
                yield name

    return list(others(target))


def _bring_back(earlier: Path, target: Path, replaceable: Replaceable) -> None:
    """`earlier` is whole but for those of the user's files that have already moved."""
    try:
        if not target.exists() or not any(target.iterdir()):
            with suppress(FileNotFoundError):
                target.rmdir()
            earlier.rename(target)
            said = f"{target} is back as it was before a run that was killed while replacing it."
        else:
            names = _entries_to_keep(earlier, target, replaceable)
            taken = [name for name in names if os.path.lexists(target / name)]
            _carry_over([name for name in names if name not in taken], earlier, target, not taken)
            said = f"Your own files are back in {target}, after a run that was killed."
            if taken:
                said += f" But {taken[0]} is there already, so the older one stays in {earlier}."
    except (InputError, RunError, OSError):
        said = f"A killed run left {earlier}. Take your own files from it, and delete it."
    warnings.warn(said, stacklevel=1)


def _carry_over(names: list[str], earlier: Path, target: Path, delete: bool = True) -> None:
    """The earlier folder is deleted only once nothing of the user's is left in it."""
    try:
        for name in names:
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            (earlier / name).rename(target / name)
    except OSError as error:
        raise RunError(
            f"{target} holds the new results, but some of your own files could not be moved there "
            f"({error.strerror}). They are in {earlier}."
        ) from error
    if delete:
        # Half deleted, it would no longer tell our files from the user's.
        with suppress(OSError):
            shutil.rmtree(earlier.rename(partial_name(target)))


def _swap_in(partial: Path, target: Path) -> Path | None:
    """Returns where the earlier folder now is, if there was one."""
    if not target.exists():
        partial.rename(target)
        return None
    earlier = target.with_name(f"{target.name}.earlier-{secrets.token_hex(4)}")
    target.rename(earlier)
    try:
        partial.rename(target)
    except BaseException:
        earlier.rename(target)
        raise
    return earlier


def _make_parent(target: Path) -> None:
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{target.parent}: cannot be created: {error.strerror}. Choose another place."
        ) from None
