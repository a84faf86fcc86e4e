"""`rtctrl setup`."""

from typing import Annotated

from rtctrl.cli._display import progress_display
from rtctrl.cli._options import option


def command(
    openfast: Annotated[
        str | None,
        option("VERSION", "The version that later commands use: 5.0.0 (default), 4.2.1 or 4.1.2."),
    ] = None,
) -> None:
    """Install OpenFAST, ROSCO and the reference decks for this user."""
    with progress_display() as progress:
        from rtctrl.openfast.installing._setup import setup

        lines = setup(openfast=openfast, progress=progress)
    print(*lines, sep="\n")
