"""Running the design load cases, or what is left of them, into a folder."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from rtctrl._errors import InputError
from rtctrl._progress import Progress, no_progress
from rtctrl.files._tables import write_table
from rtctrl.files._text import StrPath
from rtctrl.study.campaign._executors import usable_cores
from rtctrl.study.campaign._store import TABLE_FILE, RunStore, check_workers, few_warnings
from rtctrl.study.case._file import change_case, load_case
from rtctrl.study.case._keys import case_overrides, full_key
from rtctrl.study.case._schema import Case, is_farm_deck
from rtctrl.study.case._warnings import fixed_base_warnings
from rtctrl.study.results._folder import REPORT_FILE, RESULTS, slug, write_resolved_case
from rtctrl.study.results._results import Results
from rtctrl.study.results._summary import SUMMARY_FILE, Summary, summary_heading, write_summary
from rtctrl.study.verify._bench import write_scenarios
from rtctrl.study.verify._criteria import check_limits, judge, runaway_warnings, unjudged
from rtctrl.study.verify._figures import extremes, lifetime, lone_extremes, production, run_row
from rtctrl.study.verify._load_cases import ABSENT, LOAD_CASES
from rtctrl.study.verify._plan import Plan, describe_work, make_plan
from rtctrl.study.verify._tables import extremes_table, runs_table
from rtctrl.turbine._catalogue import load_turbine
from rtctrl.turbine._description import Turbine

EXTREMES_FILE = "extremes.csv"
_SIGNS = {TABLE_FILE: "variant,case,condition,seed,", EXTREMES_FILE: "Load,State,Controller,"}
_IEC_SHEAR = 0.2
_CLASSES = ("wind.iec_class", "wind.turbulence_class")
_OWN_SECTIONS = (
    *("wind", "duration", "transient", "seed", "start", "initial"),
    *("stops", "faults", "campaign"),
)
# The runs warn of the stops and turns that their case is made for.
_EXPECTED_WARNINGS = ("The supervisor stopped", "The wind turns", "Not met:")


def verify(
    turbine: StrPath | Mapping[str, Any],
    out: StrPath | None = None,
    *,
    controller: StrPath | None = None,
    baseline: StrPath | None = None,
    engine: str | None = None,
    cases: Sequence[str] | None = None,
    quick: bool = False,
    seeds: Sequence[int] | None = None,
    settings: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
    announce: Callable[[str], None] | None = None,
) -> Results:
    """Run the design load cases of IEC 61400-1; `summary["passed"]` says if all criteria held.

    It is None, for no verdict, if the turbine floats and the engine cannot show that.

    `turbine` is a built-in name, a turbine file or a case of one turbine. `baseline` is a second
    controller to show beside the judged one. `announce` gets the number of runs and their time
    before they start. The rest is as in `campaign`, and the same call resumes.
    """
    check_workers(workers, scheduler)
    given = {"controller": controller, "engine": engine, "verify.quick": quick or None}
    stated = given | {"verify.cases": cases, "verify.seeds": seeds}
    case = _load(turbine, settings or {}, {k: v for k, v in stated.items() if v is not None})
    if baseline is not None:
        case = change_case(case, {"campaign.controllers": [baseline, case.controller.reference]})
    elif controller is not None or not case.campaign.controllers:
        case = change_case(case, {"campaign.controllers": [case.controller.reference]})
    described = load_turbine(case.turbine, case.turbine_settings)
    _check(case, described)
    progress = progress or no_progress
    progress("Planning", 0.0)
    plan = make_plan(case, described)
    folder = RESULTS / f"{slug(case.name)}-verify" if out is None else Path(out).expanduser()
    store, jobs = RunStore(folder, "verification", _SIGNS), plan.jobs
    waiting = store.claim(case, jobs, overwrite)
    if announce:
        announce(
            describe_work(waiting, len(jobs), None if scheduler else workers or usable_cores())
        )
    errors = store.execute(waiting, len(jobs), workers, scheduler, progress)
    progress("Writing the report", 0.0)
    summary = _summarise(case, described, plan, store, errors)
    summary["reused"] = len(jobs) - len(waiting)
    _write(case, described, summary, folder)
    return Results(folder, summary)


def _load(
    turbine: StrPath | Mapping[str, Any], settings: Mapping[str, Any], given: dict[str, Any]
) -> Case:
    for key in map(full_key, settings):
        if key.partition(".")[0] in _OWN_SECTIONS and key not in _CLASSES:
            remedy = "Use verify.inclination." if key == "wind.inclination" else "Remove it."
            raise InputError(f"--set {key}: each load case sets this itself. {remedy}")
    case = load_case(turbine, case_overrides(settings, given))
    # Every run starts from these, whatever the case itself would run.
    wind = case.wind.model_dump(include={"iec_class", "turbulence_class"}) | {"shear": _IEC_SHEAR}
    wind["inclination"] = case.verify.inclination
    plain = {"wind": wind, "faults": [], "stops": [], "start": "steady", "initial": {}, "seed": 1}
    return change_case(case, plain, "verify")


def _check(case: Case, turbine: Turbine) -> None:
    is_farm = len(case.layout.positions(turbine.diameter)) > 1 or is_farm_deck(case.openfast.deck)
    if is_farm or case.has_farm_control:
        raise InputError(f"{case.name}: verify takes one turbine with no farm control.")
    if case.campaign.vary or case.campaign.strategies or len(case.campaign.controllers) > 2:
        raise InputError(f"{case.name}: campaign: verify takes one baseline, and varies no more.")
    check_limits(case)


def _absent(plan: Plan) -> dict[str, str]:
    """The load cases in which the judged controller did not run, with their titles."""
    made = {run.load_case for run in plan.runs if run.variant == plan.variants[-1].label}
    ours = {name: case.title.lower() for name, case in LOAD_CASES.items() if name not in made}
    return dict(sorted((ABSENT | ours).items()))


def _scope(case: Case, plan: Plan) -> str:
    """What the figures are not."""
    sentences = [
        "This is no certificate: it covers a part of IEC 61400-1, with no extrapolation of loads."
    ]
    absent = ", ".join(f"{name} ({title})" for name, title in _absent(plan).items())
    sentences.append(f"These cases are absent: {absent}, and the sea states of IEC 61400-3.")
    sentences.append(
        f"The turbine is taken to produce up to {plan.basis.stop:g} m/s (verify.stop_wind), in a "
        f"flow inclined by {case.verify.inclination:g} deg."
    )
    if case.verify.quick:
        sentences.append("The quick set has few and short runs, so its extremes are too low.")
    if case.engine == "builtin":
        sentences.append("The built-in simulator only screens; it has no edgewise loads.")
    return " ".join(sentences)


def _summarise(
    case: Case, turbine: Turbine, plan: Plan, store: RunStore, errors: Mapping[str, str]
) -> Summary:
    summary = summary_heading("verification", case.name) | {"engine": case.engine}
    summary |= {"units": {}, "fatigue": {"slopes": {}}}
    variants: list[Summary] = []
    every_row, warnings = [], []
    no_verdict = fixed_base_warnings(case, turbine)
    for variant in plan.variants:
        runs = [run for run in plan.runs if run.variant == variant.label]
        found = [None if run.job.name in errors else store.summary(run.job) for run in runs]
        rows = [run_row(r, one, errors.get(r.job.name)) for r, one in zip(runs, found, strict=True)]
        for one in filter(None, found):
            summary |= {"units": one["units"], "fatigue": one["fatigue"]}
            warnings += [
                line for line in one["warnings"] if not line.startswith(_EXPECTED_WARNINGS)
            ]
        done = [row for row in rows if not row["error"]]
        figures = extremes(done)
        figures["production"] = production(done, plan.basis.reference, plan.basis.cut_out)
        figures["lifetime"] = lifetime(runs, found, turbine.pitch.max_rate)
        verdicts = [] if no_verdict else [one._asdict() for one in judge(rows, figures, case)]
        variants.append({"name": variant.label, "criteria": verdicts} | figures)
        every_row += rows
    if lost := [
        row for row in every_row if row["error"] and row["variant"] != variants[-1]["name"]
    ]:
        warnings.insert(0, f"{len(lost)} runs of the baseline failed, so its figures lack them.")
    judged = variants[-1]
    warnings = [line for line in dict.fromkeys(warnings) if line not in no_verdict]
    first = store.release_warnings() + no_verdict + runaway_warnings(judged, case)
    first += lone_extremes(judged["cases"])
    return summary | {
        "passed": None if no_verdict else all(one["passed"] for one in judged["criteria"]),
        "scope": _scope(case, plan),
        "skipped": plan.skipped + unjudged(judged, case),
        "absent": _absent(plan),
        "warnings": first + few_warnings(warnings),
        "variants": variants,
        "runs": every_row,
    }


def _write(case: Case, turbine: Turbine, summary: Summary, folder: Path) -> None:
    from rtctrl.study.verify._report import verify_report

    write_resolved_case(case, folder)
    write_table(folder / TABLE_FILE, *runs_table(summary))
    write_table(folder / EXTREMES_FILE, *extremes_table(summary))
    write_summary(folder / SUMMARY_FILE, summary)
    judged = [row for row in summary["runs"] if row["variant"] == summary["variants"][-1]["name"]]
    write_scenarios(judged, turbine, case.verify.event_speed_limit, folder)
    verify_report(case, summary, folder).write(folder / REPORT_FILE)
