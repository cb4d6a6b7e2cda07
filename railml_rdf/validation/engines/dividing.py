"""Divides shapes between Oxigraph, which answers their queries, and an engine for the rest.

A *condition* is a shape that decides whether another holds, as within sh:not. Oxigraph lists the
nodes that fail its queries, and the engine only looks a node up in that list.
"""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from pyoxigraph import Literal, NamedNode

from railml_rdf.rdf.namespaces import RDF, SH, local_name
from railml_rdf.rdf.triples import Term, as_node, plain
from railml_rdf.validation.engines.asking import SPARQL, Asking
from railml_rdf.validation.engines.results import Result
from railml_rdf.validation.engines.store import FOCUS, DataGraph, listed
from railml_rdf.validation.rules.given import CannotRunError, Given, filled, pattern_error
from railml_rdf.validation.rules.shapes import NEWER_TERMS, NO_CONSTRAINTS, TARGETS, Shapes

_CONDITIONS = [SH + name for name in ("node", "not", "qualifiedValueShape")]
_LISTS_OF_CONDITIONS = [SH + name for name in ("and", "or", "xone")]
_FOR_THE_STORE = {SH + "sparql", SH + "select", SH + "prefixes", *NO_CONSTRAINTS}
_LIST = (RDF + "first", RDF + "rest")


