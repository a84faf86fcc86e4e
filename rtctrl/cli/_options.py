"""Options that several commands share, so that each means the same everywhere."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rtctrl.cli._display import warn

Case = Annotated[
    str,
    typer.Argument(
        metavar="CASE",
        help="A case file, or a bundled case: nrel5mw, iea15mw, row3, grid16, grid100, hornsrev.",
    ),
]
Turbine = Annotated[
    str, typer.Argument(metavar="TURBINE", help="nrel5mw, iea15mw, a turbine file or its folder.")
]
Engine = Annotated[
    str | None,
    typer.Option(
        "--engine",
        metavar="builtin|openfast",
        help="The simulator, if not the case's. With several turbines, openfast means FAST.Farm.",
    ),
]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="Output folder.")]
OptionalOut = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Output folder (default: a new one in results/)."),
]
Overwrite = Annotated[
    bool,
    typer.Option("--overwrite", help="Replace earlier results of this kind; your own files stay."),
]
OverwriteFiles = Annotated[
    bool, typer.Option("--overwrite", help="Replace the files that this command wrote before.")
]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a setting. May be repeated."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]
Controllers = Annotated[
    list[str] | None,
    typer.Option(
        "--controller",
        "--controllers",
        metavar="NAME,...",
        help="default, pi, paper, rosco, a controller file, or LIBRARY[:INFILE]. The first is the "
        "baseline.",
    ),
]
Strategies = Annotated[
    list[str] | None,
    typer.Option(
        "--strategy",
        "--strategies",
        metavar="NAME,...",
        help="Dispatch strategies. The first is the baseline.",
    ),
]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Number of processes (default: one per core).")
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Vary = Annotated[
    list[str] | None,
    typer.Option("--vary", metavar="KEY=A,B,...", help="Values of any setting. May be repeated."),
]


def option(metavar: str | None, text: str, *names: str) -> Any:
    """An option, named after its argument unless `names` are given."""
    return typer.Option(*names, metavar=metavar, help=text)


def overrides(assignments: list[str] | None) -> dict[str, Any]:
    """The values of `--set` by key."""
    from rtctrl.files._yaml import parse_overrides  # not for --help, which must be quick

    found: dict[str, Any] = {}
    for assignment in assignments or ():
        ((key, value),) = parse_overrides([assignment]).items()
        for earlier in [known for known in found if known.casefold() == key.casefold()]:
            if found.pop(earlier) != value:
                warn(f"--set {key}: is given twice, and the last value counts.")
        found[key] = value
    return found
