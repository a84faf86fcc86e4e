"""The reference decks and the ROSCO controller, from the `rosco` package or `rtctrl setup`."""

from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from rtctrl._errors import InputError
from rtctrl.files._names import suggestion
from rtctrl.openfast.installing._places import rosco_prefix


@dataclass(frozen=True)
class ReferenceDeck:
    file: str
    step: float  # s: the coarsest that keeps the loads of the deck's own step
    coupling: int  # OpenFAST's ModCoupling
    waves: bool = False


_IEA = "IEA-15-240-RWT/IEA-15-240-RWT-{0}/IEA-15-240-RWT-{0}.fst"
REFERENCE_DECKS = {
    "nrel5mw": ReferenceDeck("NREL-5MW/NREL-5MW.fst", 0.0125, 1),
    "iea15mw": ReferenceDeck(_IEA.format("Monopile"), 0.025, 3),
    "iea15mw-semi": ReferenceDeck(_IEA.format("UMaineSemi"), 0.025, 1, waves=True),
    "nrel2p8": ReferenceDeck("NREL_2p8_127/NREL-2p8-127.fst", 0.0125, 1),
    "bar10": ReferenceDeck("BAR_10/BAR_10.fst", 0.01, 3),
}


def find_deck(name: str | Path) -> Path:
    """The main file of a reference deck by name, or of the user's deck by path."""
    if isinstance(name, str) and name.lower() in REFERENCE_DECKS:
        return decks_in(_require_rosco()) / REFERENCE_DECKS[name.lower()].file
    path = Path(name).expanduser()
    if not path.is_file():
        raise InputError(
            f"There is no OpenFAST deck {str(name)!r}. {suggestion(str(name), REFERENCE_DECKS)} "
            f"Give the path of a .fst file, or one of {', '.join(REFERENCE_DECKS)}."
        )
    return path.resolve()


def rosco_library() -> Path:
    folder = _require_rosco()
    library = library_in(folder)
    if library is None:
        remedy = "install the rosco wheel" if own_rosco() else "run `rtctrl setup`"
        raise InputError(f"{folder / 'rosco'} holds no ROSCO library: {remedy} again.")
    return library


def decks_in(folder: Path) -> Path:
    """`folder` is one that the rosco wheel was unpacked into."""
    return folder / "Examples" / "Test_Cases"


def library_in(folder: Path) -> Path | None:
    return next(folder.glob("rosco/lib/libdiscon.*"), None)


def own_rosco() -> Path | None:
    """The folder that holds the user's own `rosco` package."""
    # Found without importing it, which would load its whole toolbox.
    spec = find_spec("rosco")
    return Path(spec.origin).parents[1] if spec and spec.origin else None


def find_rosco() -> Path | None:
    """The folder with ROSCO and its decks: the user's own, or else that of `rtctrl setup`."""
    return own_rosco() or (rosco_prefix() if rosco_prefix().is_dir() else None)


def _require_rosco() -> Path:
    folder = find_rosco()
    if folder is None:
        raise InputError("ROSCO and the reference decks are not installed. Run `rtctrl setup`.")
    return folder
