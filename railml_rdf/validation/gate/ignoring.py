"""Runs the shapes without the ignored rules.

One mistake often breaks several rules, and merging keeps one of them. Ignoring that one must not
bring out the others. So an ignored rule does run, afterwards, if something was found that may be
its echo.
"""

import re
from collections.abc import Callable, Collection
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

from pyoxigraph import Literal, NamedNode

from railml_rdf.rdf.namespaces import LIFT, RAIL, RDF, SH
from railml_rdf.rdf.triples import Term
from railml_rdf.rdf.vocabulary import NODE_SUFFIX, vocabulary
from railml_rdf.staging.facts import Facts, xml_name
from railml_rdf.validation.engines.results import Result
from railml_rdf.validation.findings.faults import Fault, Kind, is_own, to_fault
from railml_rdf.validation.findings.rejections import ONLY_IN_XML, Placed
from railml_rdf.validation.rules.shapes import Shapes

_NAMING = (SH + "path", LIFT + "about", LIFT + "counts", LIFT + "choosesFrom")


def run_without(
    ignored: Collection[str],
    run: Callable[[Shapes], list[Result]],
    shapes: Shapes,
    facts: Facts,
    placed: list[Placed],
) -> list[Result]:
    left_out = frozenset(shape for shape, rule in shapes.rules.items() if rule.name in ignored)
    if not left_out:
        return run(shapes)
    results = [result for result in run(shapes.without(left_out)) if result.shape not in left_out]
    found = _Found(results, placed, shapes, facts)
    if needed := frozenset(filter(found.may_echo, left_out)):
        results += [result for result in run(shapes.only(needed)) if result.shape in needed]
    return results


class _Found:
    """What the other rules found. Each test here mirrors one way in which merging drops a fault."""

    def __init__(
        self, results: list[Result], placed: list[Placed], shapes: Shapes, facts: Facts
    ) -> None:
        self._shapes, self._facts = shapes, facts
        self._faults = [to_fault(result, shapes) for result in results if not is_own(result.shape)]
        self._placed = [each for each in placed if each.rejection.rule not in ONLY_IN_XML]
        found_by = {fault.result.shape for fault in self._faults}
        self._hiding_names = {
            xml_name(path)
            for shape in found_by
            for path in shapes.index.values(shape, LIFT + "hiddenByErrorOn")
        }
        self._yielded_to = {
            shapes.rule_name(stronger)
            for shape in found_by
            for stronger in shapes.index.values(shape, LIFT + "yieldsTo")
        }
        self._names = {fault.name for fault in self._faults} | self._hiding_names
        self._names.update(name for each in self._placed for name in each.names)
        self._has_unknown = any(fault.kind <= Kind.UNKNOWN for fault in self._faults) or any(
            each.rejection.rule != "xsd-value" for each in self._placed
        )
        self._has_generated = any(shapes.rule_name(s).startswith("xsd-") for s in found_by)

    def may_echo(self, shape: str) -> bool:
        if is_own(shape) or not (self._faults or self._placed):
            return False
        if self._shapes.rule_name(shape) in self._yielded_to:
            return True
        stated = self._shapes.index.properties(shape)
        paths = [path for key in _NAMING for path in stated.get(key, ()) if ":" in path]
        names = {"id" if path == LIFT + "duplicateOf" else xml_name(path) for path in paths}
        if SH + "sparql" not in stated:
            return bool(
                self._has_unknown
                or not names
                or names & {*self._names, "ref"}
                or LIFT + "closes" in stated
                or (SH + "class" in stated and self._has_generated)
            )
        if names:
            return bool(names & self._names)
        if self._hiding_names or LIFT + "rule" in stated:
            return True
        if LIFT + "closes" in stated:
            return any(map(self._has_odd_name, self._nodes))
        if LIFT + "valueIn" in stated:
            return any(not self._facts.class_of(value) for value in self._links)
        # What is left follows links, and names the one at fault only as it runs.
        query = self._shapes.index.value(stated[SH + "sparql"][0], SH + "select") or ""
        return self._leads_to_a_circle({RAIL + n for n in re.findall(r"rail:([a-z]\w*)", query)})

    def _leads_to_a_circle(self, links: set[str]) -> bool:
        targets: dict[Term, list[Term]] = {}
        pending = [fault.focus for fault in self._faults if fault.path in links]
        while pending:
            if (node := pending.pop()) not in targets:
                targets[node] = [each for link in links for each in self._facts.values(node, link)]
                pending += targets[node]
        try:
            TopologicalSorter(targets).prepare()
        except CycleError:
            return True
        return False

    @cached_property
    def _links(self) -> set[Term]:
        """The nodes that the attributes and children at fault lead to."""
        values: set[Term | None] = {fault.value for fault in self._faults}
        values.update(each.value for each in self._placed)
        paths = {(fault.focus, fault.path) for fault in self._faults}
        paths.update((each.focus, each.as_fault().path) for each in self._placed)
        for focus, path in paths:
            for link in (path, path + NODE_SUFFIX) if path else ():
                values.update(self._facts.values(focus, link))
        return {value for value in values if isinstance(value, NamedNode)}

    @cached_property
    def _nodes(self) -> set[Term]:
        around = {each.parent for each in self._placed if each.parent}
        at_fault: list[Fault | Placed] = [*self._faults, *self._placed]
        return {each.focus for each in at_fault} | around | self._links

    def _has_odd_name(self, node: Term) -> bool:
        allowed = self._shapes.allowed_names("", self._facts.class_of(node))
        return bool(allowed) and any(
            path == RDF + "value"
            or (path.startswith(RAIL) and path not in allowed)
            or (vocabulary().is_child(path) and any(isinstance(v, Literal) for v in values))
            for path, values in self._facts.properties(node).items()
        )
