"""`rtctrl run`."""

from typing import Annotated

import typer

from rtctrl.cli._display import print_results, progress_display
from rtctrl.cli._options import Case, Engine, Json, OptionalOut, Overwrite, Set, overrides


def command(
    case: Case,
    engine: Engine = None,
    controller: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="default, pi, paper, rosco, a controller file, or LIBRARY[:INFILE].",
        ),
    ] = None,
    out: OptionalOut = None,
    settings: Set = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Simulate a turbine or a farm.

    The exit status is 1 if the case has criteria and one of them fails, or if a device behind
    the bench's bridge does.

    Example: `rtctrl run nrel5mw --set wind.speed=16 --set duration=180 --set pac.delta_power=-5e5`
    """
    with progress_display() as progress:
        from rtctrl.study.report._tables import run_table
        from rtctrl.study.run._run import run

        results = run(
            case,
            out,
            engine=engine,
            controller=controller,
            settings=overrides(settings),
            overwrite=overwrite,
            progress=progress,
        )
    passed = results.summary.get("passed")
    remark = "" if passed is None else "Every criterion is met." if passed else "FAILED."
    print_results(results, run_table(results.summary), as_json, remark)
    if passed is False:
        raise typer.Exit(1)
