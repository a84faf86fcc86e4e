"""Judging a finished run, and saying so in JUnit's form."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np

from rtctrl.files._atomic import write_bytes
from rtctrl.files._outb import read_output
from rtctrl.hil.bench._log import BENCH_FILE
from rtctrl.hil.bench._scenario import Criterion
from rtctrl.scenario._channels import COLUMN

JUNIT_FILE = "junit.xml"
WATCHDOG_NEVER_ACTS = Criterion(name="the watchdog never acts", signal="Safe", max=0)


class Verdict(NamedTuple):
    criterion: str
    passed: bool
    found: str


def judge(criterion: Criterion, folder: Path, turbines: int) -> Verdict:
    """A criterion with no sample to judge fails."""
    names = (
        [f"T{n + 1}.outb" for n in range(turbines)] if criterion.signal in COLUMN else [BENCH_FILE]
    )
    low = -np.inf if criterion.min is None else criterion.min
    high = np.inf if criterion.max is None else criterion.max
    worst, found = -np.inf, ""
    for name in names:
        data = read_output(folder / name, [criterion.signal])
        values = data.values[:, 0]
        kept = (data.time > criterion.at - 1e-7) & (data.time < criterion.end - 1e-7)
        kept &= ~np.isnan(values)
        if not kept.any():
            return Verdict(criterion.label, False, "no samples")
        values = values[kept].mean(keepdims=True) if criterion.of == "mean" else values[kept]
        excess = np.maximum(low - values, values - high)
        at = int(excess.argmax())
        if excess[at] > worst:
            unit = f" {data.units[0]}" * (data.units[0] != "-")
            when = f" at {data.time[kept][at]:g} s" * (criterion.of == "every")
            where = f" on {Path(name).stem}" * (len(names) > 1)
            worst, found = excess[at], f"{values[at]:.6g}{unit}{when}{where}"
    return Verdict(criterion.label, bool(worst <= 0), found)


def _for_xml(text: str) -> str:
    """XML cannot hold control characters."""
    return re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", text)


def write_junit(path: Path, name: str, seconds: float, verdicts: Sequence[Verdict]) -> None:
    """One suite, with one test case for each verdict."""
    name = _for_xml(name)
    counts = {
        "tests": str(len(verdicts)),
        "failures": str(sum(not verdict.passed for verdict in verdicts)),
        "errors": "0",
        "time": f"{seconds:.3f}",
    }
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, name=name)
    for verdict in verdicts:
        case = ElementTree.SubElement(
            suite, "testcase", classname=name, name=_for_xml(verdict.criterion)
        )
        if not verdict.passed:
            ElementTree.SubElement(case, "failure", message=verdict.found)
        ElementTree.SubElement(case, "system-out").text = verdict.found
    ElementTree.indent(root)
    write_bytes(path, ElementTree.tostring(root, "utf-8", xml_declaration=True) + b"\n")
