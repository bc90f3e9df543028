"""A baseline check as JUnit XML, which CI servers display."""

from collections import Counter
from itertools import groupby
from pathlib import Path
from xml.etree import ElementTree

from compare.baseline.check import BaselineReport
from compare.baseline.drift import Drift
from compare.report.wording import printable
from problem.files import write_atomically

_ELEMENTS = {"drifted": "failure", "failed": "failure", "inconclusive": "error"}


def write_junit(report: BaselineReport, path: Path) -> None:
    """A suite for each case, with a test for each output of each solver."""
    root = ElementTree.Element("testsuites", _totals(list(report.drifts)), name="fluxcheck baseline")
    for case, group in groupby(report.drifts, lambda drift: printable(drift.case)):
        drifts = list(group)
        suite = ElementTree.SubElement(root, "testsuite", _totals(drifts), name=case)
        for drift in drifts:
            name = printable(f"{drift.output}[{drift.solver}]")
            test = ElementTree.SubElement(suite, "testcase", classname=case, name=name)
            if drift.status in _ELEMENTS:
                message = printable(f"{drift.solver}: {drift.movement}")
                fault = ElementTree.SubElement(test, _ELEMENTS[drift.status], type=drift.status, message=message)
                fault.text = printable(str(drift))
    ElementTree.indent(root)
    write_atomically(path, ElementTree.tostring(root, encoding="utf-8", xml_declaration=True) + b"\n")


def _totals(drifts: list[Drift]) -> dict[str, str]:
    counts = Counter(_ELEMENTS.get(drift.status) for drift in drifts)
    return {"tests": str(len(drifts)), "failures": str(counts["failure"]), "errors": str(counts["error"])}
