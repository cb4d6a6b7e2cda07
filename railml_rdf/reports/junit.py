"""Findings as JUnit XML: a suite for each file, and a case for each finding."""

import re
from collections import Counter, defaultdict

from lxml import etree

from railml_rdf.rdf.vocabulary import property_name
from railml_rdf.validation.findings.finding import Finding
from railml_rdf.validation.gate.identity import base_of
from railml_rdf.validation.gate.report import Report

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def render(report: Report) -> str:
    by_file: dict[str, list[Finding]] = defaultdict(list)
    for finding in report.findings:
        by_file[finding.file].append(finding)
    root = etree.Element("testsuites", name="railml-rdf")
    for file in report.files:
        suite = _add(root, "testsuite", name=file)
        seen: Counter[str] = Counter()
        for finding in by_file[file]:
            name = _name(finding)
            seen[name] += 1
            # CI servers merge cases of the same name.
            name += f" ({seen[name]})" if seen[name] > 1 else ""
            case = _add(suite, "testcase", classname=file, name=name, file=file)
            if finding.line:
                case.set("line", str(finding.line))
            if report._fails(finding):
                detail = _add(case, "failure", type=finding.rule, message=finding.message)
            else:
                detail = _add(case, "system-out")
            detail.text = _NOT_XML.sub("?", str(finding))
        if not by_file[file]:
            _add(suite, "testcase", classname=file, name="no findings")
    for element in (root, *root):
        element.set("tests", str(len(element.findall(".//testcase"))))
        element.set("failures", str(len(element.findall(".//failure"))))
        element.set("errors", "0")
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True).decode()


def _name(finding: Finding) -> str:
    """Names a case. GitLab tracks it by that, so it depends on no other finding and no line."""
    base = base_of(finding.focus, finding.id, finding.element)
    name = f"{finding.rule} at {finding.focus.removeprefix(base)}"
    if finding.path:
        name += f": {property_name(finding.path)}"
    if finding.value is not None:
        name += f" = {finding.value.removeprefix(base)[:80]}"
    return name


def _add(parent: etree._Element, tag: str, **attributes: str) -> etree._Element:
    return etree.SubElement(parent, tag, {k: _NOT_XML.sub("?", v) for k, v in attributes.items()})
