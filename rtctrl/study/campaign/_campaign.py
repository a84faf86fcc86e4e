"""Running a campaign, or what is left of one, into its folder."""

import json
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from rtctrl._errors import InputError
from rtctrl._progress import Progress, no_progress
from rtctrl.files._atomic import check_output_folder, holds, not_ours, write_text
from rtctrl.files._tables import write_table
from rtctrl.files._text import StrPath
from rtctrl.study.campaign._estimates import Run, estimate_all, samples_of
from rtctrl.study.campaign._executors import run_locally, run_on_dask
from rtctrl.study.campaign._plan import Job, Plan, make_plan
from rtctrl.study.case._file import load_case
from rtctrl.study.case._schema import CASE_FILE, Case
from rtctrl.study.case._variants import sweep_settings
from rtctrl.study.report._tables import metric_keys
from rtctrl.study.results._earlier import CASE_SIGN, REPORT_SIGN, earlier_summary
from rtctrl.study.results._folder import REPORT_FILE, RESULTS, slug, write_resolved_case
from rtctrl.study.results._results import Results
from rtctrl.study.results._summary import (
    SUMMARY_FILE,
    Summary,
    read_summary,
    summary_heading,
    write_summary,
)
from rtctrl.study.run._run import with_engine

PLAN_FILE = "plan.json"
TABLE_FILE = "runs.csv"
MAX_WORKERS = 1024

# What a campaign writes over, each with a text that tells it from a user's file of that name.
_SIGNS = {
    PLAN_FILE: '"version": 1,\n "runs": [',
    TABLE_FILE: "variant,wind,direction,seed,",
    CASE_FILE: CASE_SIGN,
    REPORT_FILE: REPORT_SIGN,
}


