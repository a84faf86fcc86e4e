"""File names as decks spell them."""

import os
from pathlib import Path


def locate(name: str, folder: Path) -> Path | None:
    """The file that a deck in `folder` means by `name`, or None.

    Decks made on Windows use backslashes and any letter case.
    """
    path = locate_entry(name, folder)
    return path if path and os.path.isfile(path) else None  # noqa: PTH113, never raises


def locate_entry(name: str, folder: Path) -> Path | None:
    """As `locate`, for a file or a folder."""
    if not name.strip():
        return None
    path = folder
    try:
        for part in Path(name.strip().replace("\\", "/")).parts:
            if not (path / part).exists():
                part = next(e.name for e in sorted(path.iterdir()) if _same(e.name, part))
            path = path / part
    except (OSError, ValueError, StopIteration):
        return None
    return path.resolve()


def _same(first: str, second: str) -> bool:
    return first.casefold() == second.casefold()
