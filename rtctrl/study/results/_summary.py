"""`summary.json`: what every kind starts with, and writing and reading it."""

import json
from pathlib import Path
from typing import Any

from rtctrl._errors import InputError
from rtctrl._release import maker
from rtctrl.files._atomic import write_text
from rtctrl.files._settings import check_version
from rtctrl.files._text import MEGABYTE, read_text

SUMMARY_VERSION = 1
SUMMARY_FILE = "summary.json"

Summary = dict[str, Any]


def summary_heading(kind: str, name: str) -> Summary:
    """What every kind of summary starts with."""
    return {
        "version": SUMMARY_VERSION,
        **maker(),
        "kind": kind,
        "name": name,
    }


def write_summary(path: Path, summary: Summary) -> None:
    write_text(path, json.dumps(summary, indent=1, ensure_ascii=False, allow_nan=False) + "\n")


def read_summary(path: Path) -> Summary:
    try:
        summary = json.loads(read_text(path, 512 * MEGABYTE))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: is damaged: {error}. Delete it and run again.") from None
    if not isinstance(summary, dict):
        raise InputError(f"{path}: is not a summary of rtctrl. Name another folder.")
    check_version(summary, SUMMARY_VERSION, path)
    return summary
