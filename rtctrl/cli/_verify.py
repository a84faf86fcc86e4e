"""`rtctrl verify`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from rtctrl.cli import _options as options
from rtctrl.cli._display import print_results, progress_display
from rtctrl.cli._lists import parse_names, parse_numbers
from rtctrl.cli._options import option

Texts = list[str] | None


def command(
    turbine: options.Turbine,
    controller: Annotated[
        str | None, option("NAME", "default, pi, rosco, a controller file, or LIBRARY[:INFILE].")
    ] = None,
    baseline: Annotated[str | None, option("NAME", "A controller to show beside it.")] = None,
    engine: options.Engine = None,
    cases: Annotated[
        Texts, option("LIST", "Load cases or groups, as 1.3,2 (default: all).")
    ] = None,
    quick: Annotated[bool, option(None, "A few short runs of each case.", "--quick")] = False,
    wind_class: Annotated[str | None, option("I|II|III", "Wind class (default: I).")] = None,
    turbulence_class: Annotated[
        str | None, option("A+|A|B|C", "Turbulence class (default: B).")
    ] = None,
    seeds: Annotated[
        Texts, option("LIST", "Seeds, as 1,2,3 or 1:6 (default: 4 to 12 by case).")
    ] = None,
    out: Annotated[
        Path | None, option("DIR", "Results folder (default: results/NAME-verify).")
    ] = None,
    settings: options.Set = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    overwrite: Annotated[
        bool, option(None, "Replace the tables of another verification in DIR.", "--overwrite")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Run the design load cases of IEC 61400-1.

    The exit status is 1 if a criterion fails, or if there is no verdict. The same command resumes.
    It is no certificate.

    Example: `rtctrl verify nrel5mw --quick --baseline rosco`
    """
    classes = {"wind.iec_class": wind_class, "wind.turbulence_class": turbulence_class}
    with progress_display() as progress:
        from rtctrl.files._yaml import merge_overrides
        from rtctrl.study.verify._tables import overview_table, verdict_lines
        from rtctrl.study.verify._verify import verify

        results = verify(
            turbine,
            out,
            controller=controller,
            baseline=baseline,
            engine=engine,
            cases=parse_names(cases),
            quick=quick,
            seeds=parse_numbers("--seeds", seeds),  # type: ignore[arg-type]
            settings=merge_overrides(
                options.overrides(settings), {k: v.upper() for k, v in classes.items() if v}
            ),
            workers=workers,
            scheduler=scheduler,
            overwrite=overwrite,
            progress=progress,
            announce=lambda line: print(line, file=sys.stderr, flush=True),
        )
    summary = results.summary
    lines = [*verdict_lines(summary["variants"][-1]), "", *summary["skipped"], summary["scope"]]
    print_results(results, overview_table(summary), as_json, "\n".join(lines))
    if not summary["passed"]:
        raise typer.Exit(1)
