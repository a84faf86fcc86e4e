"""Telling rtctrl's own files in an earlier results folder from those that the user added."""

import json
import re
from pathlib import Path

from rtctrl._errors import InputError
from rtctrl.files._atomic import files_in, holds, write_text
from rtctrl.files._text import MEGABYTE, read_text
from rtctrl.study.case._schema import CASE_FILE
from rtctrl.study.results._summary import SUMMARY_FILE, Summary, read_summary

LIST_FILE = ".rtctrl-files.json"
REPORT_SIGN, CASE_SIGN = "<footer>Written by rtctrl", "The resolved case."

_LIST_VERSION = 1

# What a folder with no list holds, as in release 0.1: names, and a text that each such file has.
_ALL = {r"summary\.json": '"rtctrl"', r"report\.html": REPORT_SIGN}
_CASE = _ALL | {
    re.escape(CASE_FILE): CASE_SIGN,
    r"inputs/turbine-\d+\.yaml": "An rtctrl turbine file",
    r"inputs/controller\.yaml": "",
}
_SERIES = _CASE | {
    r"(T\d+|Farm|bench)\.outb": "rtctrl",
    r"controller\.log|(controller|hil)\.T\d+\.(rtctrl\.out|RO\.dbg\d?)": "",
}
_UNLISTED = {
    "run": _SERIES,
    "compare": _CASE,
    "lifetime": _CASE | {r"fatigue\.json|years\.csv|turbines\.csv": ""},
    "bench": _SERIES | {r"scenario\.yaml": "The resolved scenario.", r"frames\.bin|junit\.xml": ""},
    "design": _ALL | {r"controller\.yaml": "An rtctrl controller."},
}


def list_files(folder: Path) -> None:
    """Record what a job wrote, while nobody else has had the folder."""
    listed = {"version": _LIST_VERSION, "files": sorted(files_in(folder))}
    write_text(folder / LIST_FILE, json.dumps(listed, indent=1) + "\n")


def earlier_summary(folder: Path, kind: str) -> Summary:
    """The summary in `folder`, which must be rtctrl's and of this kind of job."""
    try:
        summary = read_summary(folder / SUMMARY_FILE)
    except InputError:
        summary = {}
    if "rtctrl" not in summary or "kind" not in summary:
        raise InputError(
            f"{folder}: is not empty and holds no earlier result (no {SUMMARY_FILE} that this "
            "rtctrl can read as its own). Name a new folder."
        )
    # A check writes no controller, so it would delete that of the design which it replaced.
    found = "design check" if summary.get("checked") else summary["kind"]
    if found != kind:
        raise InputError(
            f"{folder}: holds the results of another kind of job ({found}, not {kind}), which "
            "are never replaced. Name a new folder."
        )
    return summary


def earlier_files(kind: str, folder: Path, new: set[str]) -> set[str]:
    """The files that an earlier job of this kind wrote in `folder`; `new` take their place."""
    summary = earlier_summary(folder, kind)
    if not (folder / LIST_FILE).exists():
        return _unlisted_files(summary, folder, new)
    try:
        listed = json.loads(read_text(folder / LIST_FILE, 512 * MEGABYTE))
        if listed["version"] == _LIST_VERSION:
            return {LIST_FILE, *listed["files"]}
    except (ValueError, TypeError, KeyError):
        pass
    raise InputError(
        f"{folder / LIST_FILE}: is damaged or from a later rtctrl. Delete it, or name a new folder."
    )


def _unlisted_files(summary: Summary, folder: Path, new: set[str]) -> set[str]:
    signs = _UNLISTED[summary["kind"]]
    ours = {
        name
        for name in files_in(folder)
        for pattern, sign in signs.items()
        if re.fullmatch(pattern, name) and holds(folder / name, sign)
    }
    if summary["kind"] == "run" and summary.get("engine") == "openfast":
        # A deck's files may have any name, so only those that are written again can be told.
        ours |= {name for name in new if name.startswith("openfast/")}
    for variant in summary.get("variants", []):
        place = folder / variant["folder"]
        start = f"{variant['folder']}/"
        within = {name.removeprefix(start) for name in new if name.startswith(start)}
        run = {"kind": "run", "engine": summary.get("engine")}
        ours |= {start + name for name in _unlisted_files(run, place, within)}
    return ours
