"""A verdict as JUnit XML, which CI servers show test by test."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from pntrack.errors import ToolError
from pntrack.io.atomic import output_file
from pntrack_rtl.simulation.build import BuildError
from pntrack_rtl.simulation.verdict import PASSED, SimResult

_SUITE = "pntrack sim"
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]")


@contextmanager
def junit_file(file: Path, force: bool) -> Iterator[Callable[[SimResult], None]]:
    """Yields the function that takes the result. A failed build or tool is written too, so that no older pass stays."""
    failure = None
    with output_file(file, "sim", _is_ours, force) as staged:
        try:
            yield lambda result: _write(staged, _suite_of(result))
        except (BuildError, ToolError) as error:
            failure, suite = error, Element("testsuite")
            step = "build" if isinstance(error, BuildError) else "simulator"
            _add_case(suite, step, step, "error", str(error))
            _write(staged, suite)
    if failure:
        raise failure


def _suite_of(result: SimResult) -> Element:
    suite, group = Element("testsuite"), f"{result.block}.{result.simulator}"
    properties = SubElement(suite, "properties")
    for name in ("hdl", "samples", "signoff_samples", "mismatches", "latency", "coverage"):
        SubElement(properties, "property", name=name, value=_clean(str(getattr(result, name))))
    for name, outcome in result.tests.items():
        _add_case(suite, group, name, "" if outcome == PASSED else "failure", outcome)
    of_tests = {f"{name}: {outcome}" for name, outcome in result.tests.items()}
    for problem in (problem for problem in result.problems if problem not in of_tests):
        _add_case(suite, group, "simulator", "error", problem)
    for gap in result.not_reached:
        _add_case(suite, group, gap, "skipped", "not checked")
    SubElement(suite, "system-out").text = _clean(result.summary())
    return suite


def _add_case(suite: Element, group: str, name: str, kind: str, message: str) -> None:
    case = SubElement(suite, "testcase", classname=f"pntrack.{group}", name=name)
    if kind:
        SubElement(case, kind, message=_clean(message)).text = _clean(message)


def _write(file: Path, suite: Element) -> None:
    paths = {"tests": "testcase", "failures": "*/failure", "errors": "*/error", "skipped": "*/skipped"}
    suite.attrib = {"name": _SUITE} | {name: str(len(suite.findall(path))) for name, path in paths.items()}
    root = Element("testsuites", {name: value for name, value in suite.attrib.items() if name != "skipped"})
    root.append(suite)
    indent(root)
    ElementTree(root).write(file, encoding="utf-8", xml_declaration=True)


def _clean(text: str) -> str:
    return _NOT_IN_XML.sub("?", text)


def _is_ours(file: Path) -> bool:
    with file.open("rb") as stream:
        return f'<testsuites name="{_SUITE}"'.encode() in stream.read(200)
