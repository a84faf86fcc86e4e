"""The per-user folder for things that can be made again."""

import atexit
import functools
import os
import shutil
import tempfile
from pathlib import Path

import platformdirs


def cache_folder(*parts: str) -> Path:
    """An existing, writable folder under `RTCTRL_CACHE` or the platform's cache folder.

    With a read-only home it lies in a temporary folder that lasts as long as the process.
    """
    root = Path(os.environ.get("RTCTRL_CACHE") or platformdirs.user_cache_dir("rtctrl"))
    folder = root.joinpath(*parts)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    except OSError:
        pass
    folder = _temporary_root().joinpath(*parts)
    folder.mkdir(parents=True, exist_ok=True)
    return folder


@functools.cache
def _temporary_root() -> Path:
    root = tempfile.mkdtemp(prefix="rtctrl-")
    atexit.register(shutil.rmtree, root, ignore_errors=True)
    return Path(root)
