"""Running a search, or what is left of it, into a folder."""

import json
import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rtctrl._errors import InputError, RunError
from rtctrl._progress import Progress, no_progress
from rtctrl._release import is_made_here
from rtctrl.files._text import StrPath
from rtctrl.jit._digest import digest_of
from rtctrl.study.campaign._fingerprint import file_digests, fingerprint
from rtctrl.study.campaign._plan import Job
from rtctrl.study.campaign._store import RunStore, check_workers
from rtctrl.study.case._file import change_case, load_case
from rtctrl.study.case._keys import full_key
from rtctrl.study.case._schema import Case
from rtctrl.study.case._warnings import case_warnings
from rtctrl.study.results._earlier import earlier_summary
from rtctrl.study.results._folder import RESULTS, slug, write_resolved_case
from rtctrl.study.results._results import Results
from rtctrl.study.results._summary import SUMMARY_FILE, Summary, summary_heading, write_summary
from rtctrl.study.stress._report import check_findings, write_findings
from rtctrl.study.stress._search import Found, climb, explore, shrink
from rtctrl.study.stress._subject import Subject
from rtctrl.study.stress._worlds import ESSENTIAL

MAX_WORLDS = 10_000_000

_BATCH = 50
_CLIMBING_SHARE, _CLIMB_LENGTH = 0.2, 40
_MOST_SHRUNK, _SHRUNK_OF_A_KIND = 40, 2
_NEAREST_KEPT = 10
# Each world sets these itself.
_OWN_KEYS = (
    *("wind", "duration", "transient", "step", "seed", "start", "stops", "faults", "sensors"),
    *("plant", "initial", "criteria", "output", "campaign", "engine", "openfast", "lifetime"),
)
_CLASSES = ("wind.iec_class", "wind.turbulence_class")
_REQUESTS = ("pac.delta_power", "pac.power_limit", "pac.table_", "pac.priority")
# The case's values of these are worth a warning. Every case has a wind, a duration and a step.
_TOLD_KEYS = ("engine", "start", "stops", "faults", "criteria", "sensors", "plant", "initial")
_ONLY_A_LIBRARY = (
    "A library cannot be given orders, so no world has a power request or a stop, or switches a "
    "feature. To try those on our controller, name its controller file instead."
)


