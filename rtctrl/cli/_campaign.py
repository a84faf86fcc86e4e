"""`rtctrl campaign`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rtctrl._errors import RunError
from rtctrl.cli import _options as options
from rtctrl.cli._display import print_results, progress_display
from rtctrl.cli._lists import parse_names, parse_numbers, parse_vary

Numbers = list[str] | None


def _numbers(name: str, text: str) -> Any:
    return typer.Option(f"--{name}s", f"--{name}", metavar="LIST", help=text)


def command(
    case: options.Case,
    winds: Annotated[
        Numbers, _numbers("wind", "Wind speeds in m/s, as 8,12,16 or FIRST:LAST:STEP.")
    ] = None,
    directions: Annotated[
        Numbers, _numbers("direction", "Wind directions in deg, as 0,45 or 0:330:30.")
    ] = None,
    seeds: Annotated[Numbers, _numbers("seed", "Seeds, as 1,2,3 or 1:6.")] = None,
    controllers: options.Controllers = None,
    strategies: options.Strategies = None,
    vary: options.Vary = None,
    engine: options.Engine = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Results folder (default: results/NAME-campaign)."),
    ] = None,
    settings: options.Set = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    overwrite: Annotated[
        bool,
        typer.Option(
            "--overwrite",
            help="Replace the tables of another campaign in DIR, and repeat other releases' runs.",
        ),
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Sweep winds, seeds, controllers and strategies.

    Gives lifetime DELs, annual energy and confidence intervals. The same command resumes.

    Example: `rtctrl campaign nrel5mw --winds 4:24:2 --seeds 1:6 --controller rosco,default`
    """
    with progress_display() as progress:
        from rtctrl.study.campaign._campaign import campaign
        from rtctrl.study.report._tables import campaign_table
        from rtctrl.study.report._wording import describe_estimates

        results = campaign(
            case,
            out,
            winds=parse_numbers("--winds", winds),
            directions=parse_numbers("--directions", directions),
            seeds=parse_numbers("--seeds", seeds),  # type: ignore[arg-type]
            controllers=parse_names(controllers),
            strategies=parse_names(strategies),
            vary=parse_vary(vary),
            engine=engine,
            settings=options.overrides(settings),
            workers=workers,
            scheduler=scheduler,
            overwrite=overwrite,
            progress=progress,
        )
    summary, runs = results.summary, results.summary["runs"]
    counts = f"Runs: {len(runs)}, of which {summary['reused']} were already there."
    print_results(
        results, campaign_table(summary), as_json, f"{describe_estimates(summary)}\n{counts}"
    )
    if failed := [run for run in runs if run["error"]]:
        raise RunError(
            f"{len(failed)} of {len(runs)} runs failed; the same command tries them again. "
            f"The first is {Path(failed[0]['folder']).name}: {failed[0]['error']}"
        )
