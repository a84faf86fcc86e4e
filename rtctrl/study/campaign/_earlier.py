"""Finding a campaign's runs among those that another release of rtctrl left in its folder.

A run's name holds a digest, which changes with the code. So the inputs behind each digest are
stored, and are read again through today's schema, which gives every new key its default.
"""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from rtctrl._errors import InputError
from rtctrl.files._atomic import write_text
from rtctrl.files._settings import validate
from rtctrl.study.campaign._fingerprint import fingerprint
from rtctrl.study.campaign._plan import Condition, Job, Plan, make_plan
from rtctrl.study.case._file import load_case
from rtctrl.study.case._schema import CASE_FILE, Case
from rtctrl.study.results._summary import SUMMARY_FILE, read_summary

_CONDITIONS = "conditions"
_VERSION = 1
_TIME_OF_COPYING = 2.0  # s; a copy of the folder gives its files new times, in any order


def store_conditions(folder: Path, conditions: Mapping[str, Condition]) -> None:
    for digest, (case, files) in conditions.items():
        if not (path := folder / _CONDITIONS / f"{digest}.json").exists():
            stored = {"version": _VERSION, "case": case.model_dump(mode="json"), "files": files}
            write_text(path, json.dumps(stored) + "\n")


def earlier_conditions(folder: Path, plan: Plan) -> dict[str, Condition]:
    """The inputs of the folder's other runs by their digest, the newest first."""
    paths = sorted((folder / _CONDITIONS).glob("*.json"), key=lambda path: -path.stat().st_mtime)
    conditions = {}
    for path in paths:
        if path.stem not in plan.conditions:
            with suppress(InputError, KeyError):  # runs whose inputs are unknown are made again
                stored = read_summary(path)
                conditions[path.stem] = Condition(
                    validate(Case, stored["case"], path), stored["files"]
                )
    with suppress(InputError, KeyError, ValueError):
        conditions = _unstated_conditions(folder) | conditions
    return conditions


def with_earlier_runs(plan: Plan, earlier: Mapping[str, Condition], folder: Path) -> Plan:
    """The plan with each missing run named as a stored run that had the same inputs."""
    alike: dict[str, list[str]] = {}
    for digest, condition in earlier.items():
        alike.setdefault(fingerprint(*condition), []).append(digest)

    def found(job: Job) -> Job:
        stem, _, digest = job.name.rpartition("_")
        names = (f"{stem}_{each}" for each in (digest, *alike.get(digest, ())))
        made = (name for name in names if (folder / "runs" / name / SUMMARY_FILE).exists())
        return replace(job, name=next(made, job.name))

    return replace(plan, jobs=list(map(found, plan.jobs)))


def _unstated_conditions(folder: Path) -> dict[str, Condition]:
    """The first releases stored only the campaign's case, and its runs in the plan's order."""
    summary = read_summary(folder / SUMMARY_FILE)
    if "code" in summary or summary["kind"] != "campaign":
        return {}
    plan, conditions = make_plan(load_case(folder / CASE_FILE)), {}
    latest = (folder / SUMMARY_FILE).stat().st_mtime + _TIME_OF_COPYING
    for job, run in zip(plan.jobs, summary["runs"], strict=True):
        condition = plan.conditions[job.name.rpartition("_")[2]]
        # They did not store what the files held, so none may have been edited since.
        files = [folder / CASE_FILE, *map(Path, condition.files)]
        if all(path.stat().st_mtime <= latest for path in files):
            conditions[run["folder"].rpartition("_")[2]] = condition
    return conditions
