"""`rtctrl compare`."""

from rtctrl.cli import _options as options
from rtctrl.cli._display import print_results, progress_display
from rtctrl.cli._lists import parse_names, parse_vary


def command(
    case: options.Case,
    controllers: options.Controllers = None,
    strategies: options.Strategies = None,
    vary: options.Vary = None,
    engine: options.Engine = None,
    out: options.OptionalOut = None,
    settings: options.Set = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Run controllers or strategies side by side on the same wind.

    The default baseline is ROSCO, or under farm control the strategy none.
    """
    with progress_display() as progress:
        from rtctrl.study.compare._compare import compare
        from rtctrl.study.report._tables import comparison_table

        results = compare(
            case,
            out,
            controllers=parse_names(controllers),
            strategies=parse_names(strategies),
            vary=parse_vary(vary),
            engine=engine,
            settings=options.overrides(settings),
            overwrite=overwrite,
            progress=progress,
        )
    print_results(results, comparison_table(results.summary), as_json)
