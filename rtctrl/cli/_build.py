"""`rtctrl build`."""

from typing import Annotated

import typer

from rtctrl.cli._display import progress_display
from rtctrl.cli._options import Out, OverwriteFiles, Set, option, overrides


def command(
    turbine: Annotated[
        str,
        typer.Argument(
            metavar="TURBINE", help="nrel5mw, iea15mw, a turbine file, or a case to take it from."
        ),
    ],
    out: Out,
    controller: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="default, pi, paper or a file; to wrap one, rosco or LIB.so:FILE.",
        ),
    ] = None,
    settings: Set = None,
    python: Annotated[
        bool, option(None, "Run the interpreted core in the library.", "--python")
    ] = False,
    law: Annotated[
        str | None,
        typer.Option(metavar="FILE.py:FUNCTION", help="Your own law; it implies --python."),
    ] = None,
    target: Annotated[
        str | None,
        typer.Option(metavar="PLATFORM", help="linux-x86_64, linux-aarch64 or windows-x86_64."),
    ] = None,
    fmu: Annotated[
        bool, option(None, "Write an FMI 2.0 co-simulation unit instead.", "--fmu")
    ] = False,
    overwrite: OverwriteFiles = False,
) -> None:
    """Write a turbine's controller library and its DISCON.IN."""
    with progress_display() as progress:
        from rtctrl.files._yaml import merge_overrides
        from rtctrl.study.library._build import build

        files = build(
            turbine,
            out,
            controller=controller,
            settings=merge_overrides(overrides(settings), {"law.function": law} if law else {}),
            python=python,
            target=target,
            fmu=fmu,
            overwrite=overwrite,
            progress=progress,
        )
    for file in files:
        print(f"Wrote {file}")
    if not fmu:
        print("In ServoDyn, name them as DLL_FileName and DLL_InFile; PCMode and VSContrl are 5.")
