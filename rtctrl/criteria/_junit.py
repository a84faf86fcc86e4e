"""Verdicts in JUnit's form."""

import re
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

from rtctrl.criteria._criterion import Verdict
from rtctrl.files._atomic import write_bytes

JUNIT_FILE = "junit.xml"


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
