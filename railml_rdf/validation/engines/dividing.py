"""Divides shapes between the store, which answers their queries, and an engine for the rest."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property

from pyoxigraph import Literal, NamedNode
from rdflib.namespace import SH as SHACL

from railml_rdf.rdf.namespaces import RDF, SH, local_name
from railml_rdf.rdf.triples import Term, plain
from railml_rdf.runtime.notices import printable
from railml_rdf.validation.engines.results import Result
from railml_rdf.validation.engines.store import FOCUS, DataGraph
from railml_rdf.validation.engines.store_queries import Select, prepared
from railml_rdf.validation.rules.given import (
    TARGETS,
    CannotRunError,
    GivenWithQueries,
    pattern_error,
)
from railml_rdf.validation.rules.shapes import Shapes

_CONDITIONS = {SH + name for name in ("node", "not", "and", "or", "xone", "qualifiedValueShape")}
_KEYWORDS = {"and", "class", "in", "not", "or"}  # rdflib cannot list these as attributes.
# An engine passes over any other without a word.
_SUPPORTED = {*SHACL.__annotations__, *_KEYWORDS} - {"js", "expression", "rule"}
_LIST = (RDF + "first", RDF + "rest")
_VARIABLE = re.compile(r"\{[?$](\w+)\}")


class Division:
    """What cannot be run is left out, and named in `notes`."""

    def __init__(self, graph: DataGraph, given: GivenWithQueries) -> None:
        self._graph, self._given = graph, given
        self._index = given.index
        self._skipped: dict[str, set[str]] = defaultdict(set)
        self._targets = {s: nodes for s in given.targeting() if (nodes := self._targeted(s))}
        self.reached: frozenset[Term] = frozenset().union(*self._targets.values())

    def notes(self) -> list[str]:
        return sorted(
            printable(f"{', '.join(sorted(names))} ({cause})")
            for cause, names in self._skipped.items()
        )

    @contextmanager
    def _noting(self, shape: str) -> Iterator[None]:
        try:
            yield
        except CannotRunError as error:
            self._skipped[str(error)].add(self._given.name(shape))

    def _targeted(self, shape: str) -> frozenset[Term]:
        graph = self._graph
        nodes = set(graph.instances(NamedNode(shape)) if self._given.is_class(shape) else ())
        for _, predicate, value in self._given.by_subject[shape]:
            kind = plain(predicate).removeprefix(SH)
            if kind == "target":
                with self._noting(shape):
                    for text in self._queries(plain(value)):
                        nodes.update(
                            row["this"]
                            for row in graph.rows(str(prepared(text, plain(value), self._given)))
                        )
            elif not isinstance(value, NamedNode):
                continue
            elif kind == "targetNode":
                nodes.add(value)
            elif kind == "targetClass":
                nodes |= graph.instances(value)
            elif kind == "targetSubjectsOf":
                nodes |= graph.column(f"SELECT DISTINCT ?s {{ ?s {value} ?o }}")
            elif kind == "targetObjectsOf":
                nodes |= graph.column(f"SELECT DISTINCT ?o {{ ?s {value} ?o }}")
        return graph.nodes & nodes

    def _queries(self, holder: str) -> list[str]:
        if not (texts := self._index.values(holder, SH + "select")):
            raise CannotRunError("the files hold no sh:select for it")
        return texts

    def query_results(self) -> Iterator[Result]:
        for shape, nodes in self._targets.items():
            yield from self._queries_within(shape, nodes, ())

    def _queries_within(
        self, shape: str, nodes: frozenset[Term], around: tuple[str, ...]
    ) -> Iterator[Result]:
        given = self._given
        constraints = given.active(self._index.values(shape, SH + "sparql"))
        inner = given.active(self._index.values(shape, SH + "property"))
        with self._noting(shape):
            if shape in around:
                raise CannotRunError("it contains itself")
            path = given.path(shape)
            for constraint in constraints:
                with self._noting(constraint):
                    for text in self._queries(constraint):
                        select = prepared(text, constraint, given, path)
                        yield from self._ask(select, nodes, constraint, shape)
            if path and inner:
                listed = f"GRAPH {FOCUS} {{ {FOCUS} {self._graph.listing(nodes)} ?this }}"
                values = self._graph.column(f"SELECT ?value {{ {listed} ?this {path} ?value }}")
                nodes = values & self._graph.nodes
            for other in inner if nodes else ():
                yield from self._queries_within(other, nodes, (*around, shape))

    def _ask(
        self, select: Select, nodes: frozenset[Term], rule: str, shape: str
    ) -> Iterator[Result]:
        text = select.for_each(self._graph.listing(nodes))
        rows = self._graph.rows(text)
        names = [variable.value for variable in rows.variables]
        message = self._given.messages.get(rule) or self._given.messages.get(shape)
        path = self._index.value(shape, SH + "path")
        severity = self._given.severity(rule, shape)
        for row in rows:
            bound = {name: term for name, term in zip(names, row, strict=True) if term is not None}
            stated = bound.get("path")
            yield Result(
                shape=rule,
                component_iri=SH + "SPARQLConstraintComponent",
                severity=severity,
                focus=bound["this"],
                path=stated.value if isinstance(stated, NamedNode) else _if_iri(path),
                value=bound.get("value"),
                message=message and _filled(message, bound),
                bindings=bound,
            )

    def engine_shapes(self) -> Shapes:
        needs_reference = self._given.needs_reference_engine
        return Shapes("".join(self._for_engine()), needs_reference_engine=needs_reference)

    def worded(self, results: list[Result]) -> Iterator[Result]:
        """Those of an engine that are about the data's own nodes, with the shapes' messages."""
        for result in results:
            if not isinstance(result.focus, NamedNode) or result.focus in self._graph.nodes:
                bound = {"this": result.focus, "value": result.value, "path": result.path}
                message = self._given.messages.get(result.shape)
                yield replace(result, message=message and _filled(message, bound))

    def _for_engine(self) -> Iterator[str]:
        """The shapes that apply, aimed at their focus nodes, less what cannot run or has run."""
        for shape, nodes in self._targets.items():
            yield f"<{shape}> <{SH}targetObjectsOf> {self._graph.listing(nodes)} .\n"
        components = self._index.instances(SH + "ConstraintComponent")
        yield from (f"<{c}> a <{SH}ConstraintComponent> .\n" for c in components if ":" in c)
        pending = [(shape, False) for shape in (*self._targets, *components)]
        seen = set(pending)
        while pending:
            shape, is_condition = pending.pop()
            for triple in self._given.by_subject.get(shape, ()):
                predicate, value = triple.predicate.value, plain(triple.object)
                if predicate == SH + "sparql":
                    # A query that decides whether another shape holds has to run within that.
                    if is_condition:
                        yield from self._as_condition(triple.subject, value)
                elif self._can_run(shape, predicate, value):
                    yield f"{triple} .\n"
                    following = value, is_condition or predicate in _CONDITIONS
                    if following not in seen and not isinstance(triple.object, Literal):
                        seen.add(following)
                        pending.append(following)

    def _as_condition(self, shape: object, constraint: str) -> Iterator[str]:
        with self._noting(constraint):
            for text in self._queries(constraint) if self._given.active([constraint]) else ():
                select = prepared(text, constraint, self._given, self._given.path(plain(shape)))
                yield f"{shape} <{SH}sparql> [ <{SH}select> {Literal(str(select))} ] .\n"

    def _can_run(self, shape: str, predicate: str, value: str) -> bool:
        if predicate in TARGETS or predicate == RDF + "type":
            return False
        with self._noting(value if predicate == SH + "property" else shape):
            if predicate == SH + "property" and self._given.path(value) is None:
                raise CannotRunError("the files hold no sh:path for it")
            if predicate.startswith(SH) and local_name(predicate) not in _SUPPORTED:
                raise CannotRunError(f"sh:{local_name(predicate)} is not supported")
            if predicate == SH + "pattern" and pattern_error(value):
                raise CannotRunError("its sh:pattern is no regular expression")
            return predicate.startswith(SH) or predicate in (*_LIST, *self._parameters)
        return False

    @cached_property
    def _parameters(self) -> list[str]:
        declared = (parameter for _, parameter in self._index.pairs(SH + "parameter"))
        return [path for each in declared for path in self._index.values(each, SH + "path")]


def _if_iri(path: str | None) -> str | None:
    return path if path and ":" in path else None


def _filled(message: str, bound: Mapping[str, object]) -> str:
    return _VARIABLE.sub(lambda match: plain(bound.get(match[1]) or "none"), message)
