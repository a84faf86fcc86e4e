"""`rtctrl check`."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    library: Annotated[Path, typer.Argument(metavar="LIBRARY", help="Any DISCON library.")],
    infile: Annotated[
        Path | None,
        typer.Argument(metavar="[INFILE]", help="Input file (default: the DISCON.IN beside it)."),
    ] = None,
    procedure: Annotated[str, typer.Option(metavar="NAME", help="The entry point.")] = "DISCON",
    step: Annotated[float, typer.Option(metavar="S", help="The time between calls.")] = 0.01,
) -> None:
    """Say why a library will not load or start."""
    from rtctrl.study.library._check import check

    print(*check(library, infile, procedure=procedure, step=step), sep="\n")