def stress(
    turbine: StrPath | Mapping[str, Any],
    out: StrPath | None = None,
    *,
    controller: StrPath | None = None,
    worlds: int = 1000,
    seed: int = 1,
    settings: Mapping[str, Any] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Results:
    """Search imperfect worlds for a failure; `summary["passed"]` says that none was found.

    `turbine` is a built-in name, a turbine file or a case of one turbine. `worlds` are drawn from
    `seed`, and up to a fifth more are tried near the worst of them. Each kind of failure is
    written as a case file. The rest is as in `campaign`, and the same call resumes.
    """
    check_workers(workers, scheduler)
    if not (isinstance(worlds, int) and 1 <= worlds <= MAX_WORLDS):
        raise InputError(f"--worlds: give a whole number from 1 to {MAX_WORLDS}, not {worlds}.")
    case, warnings = _load(turbine, controller, seed, settings or {})
    progress = progress or no_progress
    progress("Finding the design loads", 0.0)
    folder = RESULTS / f"{slug(case.name)}-stress" if out is None else Path(out).expanduser()
    if (folder / SUMMARY_FILE).exists():
        earlier_summary(folder, "stress")
    check_findings(folder, overwrite)
    with closing(Subject(case)) as subject:
        warnings += case_warnings(case, subject.ideal) + [_ONLY_A_LIBRARY] * (not subject.is_ours)
        loads = subject.design_loads()
        store = RunStore(folder, "stress", {})
        search = _Search(case, loads, store, (workers, scheduler), progress)
        summary = summary_heading("stress", case.name) | search.run(worlds, overwrite)
        summary |= {"controller": case.controller.reference, "seed": seed, "design_loads": loads}
        summary["settings"] = dict(case.controller.settings)
        summary["warnings"] = warnings + search.warnings + store.release_warnings()
        progress("Writing the report", 0.0)
        write_resolved_case(case, folder)
        write_findings(subject, summary, folder)
    write_summary(folder / SUMMARY_FILE, summary)
    return Results(folder, summary)


def _load(
    turbine: StrPath | Mapping[str, Any],
    controller: StrPath | None,
    seed: int,
    settings: Mapping[str, Any],
) -> tuple[Case, list[str]]:
    for key in map(full_key, settings):
        if key.partition(".")[0] in _OWN_KEYS and key not in _CLASSES:
            raise InputError(f"--set {key}: each world sets this itself. Remove it.")
    chosen = {} if controller is None else {"controller": str(controller)}
    case = load_case(turbine, {**settings, **chosen})
    if len(case.layout.turbine_names()) > 1 or case.has_farm_control or case.lifetime:
        raise InputError(f"{case.name}: stress takes one turbine with no farm control.")
    for key in case.controller.settings:
        if key.startswith(_REQUESTS):
            raise InputError(f"{case.name}: {key}: each world makes its own requests. Remove it.")
    plain = Case().model_dump(mode="json", include=set(_OWN_KEYS) - {"lifetime", "openfast"})
    stated = case.model_dump(mode="json", include=set(_TOLD_KEYS))
    dropped = [key for key, value in stated.items() if value != plain[key]]
    plain["wind"] = case.wind.model_dump(include={"iec_class", "turbulence_class"})
    warning = f"The worlds run in the built-in simulator, without the case's {', '.join(dropped)}."
    return change_case(case, plain | {"seed": seed}, "stress"), [warning] * bool(dropped)


@dataclass
class _Search:
    case: Case
    loads: dict[str, float]
    store: RunStore
    cluster: tuple[int | None, str | None]
    progress: Progress

    def __post_init__(self) -> None:
        self._inputs = f"{fingerprint(self.case, file_digests(self.case))} {self.case.seed}"
        self._inputs += self.case.verify.model_dump_json()
        self.warnings: list[str] = []

    def run(self, worlds: int, overwrite: bool) -> Summary:
        jobs = self._batches(worlds)
        waiting = self.store.claim(self.case, jobs, overwrite or self._extends_earlier(worlds))
        drawn = self._finish(jobs, "Drawing worlds")
        climbs = math.ceil(_CLIMBING_SHARE * worlds / _CLIMB_LENGTH)
        length = min(_CLIMB_LENGTH, math.ceil(_CLIMBING_SHARE * worlds))
        starts = _nearest(drawn, climbs)
        climbed = self._finish(
            [self._job(climb, start=start, count=length) for start in starts], "Climbing"
        )
        outcomes = drawn + climbed
        counted = ("worlds", "faulty", "failed", "hopeless")
        counts = {key: sum(one[key] for one in outcomes) for key in counted}
        return counts | {
            "passed": not counts["failed"],
            "climbed": sum(one["worlds"] for one in climbed),
            "reused": len(jobs) - len(waiting),
            "failures": self._groups([found for one in outcomes for found in one["failures"]]),
            "nearest": sorted(_nearest(outcomes, _NEAREST_KEPT), key=lambda each: -each["margin"]),
            "runs": [{"folder": f"runs/{job.name}", "error": None} for job in jobs],
        }

    def _batches(self, worlds: int) -> list[Job]:
        return [
            self._job(explore, first=first, count=min(_BATCH, worlds - first))
            for first in range(0, worlds, _BATCH)
        ]

    def _extends_earlier(self, worlds: int) -> bool:
        """Whether the folder has a finished search whose worlds are the first of this one.

        The store cannot tell, because a last batch that grows gets another name.
        """
        folder = self.store.folder
        if not (folder / SUMMARY_FILE).exists():
            return False
        earlier = earlier_summary(folder, "stress")
        if not is_made_here(earlier):
            return False
        drawn = earlier["worlds"] - earlier["climbed"]
        if earlier["seed"] != self.case.seed:
            other = f"with --seed {earlier['seed']}"
        elif earlier["runs"][0]["folder"] != f"runs/{self._batches(drawn)[0].name}":
            other = "with another turbine, controller or setting"
        elif drawn > worlds:
            other = f"with more worlds (--worlds {drawn})"
        else:
            return True
        raise InputError(
            f"{folder}: holds a search {other}, whose findings would be lost. Name a new folder "
            "with --out, or pass --overwrite."
        )

    def _job(self, task: Callable[..., Any], **arguments: Any) -> Job:
        digest = digest_of(json.dumps([self._inputs, arguments]).encode())[:12]
        named = f"{task.__module__}:{task.__name__}", arguments | {"loads": self.loads}
        return Job(f"{task.__name__}_{digest}", "", self.case, task=named)

    def _finish(self, jobs: Sequence[Job], label: str) -> list[Summary]:
        def progress(_: str, fraction: float) -> None:
            self.progress(label, fraction)

        waiting = self.store.waiting(jobs)
        if errors := self.store.execute(waiting, len(jobs), *self.cluster, progress):
            raise RunError(
                f"{len(errors)} jobs of the search failed: {next(iter(errors.values()))}"
            )
        return [self.store.summary(job) for job in jobs]

    def _groups(self, failures: list[Found]) -> list[Found]:
        """Failures of one check and one fault are alike, unless they shrink to other traits."""
        kinds: dict[tuple[str, str], list[Found]] = {}
        for found in sorted(failures, key=lambda each: -each["margin"]):
            kinds.setdefault((found["check"], found["world"].get("fault", "")), []).append(found)
        ranked = [
            (rank, found, len(alike))
            for alike in kinds.values()
            for rank, found in enumerate(alike[:_SHRUNK_OF_A_KIND])
        ]
        chosen = sorted(ranked, key=lambda each: (each[0], "fault" in each[1]["world"]))
        if len(kinds) > _MOST_SHRUNK:
            self.warnings.append(
                f"There are {len(kinds)} kinds of failure, and only {_MOST_SHRUNK} were shrunk."
            )
        jobs = [self._job(shrink, start=found) for _, found, _ in chosen[:_MOST_SHRUNK]]
        shrunk = [one["smallest"] for one in self._finish(jobs, "Shrinking failures")]
        groups: dict[tuple[Any, ...], Found] = {}
        for number, (rank, found, count) in enumerate(chosen):
            if number < len(shrunk) or rank == 0:
                found = shrunk[number] if number < len(shrunk) else found
                traits = sorted(set(found["world"]) - set(ESSENTIAL))
                key = found["check"], found["world"].get("fault"), *traits
                groups.setdefault(key, found | {"alike": count, "shrunk": number < len(shrunk)})
        return sorted(groups.values(), key=lambda each: (not each["shrunk"], -each["alike"]))


def _nearest(outcomes: list[Summary], count: int) -> list[Found]:
    """The narrowest survivors: the first of every check, then the second of each, and so on."""
    by_check: dict[str, list[Found]] = {}
    every = (found for one in outcomes for found in one["nearest"])
    for found in sorted(every, key=lambda each: -each["margin"]):
        by_check.setdefault(found["check"], []).append(found)
    # A check that only passes or fails gives no direction to climb in.
    graded = [alike for alike in by_check.values() if alike[0]["margin"] > -0.5]
    ranked = [(rank, found) for alike in graded for rank, found in enumerate(alike)]
    ranked.sort(key=lambda each: (each[0], -each[1]["margin"]))
    distinct = {json.dumps(found["world"]): found for _, found in ranked[::-1]}
    return [found for _, found in ranked if distinct[json.dumps(found["world"])] is found][:count]
