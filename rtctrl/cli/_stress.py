"""`rtctrl stress`."""

from pathlib import Path
from typing import Annotated

import typer

from rtctrl.cli import _options as options
from rtctrl.cli._display import print_results, progress_display
from rtctrl.cli._options import option


def command(
    turbine: options.Turbine,
    controller: Annotated[
        str | None, option("NAME", "default, pi, rosco, a controller file, or LIBRARY[:INFILE].")
    ] = None,
    worlds: Annotated[int, option("N", "Number of worlds to draw.")] = 1000,
    seed: Annotated[int, option("S", "Seed of the worlds.")] = 1,
    out: Annotated[
        Path | None, option("DIR", "Results folder (default: results/NAME-stress).")
    ] = None,
    settings: options.Set = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    overwrite: Annotated[
        bool, option(None, "Replace the findings of another search in DIR.", "--overwrite")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Search imperfect worlds for a failure of the controller.

    The exit status is 1 if it finds one. Each kind of failure is shrunk to a small case file,
    which `rtctrl run` repeats. The same command resumes, and a larger --worlds extends the search.

    Example: `rtctrl stress nrel5mw --worlds 200`
    """
    with progress_display() as progress:
        from rtctrl.study.stress._stress import stress
        from rtctrl.study.stress._tables import failure_lines, headline, nearest_table

        results = stress(
            turbine,
            out,
            controller=controller,
            worlds=worlds,
            seed=seed,
            settings=options.overrides(settings),
            workers=workers,
            scheduler=scheduler,
            overwrite=overwrite,
            progress=progress,
        )
    summary = results.summary
    lines = [*failure_lines(summary), headline(summary)]
    print_results(results, nearest_table(summary, wide=False), as_json, "\n".join(lines))
    if not summary["passed"]:
        raise typer.Exit(1)
