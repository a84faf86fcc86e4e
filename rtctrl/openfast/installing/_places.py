"""Where `rtctrl setup` puts things, and so where later commands look for them."""

import os
import sys
from pathlib import Path

import platformdirs

OPENFAST_VERSIONS = ("5.0.0", "4.2.1", "4.1.2")
ROSCO_VERSION = "2.10.6"

_PROGRAMS = Path("Library", "bin") if sys.platform == "win32" else Path("bin")


def home() -> Path:
    """Not the cache, which people and their systems empty at will."""
    chosen = os.environ.get("RTCTRL_HOME") or platformdirs.user_data_dir("rtctrl")
    return Path(chosen).expanduser().absolute()


def rosco_prefix() -> Path:
    return home() / f"rosco-{ROSCO_VERSION}"


def openfast_prefix(version: str) -> Path:
    return home() / f"openfast-{version}"


def programs_in(prefix: Path) -> Path:
    return prefix / _PROGRAMS


def choice_file() -> Path:
    """Names the version in use, as several may be installed side by side."""
    return home() / "openfast-version.txt"


def chosen_programs() -> Path | None:
    """The folder of the executables that the last `rtctrl setup` chose."""
    try:
        version = choice_file().read_text(encoding="utf-8", errors="replace").strip()
    except OSError:
        return None
    return programs_in(openfast_prefix(version))
