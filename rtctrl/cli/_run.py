"""`rtctrl run`."""

from rtctrl.cli._display import print_results, progress_display
from rtctrl.cli._options import Case, Engine, Json, OptionalOut, Overwrite, Set


def command(
    case: Case,
    engine: Engine = None,
    out: OptionalOut = None,
    settings: Set = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Simulate a turbine or a farm."""
    with progress_display() as progress:
        from rtctrl.files._yaml import parse_overrides
        from rtctrl.study._run import run
        from rtctrl.study._tables import run_table

        results = run(
            case,
            out,
            engine=engine,
            settings=parse_overrides(settings or []),
            overwrite=overwrite,
            progress=progress,
        )
    print_results(results, run_table(results.summary), as_json)
