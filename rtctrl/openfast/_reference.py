"""The reference decks and the ROSCO controller, from the installed `rosco` package."""

from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from rtctrl._errors import InputError
from rtctrl.files._names import suggestion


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
        cases = _rosco_folder().parent / "Examples" / "Test_Cases"
        return cases / REFERENCE_DECKS[name.lower()].file
    path = Path(name).expanduser()
    if not path.is_file():
        raise InputError(
            f"There is no OpenFAST deck {str(name)!r}. {suggestion(str(name), REFERENCE_DECKS)} "
            f"Give the path of a .fst file, or one of {', '.join(REFERENCE_DECKS)}."
        )
    return path.resolve()


def rosco_library() -> Path:
    folder = _rosco_folder() / "lib"
    library = next(folder.glob("libdiscon.*"), None)
    if library is None:
        raise InputError(f"{folder} holds no ROSCO library: install the rosco wheel again.")
    return library


def _rosco_folder() -> Path:
    # Found without importing it, which would load its whole toolbox.
    spec = find_spec("rosco")
    if spec is None or spec.origin is None:
        raise InputError(
            "The reference decks and ROSCO come with the rosco package: "
            "pip install 'rtctrl[rosco]'."
        )
    return Path(spec.origin).parent
