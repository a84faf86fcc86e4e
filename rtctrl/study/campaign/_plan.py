"""The runs of a campaign, each under a name that changes whenever its inputs do."""

import itertools
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from rtctrl._errors import InputError
from rtctrl.study.campaign._fingerprint import file_digests, fingerprint
from rtctrl.study.case._file import change_case
from rtctrl.study.case._schema import CampaignSettings, Case
from rtctrl.study.case._variants import Variant, make_variants, refuse_repeats
from rtctrl.study.results._folder import slug

MAX_RUNS = 100_000

_OWN_AXES = {"wind.speed": "winds", "wind.direction": "directions", "seed": "seeds"}


@dataclass(frozen=True)
class Job:
    """One run. `name` is also that of its folder.

    `review` names a `module:function` of the case and its results folder. The worker adds what it
    returns to the summary, and keeps no time series. `task` names a function of the case and its
    further arguments, which the worker calls in place of a run.
    """

    name: str
    variant: str
    case: Case
    review: str | None = None
    task: tuple[str, dict[str, Any]] | None = None


class Condition(NamedTuple):
    """The inputs of runs that differ only in their seed, with the digest of each file."""

    case: Case
    files: dict[str, str]


@dataclass(frozen=True)
class Plan:
    """`jobs` runs through variants, winds, directions and seeds, the last fastest.

    `conditions` has their inputs, by the digest that ends a job's name.
    """

    variants: list[Variant]
    winds: tuple[float, ...]
    directions: tuple[float, ...]
    seeds: tuple[int, ...]
    jobs: list[Job]
    conditions: dict[str, Condition]


def make_plan(case: Case) -> Plan:
    sweep = case.campaign
    winds, directions = (
        sweep.winds or (case.wind.speed,),
        sweep.directions or (case.wind.direction,),
    )
    seeds = sweep.seeds or (case.seed,)
    _check(case, winds, directions, seeds)
    variants = make_variants(case)
    _check_count(case, len(variants) * len(winds) * len(directions) * len(seeds))
    jobs, conditions = [], {}
    for variant in variants:
        files = file_digests(variant.case)
        kept = {"output.series": sweep.series, "output.report": sweep.series}
        single = variant.case.model_copy(update={"campaign": CampaignSettings()})
        for wind, direction in itertools.product(winds, directions):
            changes = kept | {"wind.speed": wind, "wind.direction": direction}
            condition = change_case(single, changes, "campaign")
            digest = fingerprint(condition, files)
            conditions[digest] = Condition(condition, files)
            for seed in seeds:
                name = f"{slug(variant.label)}_{wind:g}ms_{direction:g}deg_seed{seed}_{digest}"
                jobs.append(Job(name, variant.label, condition.model_copy(update={"seed": seed})))
    return Plan(variants, winds, directions, seeds, jobs, conditions)


def _check(case: Case, *axes: tuple[float, ...]) -> None:
    sweep = case.campaign
    _check_count(case, len(axes[0]) * len(axes[1]) * len(axes[2]))
    for (key, name), values in zip(_OWN_AXES.items(), axes, strict=True):
        refuse_repeats(f"campaign.{name}", values)
        if key in sweep.vary:
            raise InputError(f"campaign.vary: {key} has an axis of its own. Use --{name}.")
    if case.wind.kind == "table" and len(axes[0]) > 1:
        raise InputError(
            f"{case.name}: campaign.winds: the wind comes from a table, so all would be the same "
            "run. Leave out --winds, or add --set wind.kind=turbulent."
        )
    if len(sweep.direction_weights) not in (0, len(axes[1])):
        raise InputError(
            f"{case.name}: campaign.direction_weights: has {len(sweep.direction_weights)} values. "
            f"Give one for each of the {len(axes[1])} directions."
        )


def _check_count(case: Case, runs: int) -> None:
    if runs > MAX_RUNS:
        raise InputError(f"{case.name}: has {runs} runs, and the limit is {MAX_RUNS}. Split it.")


def job_message(job: Job, runs: Path) -> str:
    """The job as one line for a worker, with a folder only if all its results are to be kept."""
    kept = job.case.output.series and not job.review
    folder = str((runs / job.name).resolve()) if kept else None
    case = job.case.model_dump(mode="json")
    return json.dumps({"case": case, "folder": folder, "review": job.review, "task": job.task})
