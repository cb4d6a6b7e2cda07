"""Decides whether a known fault has been fixed, or is merely hidden in this run."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable

from pyoxigraph import Literal, NamedNode

from railml_rdf.lifting.iris import is_iri
from railml_rdf.rdf.namespaces import RAIL, XSD, local_name
from railml_rdf.rdf.triples import Term
from railml_rdf.rdf.vocabulary import STRING, vocabulary
from railml_rdf.staging import Part
from railml_rdf.staging.graph import StagedGraph
from railml_rdf.validation.findings.finding import Finding, with_echoes
from railml_rdf.validation.findings.rejections import ROOT_RULES, RULES
from railml_rdf.validation.findings.unjudged import HINDRANCES
from railml_rdf.validation.gate.baseline import Gone
from railml_rdf.validation.rules.shipped import Trait, rules_with

# A rule on several elements looks this many links away: from a stop to its spot, and on from there.
_LINKS = 3
_MOST_NODES = 500


class Fixes:
    """Says which of a baseline's faults are fixed. In doubt, a fault does not count as fixed."""

    def __init__(
        self,
        networks: list[StagedGraph],
        new: Iterable[Finding],
        rules_run: Collection[str],
        is_local: Callable[[str], bool],
        *,
        lacks_files: bool,
    ) -> None:
        """Takes `lacks_files` to say that files of the baseline, not given, may share the ids."""
        self._parts: dict[str, list[tuple[Part, StagedGraph]]] = defaultdict(list)
        for graph in networks:
            for part in graph.parts:
                self._parts[part.file].append((part, graph))
        self._rules_run, self._is_local, self._lacks_files = rules_run, is_local, lacks_files
        # The rules with new findings, in each file and at each element that has an id.
        self._new: dict[str | Term | None, set[str]] = defaultdict(set)
        for finding in (each for head in new for each in with_echoes(head)):
            self._new[finding.file].add(finding.rule)
            for _, graph in self._parts[finding.file]:
                self._new[graph.identified(finding._fault.focus)].add(finding.rule)

    def is_fixed(self, gone: Gone) -> bool:
        rule, segment = gone.key.rule, gone.key.id
        parts = [each for file in gone.files for each in self._parts[file]]
        if rule not in self._rules_run or not parts:
            return False
        needs_xml = rule in RULES | ROOT_RULES and gone.was_in_xml
        if needs_xml and not all(part.document for part, _ in parts):
            return False
        if self._lacks_files and (_has(rule, Trait.ACROSS_FILES) or not self._is_local(rule)):
            return False
        for iri, graph in ((b + segment, f) for p, f in parts for b in p.bases if segment):
            if is_iri(iri) and graph.class_of(node := NamedNode(iri)):
                return not self._may_be_hidden(rule, node, graph)
        # The element is gone, unless it has only lost its id or belongs to another file.
        return gone.is_own and all(self._new[file] <= {rule} for file in gone.files)

    def _may_be_hidden(self, rule: str, element: Term, graph: StagedGraph) -> bool:
        """Says whether a fault or missing data, in the element or nearby, may hide a finding."""
        if self._is_local(rule) or _has(rule, Trait.UNRESOLVED):
            return not self._new[element] <= {rule}
        gaps = graph.parts[0].gaps
        hindering = [gap for gap in gaps if gaps[gap] and rule in HINDRANCES[gap].rules]
        if any(HINDRANCES[gap].spreads for gap in hindering):
            return True
        near, latest = {element}, {element}
        for _ in range(_LINKS):
            latest = {target for node in latest for target in _targets(node, graph)} - near
            if len(near := near | latest) > _MOST_NODES:
                return bool(hindering) or not all(new <= {rule} for new in self._new.values())
        return any(
            not self._new[node] <= {rule}
            or any(node.value in gaps[gap] for gap in hindering)
            or _is_unreadable(node, graph)
            for node in near
        )


def _has(rule: str, trait: Trait) -> bool:
    return rule in map(local_name, rules_with(trait))


def _targets(node: Term, graph: StagedGraph) -> Iterable[Term]:
    stated = (values for link, values in graph.properties(node).items() if link.startswith(RAIL))
    return (value for values in stated for value in values if isinstance(value, NamedNode))


def _is_unreadable(node: Term, graph: StagedGraph) -> bool:
    """Says whether it is missing or lacks a number, also if the rules on that are ignored."""
    name = graph.xml_name(node)
    return name is None or any(
        isinstance(value, Literal)
        and value.datatype.value == STRING
        and vocabulary().value_types(name, local_name(link))[-1]
        in (XSD + "decimal", XSD + "double")
        for link, values in graph.properties(node).items()
        for value in values
    )
