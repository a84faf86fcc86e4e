"""Files and folders that appear whole or not at all.

Work happens under a hidden name beside the target, so that the last step is a rename within one
file system.
"""

import filecmp
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rtctrl._errors import InputError, RunError
from rtctrl.files._text import StrPath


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


def check_output_folder(path: StrPath, overwrite: bool = False, marker: str | None = None) -> None:
    """Refuse a folder that `atomic_folder` would refuse, before long work begins.

    With `marker`, only a folder that holds a file of that name counts as an earlier result, so a
    slip in `--out` cannot replace a folder of the user's own.
    """
    target = Path(path).resolve()
    if not target.exists():
        return
    if not target.is_dir():
        raise InputError(f"{path}: is a file. Name a folder for the results.")
    if Path.cwd().is_relative_to(target):
        raise InputError(f"{path}: holds the working folder. Name a new folder for the results.")
    if not any(target.iterdir()):
        return
    if marker is not None and not (target / marker).exists():
        raise InputError(
            f"{path}: is not empty and holds no earlier result ({marker}). Name a new folder."
        )
    if not overwrite:
        raise InputError(f"{path}: already exists. Name a new folder, or pass --overwrite.")


@contextmanager
def atomic_folder(
    path: StrPath, overwrite: bool = False, marker: str | None = None
) -> Iterator[Path]:
    """Yield an empty folder to fill; it becomes `path` when the block ends without an error."""
    check_output_folder(path, overwrite, marker)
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
        check_output_folder(path, overwrite, marker)  # another run may have finished meanwhile
        _swap_in(partial, target)
    except (InputError, OSError) as error:
        raise RunError(f"{error} The new results are kept in {partial}.") from error


@contextmanager
def atomic_files(path: StrPath, overwrite: bool = False) -> Iterator[Path]:
    """Yield an empty folder whose files then move into `path`, which may hold the user's own.

    Nothing else there is touched, and a file with other content is replaced only if asked.
    """
    folder = Path(path)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file. Name a folder.")
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".partial-", dir=folder) as staging:
            yield Path(staging)
            moves = {new: folder / new.name for new in Path(staging).iterdir()}
            for new, old in moves.items():
                if old.exists() and not overwrite and not filecmp.cmp(new, old, shallow=False):
                    raise InputError(
                        f"{old}: already exists. Name a new folder, or pass --overwrite."
                    )
            for new, old in moves.items():
                new.replace(old)


def _swap_in(partial: Path, target: Path) -> None:
    """The earlier folder is deleted only once the new one is in its place."""
    if not target.exists():
        partial.rename(target)
        return
    earlier = target.with_name(f"{target.name}.earlier-{secrets.token_hex(4)}")
    target.rename(earlier)
    try:
        partial.rename(target)
    except BaseException:
        earlier.rename(target)
        raise
    shutil.rmtree(earlier, ignore_errors=True)


def _make_parent(target: Path) -> None:
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{target.parent}: cannot be created: {error.strerror}. Choose another place."
        ) from None
