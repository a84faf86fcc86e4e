"""Running a campaign, or what is left of one, into its folder."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from rtctrl._progress import Progress, no_progress
from rtctrl._release import describe_maker
from rtctrl.files._tables import write_table
from rtctrl.files._text import StrPath
from rtctrl.study.campaign._earlier import earlier_conditions, store_conditions, with_earlier_runs
from rtctrl.study.campaign._estimates import Run, estimate_all, samples_of
from rtctrl.study.campaign._plan import Plan, make_plan
from rtctrl.study.campaign._store import TABLE_FILE, RunStore, check_workers, few_warnings
from rtctrl.study.case._file import load_case
from rtctrl.study.case._idle import tell_other_commands, tell_swept
from rtctrl.study.case._keys import case_overrides, stated_options
from rtctrl.study.case._schema import Case
from rtctrl.study.case._variants import sweep_settings
from rtctrl.study.report._tables import metric_keys
from rtctrl.study.results._folder import REPORT_FILE, RESULTS, slug, write_resolved_case
from rtctrl.study.results._results import Results
from rtctrl.study.results._summary import (
    SUMMARY_FILE,
    Summary,
    summary_heading,
    write_summary,
)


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
    `summary["runs"]` has an `error`. `overwrite` is needed to drop runs from earlier tables,
    and it repeats the runs that another release of rtctrl made.
    """
    check_workers(workers, scheduler)
    conditions = sweep_settings(vary, winds=winds, directions=directions, seeds=seeds)
    variants = sweep_settings(None, controllers=controllers, strategies=strategies)
    given = case_overrides(settings, stated_options(engine=engine), conditions, variants)
    loaded = load_case(case, given)
    tell_other_commands(settings or {}, "verify.*", "campaign")
    tell_swept(settings or {}, loaded, conditions=True)
    progress = progress or no_progress
    progress("Planning", 0.0)
    plan = make_plan(loaded)
    folder = RESULTS / f"{slug(loaded.name)}-campaign" if out is None else Path(out).expanduser()
    store = RunStore(folder, "campaign", {TABLE_FILE: "variant,wind,direction,seed,"})
    earlier = earlier_conditions(folder, plan)
    if not overwrite:
        plan = with_earlier_runs(plan, earlier, folder)
    waiting = store.claim(loaded, plan.jobs, overwrite)
    store_conditions(folder, earlier | plan.conditions)
    errors = store.execute(waiting, len(plan.jobs), workers, scheduler, progress)
    progress("Writing the report", 0.0)
    summary = _summarise(loaded, plan, store, errors) | {"reused": len(plan.jobs) - len(waiting)}
    _write(loaded, summary, folder)
    return Results(folder, summary)


def _summarise(case: Case, plan: Plan, store: RunStore, errors: Mapping[str, str]) -> Summary:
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
        run = store.summary(job)
        row |= {"metrics": run["metrics"], "made_by": describe_maker(run)}
        samples.append(samples_of(run))
        units |= run["units"]
        fatigue = run["fatigue"] | {"slopes": fatigue["slopes"] | run["fatigue"]["slopes"]}
        warnings += [f"{job.name}: {warning}" for warning in run["warnings"]]
    summary = summary_heading("campaign", case.name)
    summary |= {"engine": case.engine, "failed": len(errors)}
    summary["warnings"] = store.release_warnings() + few_warnings(warnings)
    summary |= {"units": units, "fatigue": fatigue}
    summary["site"] = case.campaign.model_dump(include={"mean_wind", "weibull_shape"})
    return summary | estimate_all(plan, case.campaign, samples) | {"runs": rows}


def _write(case: Case, summary: Summary, folder: Path) -> None:
    from rtctrl.study.campaign._report import campaign_report

    runs = summary["runs"]
    keys = metric_keys([run["metrics"] for run in runs])
    labels = ["variant", "wind", "direction", "seed"]
    write_resolved_case(case, folder)
    write_table(
        folder / TABLE_FILE,
        [*labels, *keys, "folder", "error", "made_by"],
        (
            [
                *(run[label] for label in labels),
                *map(run["metrics"].get, keys),
                run["folder"],
                " ".join((run["error"] or "").split()),
                run.get("made_by", ""),
            ]
            for run in runs
        ),
    )
    write_summary(folder / SUMMARY_FILE, summary)
    campaign_report(case, summary, folder).write(folder / REPORT_FILE)