def campaign(
    case: StrPath | Mapping[str, Any],
    out: StrPath | None = None,
    *,
    winds: Sequence[float] | None = None,
    directions: Sequence[float] | None = None,
    seeds: Sequence[int] | None = None,
    controllers: Sequence[StrPath] | None = None,
    strategies: Sequence[str] | None = None,
    vary: Mapping[str, Sequence[Any]] | None = None,
    engine: str | None = None,
    settings: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Results:
    """Run every combination, on `workers` processes or on the Dask cluster at `scheduler`.

    Runs that `out` already holds are not repeated. A run that fails does not raise: its entry in
    `summary["runs"]` has an `error`. `overwrite` is needed to drop runs from earlier tables.
    """
    if workers is not None and (scheduler or not 1 <= workers <= MAX_WORKERS):
        raise InputError(f"--workers: give 1 to {MAX_WORKERS}, and not together with --scheduler.")
    conditions = sweep_settings(vary, winds=winds, directions=directions, seeds=seeds)
    variants = sweep_settings(None, controllers=controllers, strategies=strategies)
    loaded = load_case(case, with_engine(settings, engine) | conditions | variants)
    progress = progress or no_progress
    progress("Planning", 0.0)
    plan = make_plan(loaded)
    folder = RESULTS / f"{slug(loaded.name)}-campaign" if out is None else Path(out).expanduser()
    _claim(folder, plan, overwrite)
    waiting = [job for job in plan.jobs if not _summary_path(folder, job).exists()]
    errors = _execute(waiting, len(plan.jobs), folder, workers, scheduler, progress)
    progress("Writing the report", 0.0)
    summary = _summarise(loaded, plan, folder, errors) | {"reused": len(plan.jobs) - len(waiting)}
    _write(loaded, summary, folder)
    return Results(folder, summary)


def _summary_path(folder: Path, job: Job) -> Path:
    return folder / "runs" / job.name / SUMMARY_FILE


def _earlier_tables(folder: Path, new: set[str]) -> set[str]:
    """An interrupted campaign has its plan, and no summary yet."""
    if (folder / SUMMARY_FILE).exists() or not (folder / PLAN_FILE).exists():
        earlier_summary(folder, "campaign")
    for name, sign in _SIGNS.items():
        if (folder / name).exists() and not holds(folder / name, sign):
            raise not_ours(folder / name)
    return {SUMMARY_FILE, *_SIGNS}


def _claim(folder: Path, plan: Plan, overwrite: bool) -> None:
    """Take a new folder, or one whose campaign this one repeats or extends."""
    check_output_folder(folder, overwrite=True, replaceable=_earlier_tables)
    names = [job.name for job in plan.jobs]
    if (folder / SUMMARY_FILE).exists() and not overwrite:
        earlier = read_summary(folder / SUMMARY_FILE).get("runs", [])
        dropped = {Path(run["folder"]).name for run in earlier if not run["error"]} - set(names)
        if dropped:
            raise InputError(
                f"{folder}: holds a campaign with other inputs, and {len(dropped)} of its runs "
                "would leave the report. Name a new folder with --out, or pass --overwrite."
            )
    write_text(folder / PLAN_FILE, json.dumps({"version": 1, "runs": names}, indent=1) + "\n")


def _execute(
    jobs: list[Job],
    total: int,
    folder: Path,
    workers: int | None,
    scheduler: str | None,
    progress: Progress,
) -> dict[str, str]:
    """Store each summary as it arrives, and return the errors by the runs' names."""
    errors: dict[str, str] = {}
    if not jobs:
        return errors
    done, runs = total - len(jobs), folder / "runs"
    answers = (
        run_on_dask(jobs, runs, scheduler, progress)
        if scheduler
        else run_locally(jobs, runs, workers)
    )
    try:
        with closing(answers):
            progress(f"{done} of {total} runs", done / total)
            for job, answer in answers:
                if "error" in answer:
                    errors[job.name] = answer["error"]
                else:
                    write_summary(_summary_path(folder, job), answer["summary"])
                done += 1
                failed = f", {len(errors)} failed" if errors else ""
                progress(f"{done} of {total} runs{failed}", done / total)
    except KeyboardInterrupt:
        kept = f"{done - len(errors)} of {total} runs are kept in {folder}"
        raise KeyboardInterrupt(f"{kept}; the same command resumes.") from None
    return errors


def _summarise(case: Case, plan: Plan, folder: Path, errors: Mapping[str, str]) -> Summary:
    rows, warnings = [], []
    samples: list[Run | None] = []
    units: Summary = {}
    fatigue: Summary = {"slopes": {}}
    for job in plan.jobs:
        wind, error = job.case.wind, errors.get(job.name)
        row: Summary = {"variant": job.variant, "wind": wind.speed, "direction": wind.direction}
        row |= {"seed": job.case.seed, "folder": f"runs/{job.name}", "error": error, "metrics": {}}
        rows.append(row)
        if error:
            samples.append(None)
            continue
        run = read_summary(_summary_path(folder, job))
        row["metrics"] = run["metrics"]
        samples.append(samples_of(run))
        units |= run["units"]
        fatigue = run["fatigue"] | {"slopes": fatigue["slopes"] | run["fatigue"]["slopes"]}
        warnings += [f"{job.name}: {warning}" for warning in run["warnings"]]
    summary = summary_heading("campaign", case.name)
    summary |= {"engine": case.engine, "failed": len(errors), "warnings": _few(warnings)}
    summary |= {"units": units, "fatigue": fatigue}
    summary["site"] = case.campaign.model_dump(include={"mean_wind", "weibull_shape"})
    return summary | estimate_all(plan, case.campaign, samples) | {"runs": rows}


def _few(warnings: list[str], most: int = 5) -> list[str]:
    more = [f"{len(warnings) - most} more such warnings are in the runs' summaries."]
    return warnings if len(warnings) <= most + 1 else warnings[:most] + more


def _write(case: Case, summary: Summary, folder: Path) -> None:
    from rtctrl.study.campaign._report import campaign_report

    runs = summary["runs"]
    keys = metric_keys([run["metrics"] for run in runs])
    labels = ["variant", "wind", "direction", "seed"]
    write_resolved_case(case, folder)
    write_table(
        folder / TABLE_FILE,
        [*labels, *keys, "folder", "error"],
        (
            [
                *(run[label] for label in labels),
                *map(run["metrics"].get, keys),
                run["folder"],
                " ".join((run["error"] or "").split()),
            ]
            for run in runs
        ),
    )
    write_summary(folder / SUMMARY_FILE, summary)
    campaign_report(case, summary, folder).write(folder / REPORT_FILE)
