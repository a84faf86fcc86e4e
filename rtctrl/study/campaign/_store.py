"""The folder of a study with many runs, which keeps each summary so that the study can resume."""

import json
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from rtctrl._errors import InputError
from rtctrl._progress import Progress
from rtctrl.files._atomic import check_output_folder, holds, not_ours, write_text
from rtctrl.study.campaign._executors import run_locally, run_on_dask
from rtctrl.study.campaign._plan import Job
from rtctrl.study.case._schema import CASE_FILE
from rtctrl.study.results._earlier import CASE_SIGN, REPORT_SIGN, earlier_summary
from rtctrl.study.results._folder import REPORT_FILE
from rtctrl.study.results._summary import SUMMARY_FILE, Summary, read_summary, write_summary

PLAN_FILE = "plan.json"
TABLE_FILE = "runs.csv"
MAX_WORKERS = 1024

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

    def claim(self, jobs: Sequence[Job], overwrite: bool) -> list[Job]:
        """Take a new folder, or one whose study this one extends. Returns the jobs left to run."""
        check_output_folder(self.folder, overwrite=True, replaceable=self._earlier_tables)
        names = [job.name for job in jobs]
        if (self.folder / SUMMARY_FILE).exists() and not overwrite:
            earlier = read_summary(self.folder / SUMMARY_FILE).get("runs", [])
            dropped = {Path(run["folder"]).name for run in earlier if not run["error"]} - set(names)
            if dropped:
                raise InputError(
                    f"{self.folder}: holds a {self.kind} with other inputs, and {len(dropped)} of "
                    "its runs would leave the report. Name a new folder with --out, or pass "
                    "--overwrite."
                )
        plan = json.dumps({"version": 1, "runs": names}, indent=1)
        write_text(self.folder / PLAN_FILE, plan + "\n")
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
        return read_summary(self._path(job))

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
