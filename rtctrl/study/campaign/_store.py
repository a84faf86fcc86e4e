"""The folder of a study with many runs, which keeps each summary so that the study can resume."""

import json
import shutil
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from rtctrl._errors import InputError
from rtctrl._progress import Progress
from rtctrl._release import describe_maker, is_made_here, maker
from rtctrl.files._atomic import atomic_folder, check_output_folder, holds, not_ours, write_text
from rtctrl.files._yaml import load_yaml
from rtctrl.jit._digest import digest_of
from rtctrl.study.campaign._executors import run_locally, run_on_dask
from rtctrl.study.campaign._plan import Job
from rtctrl.study.case._schema import CASE_FILE, Case, flatten
from rtctrl.study.results._earlier import CASE_SIGN, REPORT_SIGN, earlier_summary
from rtctrl.study.results._folder import REPORT_FILE, slug
from rtctrl.study.results._summary import SUMMARY_FILE, Summary, read_summary, write_summary

PLAN_FILE = "plan.json"
TABLE_FILE = "runs.csv"
MAX_WORKERS = 1024

_RUNS = f"runs/[!.]*/{SUMMARY_FILE}"
_UNUSED = "are not used, as their code or their inputs may differ. They stay in runs/"
_SIGNS = {PLAN_FILE: '"version": 1,\n "runs": [', CASE_FILE: CASE_SIGN, REPORT_FILE: REPORT_SIGN}


def check_workers(workers: int | None, scheduler: str | None) -> None:
    if workers is not None and (scheduler or not 1 <= workers <= MAX_WORKERS):
        raise InputError(f"--workers: give 1 to {MAX_WORKERS}, and not together with --scheduler.")


@dataclass(frozen=True)
class RunStore:
    """`signs` has, for each table that the study writes, a text that a user's file would lack."""

    folder: Path
    kind: str
    signs: Mapping[str, str]
    _notes: list[str] = field(default_factory=list, init=False)
    _makers: dict[str, str] = field(default_factory=dict, init=False)

    def claim(self, case: Case, jobs: Sequence[Job], overwrite: bool) -> list[Job]:
        """Take a new folder, or one whose study this one extends. Returns the jobs left to run."""
        check_output_folder(self.folder, overwrite=True, replaceable=self._earlier_tables)
        names = [job.name for job in jobs]
        if (self.folder / SUMMARY_FILE).exists():
            earlier = read_summary(self.folder / SUMMARY_FILE)
            made = {Path(run["folder"]).name for run in earlier.get("runs", []) if not run["error"]}
            dropped = made - set(names)
            # Another release may have had other defaults or load cases, which is no slip of the
            # user's.
            if dropped and not overwrite and (is_made_here(earlier) or self._contradicts(case)):
                raise InputError(
                    f"{self.folder}: holds a {self.kind} with other inputs, and {len(dropped)} of "
                    "its runs would leave the report. Name a new folder with --out, or pass "
                    "--overwrite."
                )
            if not is_made_here(earlier):
                self._keep_tables(earlier, len(dropped))
        elif unused := {path.parent.name for path in self.folder.glob(_RUNS)} - set(names):
            self._notes.append(f"{len(unused)} runs of an unfinished {self.kind} {_UNUSED}.")
        plan = json.dumps({"version": 1, "runs": names}, indent=1)
        write_text(self.folder / PLAN_FILE, plan + "\n")
        return self.waiting(jobs)

    def waiting(self, jobs: Sequence[Job]) -> list[Job]:
        return [job for job in jobs if not self._path(job).exists()]

    def execute(
        self,
        jobs: list[Job],
        total: int,
        workers: int | None,
        scheduler: str | None,
        progress: Progress,
    ) -> dict[str, str]:
        """Store each summary as it arrives, and return the errors by the runs' names."""
        errors: dict[str, str] = {}
        if not jobs:
            return errors
        done, runs = total - len(jobs), self.folder / "runs"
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
                        write_summary(self._path(job), answer["summary"])
                    done += 1
                    failed = f", {len(errors)} failed" if errors else ""
                    progress(f"{done} of {total} runs{failed}", done / total)
        except KeyboardInterrupt:
            kept = f"{done - len(errors)} of {total} runs are kept in {self.folder}"
            raise KeyboardInterrupt(f"{kept}; the same command resumes.") from None
        return errors

    def summary(self, job: Job) -> Summary:
        summary = read_summary(self._path(job))
        self._makers[job.name] = describe_maker(summary)
        return summary

    def release_warnings(self) -> list[str]:
        """What the user must know of other releases, once the runs' summaries have been read."""
        counts, this = Counter(self._makers.values()), describe_maker(maker())
        total, own = counts.total(), counts.pop(this, 0)
        if not counts:
            return self._notes
        others = " and ".join(f"{name} made {count}" for name, count in counts.items())
        effect = "mix the results of different" if own or len(counts) > 1 else "are those of other"
        return [
            f"This is {this}, but {others} of the {total} runs. So the figures {effect} "
            "controllers and models. Pass --overwrite to repeat those runs, with this release on "
            "every worker.",
            *self._notes,
        ]

    def _contradicts(self, case: Case) -> bool:
        """Whether the user now asks for other things than the folder's case did, or for fewer."""
        stored = flatten(load_yaml(self.folder / CASE_FILE))
        asked = case.model_dump(mode="json", exclude_defaults=True, exclude={"description"})
        for key, value in flatten(asked).items():
            # A key that the earlier release lacked contradicts nothing.
            before = stored.get(key, None if "settings." in key else value)
            if key.startswith(("campaign.", "verify.")) and isinstance(value, list):
                if any(each not in value for each in before or []):
                    return True
            elif value != before and "inputs/" not in str(before):  # its own copies of files
                return True
        return False

    def _keep_tables(self, earlier: Summary, dropped: int) -> None:
        """This release cannot write another's report again, so a copy of it stays."""
        digest = digest_of((self.folder / SUMMARY_FILE).read_bytes())[:6]
        kept = self.folder / "earlier" / slug(f"{earlier['rtctrl']}-{digest}")
        if not kept.exists():
            with atomic_folder(kept) as copy:
                for name in (SUMMARY_FILE, *_SIGNS, *self.signs, "inputs"):
                    if (path := self.folder / name).exists():
                        (shutil.copytree if path.is_dir() else shutil.copy2)(path, copy / name)
        if dropped:
            self._notes.append(
                f"{dropped} runs of {describe_maker(earlier)} {_UNUSED}, and their report is in "
                f"earlier/{kept.name}."
            )

    def _path(self, job: Job) -> Path:
        return self.folder / "runs" / job.name / SUMMARY_FILE

    def _earlier_tables(self, folder: Path, new: set[str]) -> set[str]:
        """An interrupted study has its plan, and no summary yet."""
        if (folder / SUMMARY_FILE).exists() or not (folder / PLAN_FILE).exists():
            earlier_summary(folder, self.kind)
        signs = {**_SIGNS, **self.signs}
        for name, sign in signs.items():
            if (folder / name).exists() and not holds(folder / name, sign):
                raise not_ours(folder / name)
        return {SUMMARY_FILE, *signs}


def few_warnings(warnings: list[str], most: int = 5) -> list[str]:
    more = [f"{len(warnings) - most} more such warnings are in the runs' summaries."]
    return warnings if len(warnings) <= most + 1 else warnings[:most] + more
