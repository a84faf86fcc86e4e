"""Names cached work after the sources it was made from, without importing numba."""

import contextlib
import functools
import hashlib
import importlib
import inspect
import os
import pkgutil
import shutil
import sys
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from types import ModuleType

from rtctrl.files._cache import cache_folder

_VERSIONS_KEPT = 24


def modules_in(names: tuple[str, ...]) -> Iterator[ModuleType]:
    """The named modules, and all modules at any depth inside the named packages."""
    for name in names:
        module = importlib.import_module(name)
        yield module
        children = pkgutil.iter_modules(getattr(module, "__path__", []), f"{name}.")
        yield from modules_in(tuple(child.name for child in children))


def digest_of(*parts: str | bytes) -> str:
    """A short hash that is fit for a file name."""
    hashes = (hashlib.sha256(p if isinstance(p, bytes) else ascii(p).encode()) for p in parts)
    return hashlib.sha256(b"".join(one.digest() for one in hashes)).hexdigest()[:20]


def source_digest(*names: str) -> str:
    """A hash of the source of the named modules or packages, and of how numba compiles them."""
    files = {Path(inspect.getfile(module)) for module in modules_in(names)}
    files.update(Path(__file__).parent.glob("*.py"))
    return digest_of(metadata.version("numba"), *map(_content, sorted(files)))


@functools.cache
def _content(file: Path) -> bytes:
    """Read once, so that an edit during a run cannot put old code under a new name."""
    return file.read_bytes()


def version_folder(kind: str, digest: str) -> Path:
    """The cache folder for one version of a thing; a new one displaces the longest unused."""
    versions = cache_folder(kind)
    with contextlib.suppress(OSError):  # another process is at it too
        if (versions / digest).exists():
            os.utime(versions / digest)
        else:
            by_age = sorted(versions.iterdir(), key=lambda path: path.stat().st_mtime)
            for old in by_age[:-_VERSIONS_KEPT]:
                shutil.rmtree(old)
    return cache_folder(kind, digest)


@contextlib.contextmanager
def exclusive(folder: Path) -> Iterator[None]:
    """Wait for another process that is filling this folder, instead of repeating its work.

    Files arrive by renaming, so nothing is wrong where there are no locks.
    """
    with (folder / "lock").open("wb") as lock:
        if sys.platform != "win32":
            import fcntl

            with contextlib.suppress(OSError):
                fcntl.flock(lock, fcntl.LOCK_EX)
        yield
