"""Loads ERA's ontology and code lists, which its shapes expect beside the data.

Without them, some constraints would pass everything and others would fail everything.
"""

import re
from collections import defaultdict
from collections.abc import Iterable

from pyoxigraph import NamedNode, Triple

from railml_rdf.rdf.namespaces import ERA, GEO, OWL, RDF, RDFS, SH, TIME, local_name
from railml_rdf.rdf.triples import Term
from railml_rdf.validation.engines.results import Result
from railml_rdf.validation.engines.store import DataGraph
from railml_rdf.validation.rules.given import Given

SKOS = "http://www.w3.org/2004/02/skos/core#"
# ERA's shapes leave some of these undeclared.
PREFIXES = {"era": ERA, "skos": SKOS, "time": TIME, "geosparql": GEO}

_CODE_LIST = re.compile(
    rf"(?:{re.escape(ERA)}concepts|http://publications\.europa\.eu/resource/authority)/[^/]+/"
)
# Enough of the ontology's classes for the shapes to find what the export writes.
_SUBCLASSES = {
    ERA + "InfrastructureElement": (ERA, "BasicElement AggregatedElement"),
    ERA + "AggregatedElement": (ERA, "OperationalPoint SectionOfLine"),
    ERA + "BasicElement": (
        ERA,
        "Track Signal Switch LevelCrossing PlatformEdge Tunnel Bridge KilometricPost",
    ),
    ERA + "Track": (ERA, "RunningTrack Siding"),
    ERA + "NetElement": (ERA, "LinearElement NonLinearElement"),
    ERA + "NetBasicReference": (ERA, "NetPointReference NetLinearReference NetAreaReference"),
    ERA + "Feature": (ERA, "NetBasicReference"),
    GEO + "Feature": (ERA, "Feature"),
    TIME + "TemporalEntity": (TIME, "Instant Interval"),
}


class Background:
    def __init__(self, graph: DataGraph, given: Given) -> None:
        self._graph, self._index = graph, given.index
        classes = (*self._index.instances(OWL + "Class"), *self._index.instances(RDFS + "Class"))
        self.has_ontology = any(name.startswith(ERA) for name in classes)
        if not self.has_ontology:
            graph.add(
                [
                    Triple(NamedNode(home + name), NamedNode(RDFS + "subClassOf"), NamedNode(over))
                    for over, (home, names) in _SUBCLASSES.items()
                    for name in names.split()
                ]
            )
        self._schemes: dict[str, set[str]] = defaultdict(set)
        for concept, scheme in self._index.pairs(SKOS + "inScheme"):
            self._schemes[_list_of(concept) or ""].add(scheme)
        self._unlisted: set[Term] = set()
        self._without_list: set[str] = set()
        self._without_link: set[str] = set()
        self._sort_codes()

    def explains(self, result: Result) -> bool:
        """Says whether a result comes only from a file that was not given."""
        index = self._index
        if result.bindings is not None:
            asks_for_list = any("inScheme" in q for q in index.values(result.shape, SH + "select"))
            return asks_for_list and any(map(self._lacks_list, result.bindings.values()))
        heads = index.values(result.shape, SH + "or") if result.component == "Or" else []
        choices = [choice for head in heads for choice in index.members(head)]
        asks_for_class = result.component == "Class" or any(
            index.values(choice, SH + "class") for choice in choices
        )
        return self._lacks_list(result.focus) or (asks_for_class and self._lacks_type(result.value))

    def _lacks_list(self, value: Term | None) -> bool:
        """Says whether this is a code whose list was not given."""
        return value in self._unlisted

    def _lacks_type(self, value: Term | None) -> bool:
        """Says whether only a file that was not given could state this value's class."""
        if not isinstance(value, NamedNode) or value in self._graph.nodes:
            return False
        is_term = value.value == ERA + local_name(value.value)
        is_typed = bool(self._index.values(value.value, RDF + "type"))
        return not is_typed and (self._lacks_list(value) or (is_term and not self.has_ontology))

    def notes(self) -> Iterable[str]:
        if self._without_list:
            yield f"the codes of {_names(self._without_list)}, whose code lists were not given"
        if self._without_link:
            yield (
                f"the codes of {_names(self._without_link)}, since no ontology that was given "
                "names their code lists"
            )
        if not self.has_ontology:
            yield "what depends on ERA's ontology, such as deprecated terms, since it was not given"

    def _sort_codes(self) -> None:
        filled = set().union(*self._schemes.values())
        queries = " ".join(query for _, query in self._index.pairs(SH + "select"))
        used = self._graph.rows(
            "SELECT DISTINCT ?p ?code { ?node ?p ?code FILTER (isIRI(?code) && "
            "(CONTAINS(STR(?code), '/concepts/') || CONTAINS(STR(?code), '/authority/'))) }"
        )
        for predicate, code in used:
            users = self._graph.store.quads_for_pattern(None, predicate, code)
            code_list = _list_of(code.value)
            if not code_list or not any(quad.subject in self._graph.nodes for quad in users):
                continue
            named = self._index.values(predicate.value, ERA + "inSkosConceptScheme")
            schemes = self._schemes.get(code_list, set())
            if not schemes and filled.isdisjoint(named):
                self._unlisted.add(code)
                self._without_list.add(predicate.value)
            elif not named and not any(f"<{scheme}>" in queries for scheme in schemes):
                self._without_link.add(predicate.value)


def _list_of(concept: str) -> str | None:
    match = _CODE_LIST.match(concept)
    return match[0] if match else None


def _names(properties: set[str]) -> str:
    return ", ".join(sorted(name.replace(ERA, "era:") for name in properties))
