"""Reports each result of ERA's shapes at the line of the railML element behind it."""

from collections.abc import Mapping
from itertools import islice

from pyoxigraph import DefaultGraph, NamedNode

from railml_rdf.rdf.namespaces import ERA, SH, local_name
from railml_rdf.rdf.triples import Term
from railml_rdf.runtime.notices import printable, quoted
from railml_rdf.staging import Part
from railml_rdf.staging.graph import StagedGraph
from railml_rdf.validation.engines.results import Result
from railml_rdf.validation.engines.store import DataGraph
from railml_rdf.validation.findings.faults import Fault, FaultKind
from railml_rdf.validation.findings.finding import Finding
from railml_rdf.validation.rules.given import Given


def to_findings(
    results: list[Result],
    given: Given,
    graph: DataGraph,
    origins: Mapping[str, str],
    parts: list[Part],
) -> tuple[Finding, ...]:
    if not results:
        return ()
    staged = StagedGraph(parts)
    elements = _elements({result.focus for result in results}, graph, origins)
    staged.read_lines({element for element in elements.values() if element})
    findings = {_finding(result, elements[result.focus], given, staged) for result in results}
    files = {file: n for n, file in enumerate(dict.fromkeys(part.file for part in parts))}
    return tuple(sorted(findings, key=lambda f: (files[f.file], f.line or 0, f.focus, str(f))))


def _elements(
    nodes: set[Term], graph: DataGraph, origins: Mapping[str, str]
) -> dict[Term, Term | None]:
    """Finds each node's railML element. One without an origin takes that of its only user."""
    found: dict[Term, Term | None] = {}
    for node in nodes:
        climbed = []
        while node not in found:
            origin = origins.get(node.value)
            found[node] = NamedNode(origin) if origin else None
            climbed.append(node)
            users = list(islice(graph.store.quads_for_pattern(None, None, node, DefaultGraph()), 2))
            if not origin and len(users) == 1:
                node = users[0].subject  # type: ignore[assignment]
        found |= dict.fromkeys(climbed, found[node])
    return found


def _finding(result: Result, element: Term | None, given: Given, staged: StagedGraph) -> Finding:
    owner = staged.identified(element) if element else None
    label = staged.described(element) if element else _short(result.focus.value)
    rule = given.name(result.shape)
    return Finding(
        rule=printable(rule),
        severity=result.severity,
        message=printable(f"{label}: {_wording(result, given)}"),
        file=staged.part_of(element or result.focus).file,
        line=staged.line(element) if element else None,
        element=staged.xml_name(element) if element else None,
        id=staged.id(owner) if owner else None,
        focus=result.focus.value,
        path=result.path,
        value=None if result.value is None else result.value.value,
        _fault=Fault(result, rule, FaultKind.OTHER, result.focus, result.path, result.value),
    )


def _wording(result: Result, given: Given) -> str:
    """Words a result. ERA has one message for a whole shape, so the constraint is added."""
    if result.query:
        return result.message or "a SPARQL constraint is not met"
    name = result.component[:1].lower() + result.component[1:]
    limit = given.index.value(result.shape, SH + name) or ""
    is_list = name in ("in", "or", "and", "xone", "not", "node", "languageIn")
    constraint = f"sh:{name} {'' if is_list else _short(limit)}".strip()
    subject = _short(result.path) if result.path else "it"
    has_value = result.value is not None and result.value != result.focus
    value = f" {quoted(result.value.value)}" if result.value and has_value else ""
    cause = f"{subject}{value} fails {constraint}"
    return f"{result.message} ({cause})" if result.message else cause


def _short(iri: str) -> str:
    return "era:" + local_name(iri) if iri == ERA + local_name(iri) else iri
