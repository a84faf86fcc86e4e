"""Running one case into a results folder."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from rtctrl._errors import InputError
from rtctrl._progress import Progress, no_progress
from rtctrl.criteria._criterion import Verdict, judge_files, turbine_files
from rtctrl.files._notices import collected
from rtctrl.files._text import StrPath
from rtctrl.study.case._file import load_case
from rtctrl.study.case._idle import tell_idle, tell_other_commands
from rtctrl.study.case._keys import case_overrides, stated_options
from rtctrl.study.case._schema import Case
from rtctrl.study.case._setup import make_scenario
from rtctrl.study.results._folder import REPORT_FILE, results_folder, write_resolved_case
from rtctrl.study.results._results import Results
from rtctrl.study.results._summary import SUMMARY_FILE, Summary, write_summary
from rtctrl.study.run._recording import Recording, record_run
from rtctrl.study.run._summary import summarise


def run(
    case: StrPath | Mapping[str, Any],
    out: StrPath | None = None,
    *,
    engine: str | None = None,
    controller: StrPath | None = None,
    settings: Mapping[str, Any] | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Results:
    """Run a case into `out`, or into a new folder in results/.

    `case` is the name of a bundled case, a case file, or a dict with a case file's content.
    `controller` is a name, a controller file or a DISCON library. `settings` overrides any case or
    controller setting by its dotted key. `progress` is called with a label and the fraction done.
    """
    chosen = stated_options(controller=controller)
    with collected() as told:
        loaded = load_case(case, case_overrides(chosen, settings, stated_options(engine=engine)))
        tell_other_commands(settings or {}, "campaign.* verify.*", "run")
        if loaded.lifetime:
            tell_idle([(loaded, None)])
    kind = "lifetime" if loaded.lifetime else "run"
    with results_folder(out, loaded.name, kind, overwrite) as (folder, target):
        if loaded.lifetime:
            from rtctrl.study.lifetime._run import run_lifetime

            summary = run_lifetime(loaded, folder, progress or no_progress, told)
        else:
            summary, _ = run_case(loaded, folder, progress or no_progress, told)
    return Results(target, summary)


def run_case(
    case: Case, folder: Path, progress: Progress, told: Sequence[str] | None = None
) -> tuple[Summary, Recording]:
    """Fill `folder`. A run that ends early writes what it has, and then raises the cause.

    `told` is what reading the case has told, if this is the only run of the case.
    """
    progress("Preparing", 0.0)
    if case.duration - case.statistics_start < 2 * case.output.step:
        raise InputError(
            f"{case.name}: duration: {case.duration:g} s leaves too few samples at an output.step "
            f"of {case.output.step:g} s. Lengthen the one or shorten the other."
        )
    with tempfile.TemporaryDirectory(prefix="rtctrl-") as scratch, collected() as notices:
        scenario = make_scenario(case, Path(scratch))
        if told is not None:
            tell_idle([(case, scenario)])
        write_resolved_case(case, folder)
        recording = record_run(case, scenario, folder, progress)
    summary = summarise(case, scenario, recording)
    summary["warnings"] += [*(told or ()), *notices]
    if summary["complete"]:
        files = turbine_files(folder, len(scenario.sites))
        verdicts = [judge_files(criterion, files) for criterion in case.criteria]
        if case.controller.is_library:
            from rtctrl.study.run._device import judge_device

            verdicts += judge_device(scenario, folder)
        if verdicts:
            _add_verdicts(summary, verdicts)
    if summary["turbines"] or (folder / "T1.outb").exists():
        write_summary(folder / SUMMARY_FILE, summary)
    if summary["turbines"] and case.output.report:
        from rtctrl.study.run._report import run_report

        progress("Writing the report", 0.0)
        run_report(case, summary, recording, folder).write(folder / REPORT_FILE)
    if recording.stopped_by:
        raise recording.stopped_by
    return summary, recording


def _add_verdicts(summary: Summary, verdicts: list[Verdict]) -> None:
    summary["criteria"] = [verdict._asdict() for verdict in verdicts]
    summary["passed"] = all(verdict.passed for verdict in verdicts)
    summary["warnings"] += [
        f"Not met: {one.criterion}. Found: {one.found}." for one in verdicts if not one.passed
    ]
