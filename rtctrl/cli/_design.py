"""`rtctrl design`."""

from typing import Annotated

from rtctrl._errors import RunError
from rtctrl.cli._display import print_table, progress_display, warn
from rtctrl.cli._options import Out, Overwrite, Set, Turbine, option, overrides


def command(
    turbine: Turbine,
    out: Out,
    reduction: Annotated[
        float | None, option("PERCENT", "Target reduction of the tower DEL (default: 15).")
    ] = None,
    travel: Annotated[float | None, option("DEG/S", "Pitch travel budget (default: 0.8).")] = None,
    baseline: Annotated[
        str | None,
        option("NAME", "Baseline controller: pi, rosco, a controller file or ROSCO's DISCON.IN."),
    ] = None,
    check: Annotated[
        str | None, option("NAME", "Only check this controller, by name or file.")
    ] = None,
    settings: Set = None,
    overwrite: Overwrite = False,
    energy: Annotated[
        float | None, option("PERCENT", "Budget for the loss of annual energy (default: 0.3).")
    ] = None,
    mean_wind: Annotated[
        float | None, option("M/S", "The site's annual mean wind speed (default: 10).")
    ] = None,
) -> None:
    """Design a controller from a fatigue target, or check one against the bounds."""
    options = {"reduction": reduction, "travel": travel, "baseline": baseline}
    options |= {"energy": energy, "site.mean_wind": mean_wind}
    with progress_display() as progress:
        from rtctrl.files._yaml import merge_overrides
        from rtctrl.study.design._lifetime import LIFE_COLUMNS, life_rows
        from rtctrl.study.design._run import design_controller
        from rtctrl.study.design._table import COLUMNS, point_rows, verdict_lines
        from rtctrl.tuning._controller_file import CONTROLLER_FILE

        given = {key: value for key, value in options.items() if value is not None}
        results = design_controller(
            turbine,
            out,
            settings=merge_overrides(overrides(settings), given),
            check=check,
            overwrite=overwrite,
            progress=progress,
        )
    print_table(COLUMNS, point_rows(results.summary))
    if results.summary["lifetime"]:
        print()
        print_table(LIFE_COLUMNS, life_rows(results.summary))
    print("", *verdict_lines(results.summary), sep="\n")
    for line in results.summary["warnings"]:
        warn(line)
    print(f"Report: {out / 'report.html'}")
    if check is not None:
        if not results.summary["met"]:
            raise RunError(f"{check} does not pass the check.")
    elif not results.summary["usable"]:
        raise RunError("The design breaks a stability limit, and is not usable.")
    else:
        print(f"Controller: {out / CONTROLLER_FILE}; give it to build or run with --controller.")