class Division:
    """Finds the focus nodes of shapes, runs their queries, and makes shapes of the rest.

    `starts` are the shapes with targets, and `supported` are the terms of SHACL that the engine
    knows. What cannot be run is left out, and listed in `skipped` with its cause.
    """

    def __init__(
        self, graph: DataGraph, given: Given, starts: Iterable[str], supported: Collection[str]
    ) -> None:
        self._graph, self._given, self._index = graph, given, given.index
        self._asking, self._supported = Asking(graph, given), supported
        self.skipped: set[tuple[str, str]] = set()
        self.targets = {s: nodes for s in starts if (nodes := self._targeted(s))}
        self._focus_nodes = self._handed_on()

    @contextmanager
    def _noting(self, shape: str) -> Iterator[None]:
        try:
            yield
        except CannotRunError as error:
            self.skipped.add((shape, str(error)))

    def _targeted(self, shape: str) -> frozenset[Term]:
        graph = self._graph
        nodes = set(graph.instances(NamedNode(shape)) if self._given.is_class(shape) else ())
        for _, predicate, value in self._given.by_subject[shape]:
            kind = plain(predicate).removeprefix(SH)
            if kind == "target":
                with self._noting(shape):
                    nodes |= self._asking.selected(plain(value))
            elif kind == "targetWhere":
                self.skipped.add((shape, "sh:targetWhere is not supported"))
            elif kind == "targetNode":
                nodes.add(value)
            elif not isinstance(value, NamedNode):
                continue
            elif kind == "targetClass":
                nodes |= graph.instances(value)
            elif kind == "targetSubjectsOf":
                nodes |= graph.column(f"SELECT DISTINCT ?s {{ ?s {value} ?o }}")
            elif kind == "targetObjectsOf":
                nodes |= graph.column(f"SELECT DISTINCT ?o {{ ?s {value} ?o }}")
        return graph.judged(nodes)

    def _handed_on(self) -> dict[tuple[str, bool], frozenset[Term]]:
        """Returns the focus nodes of each shape that leads to a query, as rule and as condition."""
        found: dict[tuple[str, bool], frozenset[Term]] = {}
        pending = [((shape, False), nodes) for shape, nodes in self.targets.items()]
        while pending:
            key, nodes = pending.pop()
            shape, is_condition = key
            if (key in found and nodes <= found[key]) or not self._given.active([shape]):
                continue
            found[key] = nodes.union(found.get(key, ()))
            if inner := [each for each in self._inner(shape) if self._leads_to_a_query(each[0])]:
                with self._noting(shape):
                    if path := self._given.path(shape):
                        start = listed("this", self._graph.listing(nodes))
                        step = f"LATERAL {{ ?this {path} ?value }}"
                        nodes = self._graph.column(f"SELECT ?value {{ {start} {step} }}")
                    pending += (
                        ((other, is_condition or decides), nodes) for other, decides in inner
                    )
        return found

    def _inner(self, shape: str) -> list[tuple[str, bool]]:
        """Returns the shapes that a shape hands its values to, and whether each is a condition."""
        index = self._index
        conditions = [other for kind in _CONDITIONS for other in index.values(shape, kind)]
        heads = (head for kind in _LISTS_OF_CONDITIONS for head in index.values(shape, kind))
        conditions += (member for head in heads for member in index.members(head))
        if index.values(shape, SH + "qualifiedValueShapesDisjoint"):
            conditions += (sibling for _, sibling in index.pairs(SH + "qualifiedValueShape"))
        rules = index.values(shape, SH + "property")
        return [*((rule, False) for rule in rules), *((other, True) for other in conditions)]

    def _leads_to_a_query(self, shape: str) -> bool:
        within = self._index.reached([shape], lambda key: key.startswith(SH) or key in _LIST)
        return any(map(self._given.has_query, within))

    def query_results(self, rules: Collection[str] | None = None) -> Iterator[Result]:
        """Yields the results of the queries of these rules, or of all."""
        for (shape, is_condition), nodes in self._focus_nodes.items():
            if not is_condition and (rules is None or shape in rules):
                yield from self._answers(shape, self._graph.judged(nodes))

    def _answers(self, shape: str, nodes: frozenset[Term]) -> Iterator[Result]:
        for query in self._given.active(self._index.values(shape, SH + "sparql")):
            with self._noting(query):
                yield from self._asking.of_constraint(shape, query, nodes)
        for component in self._given.components(shape):
            with self._noting(shape):
                yield from self._asking.of_component(shape, component, nodes)

    def needs_engine(self, rules: Iterable[str]) -> bool:
        stated = {key for rule in rules for key in self._index.properties(rule)}
        return any(key.startswith(SH) for key in stated - _FOR_THE_STORE)

    def engine_shapes(self) -> Shapes:
        return Shapes("".join(self._for_engine()))

    def worded(self, results: list[Result]) -> Iterator[Result]:
        """Yields an engine's results on the nodes of the data, with their shapes' messages."""
        for result in (each for each in results if each.component_iri != SPARQL):
            if not isinstance(result.focus, NamedNode) or self._graph.judged([result.focus]):
                bound = {"this": result.focus, "value": result.value, "path": result.path}
                message = self._given.messages.get(result.shape)
                yield replace(result, message=message and filled(message, bound))

    def _for_engine(self) -> Iterator[str]:
        """Yields the shapes that apply as Turtle, less what cannot run and what has run."""
        for shape, nodes in self.targets.items():
            aims = [t for t in self._given.by_subject[shape] if t.predicate.value in TARGETS]
            # A listing would have each value in all the spellings of the data.
            if self._graph.added or self._index.values(shape, SH + "target"):
                yield f"{as_node(shape)} <{SH}targetObjectsOf> {self._graph.listing(nodes)} .\n"
            else:
                yield from (f"{aim} .\n" for aim in aims)
        for (shape, is_condition), nodes in self._focus_nodes.items():
            if is_condition and (failing := {each.focus for each in self._answers(shape, nodes)}):
                query = Literal(f"SELECT $this {{ {FOCUS} {self._graph.listing(failing)} $this }}")
                yield f"{as_node(shape)} <{SH}sparql> [ <{SH}select> {query} ] .\n"
        pending = list(self.targets)
        seen = set(pending)
        for shape in pending:
            for triple in self._given.by_subject.get(shape, ()):
                value = plain(triple.object)
                if self._can_run(shape, triple.predicate.value, value):
                    yield f"{triple} .\n"
                    if value not in seen and not isinstance(triple.object, Literal):
                        seen.add(value)
                        pending.append(value)

    def _can_run(self, shape: str, predicate: str, value: str) -> bool:
        if predicate in (*TARGETS, RDF + "type", SH + "sparql"):
            return False
        with self._noting(value if predicate == SH + "property" else shape):
            if predicate == SH + "property" and self._given.path(value) is None:
                raise CannotRunError("the files hold no sh:path for it")
            if predicate.startswith(SH) and predicate not in self._supported:
                raise CannotRunError(f"sh:{local_name(predicate)} is not supported")
            if predicate in NEWER_TERMS and self._leads_to_a_query(value):
                raise CannotRunError(f"a query within sh:{local_name(predicate)} is not supported")
            if predicate == SH + "pattern" and pattern_error(value):
                raise CannotRunError("its sh:pattern is no regular expression")
            return predicate.startswith(SH) or predicate in _LIST
        return False
