"""Running users' own Python, a law or a strategy, and saying where it failed."""

import importlib
import sys
import traceback
import zlib
from pathlib import Path
from types import ModuleType


def load_module(place: str) -> ModuleType:
    """Import a module by name, or run a .py file anew. The file may import its neighbours."""
    importlib.invalidate_caches()
    if not place.casefold().endswith(".py"):
        return importlib.import_module(place)
    path = Path(place)
    module = ModuleType(f"_rtctrl_user_{zlib.crc32(bytes(path)):08x}")
    module.__file__ = place
    sys.modules[module.__name__] = module  # dataclasses and pickle look it up there
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    # Not through Python's bytecode cache, which misses an edit made within the same second.
    exec(compile(path.read_bytes(), path, "exec", dont_inherit=True), vars(module))
    return module


def raised_at(error: BaseException) -> str:
    """The last line of the user's file that ran, as " (file, line 3)", or else nothing."""
    theirs = [
        (frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").partition(".")[0] not in ("rtctrl", "importlib")
    ]
    lines = [line for file, line in theirs if file == theirs[0][0]]
    return f" ({theirs[0][0]}, line {lines[-1]})" if theirs else ""
