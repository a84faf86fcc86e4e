"""`design_controller`: from a fatigue target to a folder with a controller file and its report."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rtctrl._progress import Progress, no_progress
from rtctrl.design._whole import Design, check_whole, design_whole
from rtctrl.design.synthesis._assessment import Assessment
from rtctrl.files._notices import collected
from rtctrl.files._settings import validate
from rtctrl.files._text import StrPath
from rtctrl.files._yaml import apply_overrides
from rtctrl.study.case._file import is_case_file, load_case
from rtctrl.study.design._check import check_warnings, recorded_settings, refuse_own_baseline
from rtctrl.study.design._lifetime import summarise_lifetime, summarise_loops, whole_failures
from rtctrl.study.design._report import design_page
from rtctrl.study.results._folder import REPORT_FILE, check_results_folder, results_folder
from rtctrl.study.results._results import Results
from rtctrl.study.results._summary import SUMMARY_FILE, Summary, summary_heading, write_summary
from rtctrl.tuning._controller_file import CONTROLLER_FILE, save_controller
from rtctrl.tuning._design_settings import DesignSettings
from rtctrl.tuning._idle import idle_warnings, matches
from rtctrl.tuning._load_rules import has_side_damper
from rtctrl.tuning._rules import schedule_winds
from rtctrl.tuning._shipped import default_warnings
from rtctrl.turbine._catalogue import load_turbine, split_turbine_settings
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor


def design_controller(
    turbine: StrPath,
    out: StrPath,
    *,
    settings: Mapping[str, Any] | None = None,
    check: StrPath | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Results:
    """Design the pitch loops and tower dampers for a turbine's name, file or folder, into `out`.

    `settings` holds the target `reduction` of tower DEL in percent, the `travel` budget in deg/s,
    the `baseline` and the other design settings by dotted key, and the turbine's data as
    `turbine.KEY`. A design that breaks a stability limit gets a report but no controller file,
    and `summary["usable"]` is then false.

    With `check`, a controller's name or file, nothing is designed: that controller is held against
    the settings that it was designed with, as far as `settings` does not change them. If
    neither states a `reduction`, only the limits are judged.
    """
    data, given = split_turbine_settings(settings or {})
    if is_case_file(Path(turbine).expanduser()):
        case = load_case(turbine)
        turbine, data = case.turbine, case.turbine_settings | data
    described = load_turbine(turbine, data)
    recorded = {} if check is None else recorded_settings(described, str(check))
    wanted = validate(DesignSettings, apply_overrides(recorded, given), "design settings")
    has_target = check is None or "reduction" in wanted.model_fields_set
    if not has_target:
        wanted = wanted.model_copy(update={"reduction": 0.0})
    if Path(wanted.baseline).is_file():  # the controller file may be checked from another folder
        wanted = wanted.model_copy(update={"baseline": str(Path(wanted.baseline).resolve())})
    kind = "design" if check is None else "design check"
    check_results_folder(out, kind, overwrite)
    progress = progress or no_progress
    with collected() as told:
        if check is None:
            design = design_whole(described, wanted, progress)
        else:
            progress("Checking every operating point", 0.0)
            design = check_whole(described, wanted, str(check))
            refuse_own_baseline(design, str(check))
    summary = summary_heading("design", described.name) | _summarise(design, wanted, has_target)
    summary["checked"] = None if check is None else str(check)
    summary["warnings"] += told
    summary["warnings"] += idle_warnings(_idle(given, described, wanted, check is not None))
    if check is not None:
        summary["warnings"] += check_warnings(design, str(check))
    summary["warnings"] += default_warnings(described, check)
    summary["warnings"] += default_warnings(described, wanted.baseline)
    progress("Drawing the report", 0.95)
    with results_folder(out, described.name, kind, overwrite) as (folder, target):
        if design.controller is not None:
            save_controller(folder / CONTROLLER_FILE, design.controller)
        write_summary(folder / SUMMARY_FILE, summary)
        design_page(design, summary).write(folder / REPORT_FILE)
    return Results(target, summary)


def _idle(
    given: Mapping[str, Any], turbine: Turbine, settings: DesignSettings, is_check: bool
) -> dict[str, str]:
    """The keys of `given` that have no effect, each with the first reason that holds."""
    of_life = "energy wind_energy site site.*"
    of_designs = f"{of_life} trials save_travel below_lowest_wind"
    rules = (
        (is_check, of_designs, "a check designs and simulates nothing"),
        (is_check and settings.ipc == "off", "ipc_travel", "individual pitch is off"),
        (turbine.platform and settings.trials, "trials", "the simulator has no platform"),
        (
            not (settings.trials or turbine.platform),
            of_life,
            "trials is 0, so nothing is simulated",
        ),
        (not settings.lowest_wind, "below_lowest_wind", "lowest_wind is 0"),
        (not has_side_damper(turbine), "ripple", "this turbine can have no side-side damper"),
    )
    idle: dict[str, str] = {}
    for holds, patterns, reason in rules:
        idle = {key: reason for key in given if holds and matches(key.casefold(), patterns)} | idle
    return idle


def _summarise(design: Design, settings: DesignSettings, has_target: bool) -> Summary:
    points = [_summarise_point(point, has_target) for point in design.points]
    winds = schedule_winds(SteadyRotor(design.featured.problem.turbine), settings.points)
    failures = whole_failures(design, settings)
    return {
        "settings": settings.model_dump(mode="json"),
        "met": not (failures or any(point["failures"] for point in points)),
        "has_target": has_target,
        "usable": design.usable,
        "failures": failures,
        "loops": summarise_loops(design),
        "lifetime": summarise_lifetime(design.lifetime) if design.lifetime else None,
        "warnings": _warnings(design, settings),
        "points": points,
        "left_out": [w for w in winds if not any(math.isclose(w, at["wind"]) for at in points)],
        "trade_off": [{"travel": travel, "reduction": cut} for travel, cut in design.trade_off],
    }


def _summarise_point(point: Assessment, has_target: bool) -> Summary:
    """A spectrum means nothing for an unstable loop, so its figures are then left out."""

    def figure(value: float) -> float | None:
        return value if point.stable and math.isfinite(value) else None

    kept = 1 - point.predicted / 100
    return {
        "wind": point.wind_speed,
        "pitch": math.degrees(point.problem.loops.nominal.pitch),
        "promised": point.promised,
        "predicted": figure(point.predicted),
        "predicted_slowest": figure(point.reductions[0]),
        "predicted_fastest": figure(point.reductions[1]),
        "predicted_damage": figure(100 * (1 - kept**point.problem.settings.slope)),
        "predicted_blade": figure(point.blade_reduction),
        "travel": figure(point.travel),
        "speed_deviation": figure(point.speed_ratio),
        "margins": {
            loop: {
                "gain": figure(verdict.gain_margin_db),
                "phase": figure(verdict.phase_margin_deg),
            }
            for loop, verdict in zip(("speed", "damper"), point.verdicts, strict=True)
        },
        "failures": point.failures
        if has_target
        else point.broken_limits + point.missed_blade_target,
    }


def _warnings(design: Design, settings: DesignSettings) -> list[str]:
    lines = []
    if not design.featured.problem.turbine.pitch.lags:
        lines.append(
            "The turbine states no pitch actuator, so this holds only for blades that follow their "
            "demand at once. Set turbine.pitch.actuator_frequency to that of the real actuator."
        )
    if design.controller and design.featured.problem.turbine.platform:
        lines.append(
            "The built-in simulator has no platform, so nothing was tuned or confirmed on it, and "
            "`site`, `energy` and `wind_energy` were not used. Confirm the design in OpenFAST."
        )
    if (budget := math.degrees(design.featured.problem.budget)) < settings.travel - 1e-9:
        lines.append(
            f"The travel budget is lowered to {budget:.2f} deg/s: with more, pitch would meet its "
            "rate limit too often for a linear design to hold."
        )
    for problem in (point.problem for point in design.points):
        if not problem.loops.is_stable(problem.baseline.speed, problem.baseline.damper):
            lines.append(
                f"The baseline is unstable on some plants at {problem.loops.nominal.wind_speed:.1f}"
                " m/s, so reductions against it there are rough."
            )
    return lines
