"""Installing what is missing, so that each part is either whole or absent."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rtctrl._errors import InputError, RunError
from rtctrl._progress import Progress, no_progress
from rtctrl.discon._check import check_library
from rtctrl.files._atomic import atomic_folder, write_text, writing
from rtctrl.jit._digest import exclusive
from rtctrl.openfast._process import PROGRAMS
from rtctrl.openfast._reference import REFERENCE_DECKS, decks_in, library_in, own_rosco
from rtctrl.openfast.installing import _places as places
from rtctrl.openfast.installing._clients import install_conda_package, install_wheel


def setup(*, openfast: str | None = None, progress: Progress | None = None) -> list[str]:
    """Install OpenFAST, ROSCO and the reference decks for this user, and say where they are.

    `openfast` is the version that later commands use: 5.0.0, 4.2.1 or 4.1.2. Left out, it is
    5.0.0, and none is installed if you have your own. Your own OpenFAST and an installed `rosco`
    package always come first. Everything goes to `RTCTRL_HOME`, or else to your user data folder.
    """
    if openfast is not None and openfast not in places.OPENFAST_VERSIONS:
        raise InputError(
            f"--openfast: there is no version {openfast!r} to install. "
            f"Choose from: {', '.join(places.OPENFAST_VERSIONS)}."
        )
    own = {program: program.own() for program in PROGRAMS}
    home, progress = places.home(), progress or no_progress
    with writing(f"{home} (RTCTRL_HOME names another place)"):
        home.mkdir(parents=True, exist_ok=True)
        with exclusive(home):
            # ROSCO is first, as the built-in simulator can use it even where there is no conda.
            lines = [_set_up_rosco(progress)]
            if openfast or not all(own.values()):
                lines.append(_set_up_openfast(openfast or places.OPENFAST_VERSIONS[0], progress))
    return lines + [
        f"{program.title}: your own is used, {path}" for program, path in own.items() if path
    ]


def _set_up_rosco(progress: Progress) -> str:
    if own := own_rosco():
        return f"ROSCO and the reference decks: the rosco package is used, in {own}"
    prefix, title = places.rosco_prefix(), f"ROSCO {places.ROSCO_VERSION} and the reference decks"
    if _holds_rosco(prefix):
        return f"{title}: already in {prefix}"
    progress("Installing ROSCO", 0.0)
    with _installing(prefix) as partial:
        install_wheel("rosco", places.ROSCO_VERSION, partial)
        library = library_in(partial)
        if library is None or not _holds_rosco(partial):
            raise RunError("The rosco wheel for this platform lacks the library or the decks.")
        try:
            check_library(library)
        except InputError as error:
            raise RunError(f"ROSCO's library does not load on this computer: {error}") from None
    return f"{title}: installed in {prefix}"


def _holds_rosco(prefix: Path) -> bool:
    decks = (decks_in(prefix) / deck.file for deck in REFERENCE_DECKS.values())
    return library_in(prefix) is not None and all(deck.is_file() for deck in decks)


def _set_up_openfast(version: str, progress: Progress) -> str:
    prefix = places.openfast_prefix(version)
    programs = places.programs_in(prefix)
    present = all(program.within(programs) for program in PROGRAMS)
    if not present:
        progress("Installing OpenFAST", 0.2)
        with _installing(prefix) as partial:
            partial.rmdir()  # some clients refuse a prefix that exists
            # Its executables find their libraries by relative paths, so it may be renamed.
            install_conda_package("openfast", version, partial)
            for program in PROGRAMS:
                program.check_starts(places.programs_in(partial))
    write_text(places.choice_file(), f"{version}\n")
    state = "already" if present else "installed"
    return f"OpenFAST {version}, TurbSim and FAST.Farm: {state} in {programs}"


@contextmanager
def _installing(prefix: Path) -> Iterator[Path]:
    """Clear away a damaged installation and what a killed one left, then fill a hidden folder."""
    for leftover in (*prefix.parent.glob(f".{prefix.stem}.partial-*"), prefix):
        if leftover.exists():
            shutil.rmtree(leftover)
    with atomic_folder(prefix) as partial:
        yield partial
