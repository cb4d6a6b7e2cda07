"""Answers the SPARQL in shapes: their constraints, their targets, and users' own components."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from pyoxigraph import NamedNode

from railml_rdf.rdf.namespaces import LIFT, RDF, SH, local_name
from railml_rdf.rdf.triples import Term, as_node, is_typed, plain
from railml_rdf.runtime.notices import quoted
from railml_rdf.validation.engines.fallbacks import Patterns
from railml_rdf.validation.engines.results import Result
from railml_rdf.validation.engines.store import DataGraph
from railml_rdf.validation.engines.store_queries import prepared
from railml_rdf.validation.rules.given import CannotRunError, Given, filled

SPARQL = SH + "SPARQLConstraintComponent"
_BoundTerms = Mapping[str, frozenset[Term]]


class Asking:
    """Runs each query of the given shapes in Oxigraph, once for all its focus nodes."""

    def __init__(self, graph: DataGraph, given: Given) -> None:
        self._graph, self._given, self._index = graph, given, given.index

    def selected(self, target: str) -> set[Term]:
        """Returns the nodes of a SPARQL target. The query may be stated on the target's type."""
        kinds = self._index.values(target, RDF + "type")
        holder = next((kind for kind in kinds if self._index.values(kind, SH + "select")), target)
        if not all("this" in query.variables for query in self._given.queries(holder)):
            raise CannotRunError("its target selects no ?this")
        rows = self._rows(holder, self._arguments(target, holder))
        return {row["this"] for row in rows if "this" in row}

    def of_constraint(self, shape: str, query: str, nodes: frozenset[Term]) -> Iterator[Result]:
        values = {"this": nodes, "currentShape": frozenset([as_node(shape)])}
        for row in self._rows(query, values, self._given.path(shape)):
            yield self._result(shape, query, SPARQL, row)

    def of_component(self, shape: str, component: str, nodes: frozenset[Term]) -> Iterator[Result]:
        index, path = self._index, self._given.path(shape)
        specific = index.value(component, SH + ("propertyValidator" if path else "nodeValidator"))
        if not (validator := specific or index.value(component, SH + "validator")):
            raise CannotRunError(f"{local_name(component)} has no validator for it")
        values = {"this": nodes, "currentShape": frozenset([as_node(shape)])}
        step = f"LATERAL {{ ?this {path} ?value }}" if path else "BIND (?this AS ?value)"
        values |= self._arguments(shape, component)
        is_ask = index.values(validator, SH + "ask")
        for row in self._rows(validator, values, path, step if is_ask else ""):
            yield self._result(shape, validator, component, row)

    def _arguments(self, user: str, owner: str) -> dict[str, frozenset[Term]]:
        stated = self._given.by_subject[user]
        return {
            local_name(path).rpartition(":")[2]: values  # type: ignore[misc]
            for path in self._given.parameters(owner)
            if (values := frozenset(t.object for t in stated if t.predicate.value == path))
        }

    def _rows(
        self, holder: str, values: _BoundTerms, path: str | None = None, step: str = ""
    ) -> Iterator[dict[str, Term]]:
        if not (queries := self._given.queries(holder)):
            raise CannotRunError("the files hold no sh:select for it")
        for query in queries:
            bound = {
                name: terms
                for name, terms in values.items()
                if name != "currentShape" or name in query.variables
            }
            if "shapesGraph" in query.variables:
                bound["shapesGraph"] = frozenset([self._shapes_graph])
            select = prepared(query, [*bound, *(["value"] if step else [])], path)
            lists = {name: self._graph.listing(terms) for name, terms in bound.items()}
            patterns = Patterns()
            text = select.for_each(lists, step)
            answer = self._graph.rows(text, custom_functions=patterns.functions)
            names, rows = [variable.value for variable in answer.variables], list(answer)
            if patterns.faulty:
                pattern = quoted(min(patterns.faulty))
                raise CannotRunError(f"{pattern} is no regular expression that can be run")
            for row in rows:
                yield {n: term for n, term in zip(names, row, strict=True) if term is not None}

    @cached_property
    def _shapes_graph(self) -> NamedNode:
        self._graph.put(self._given.triples, name := NamedNode(LIFT + "shapesGraph"))
        return name

    def _result(self, shape: str, query: str, component: str, answer: dict[str, Any]) -> Result:
        given = self._given
        row = {
            name: self._graph.spellings.near(answer["this"], term) if is_typed(term) else term
            for name, term in answer.items()
        }
        if plain(row.get("failure")) == "true":
            raise CannotRunError("its query reports a failure")
        messages = (given.messages.get(each) for each in (query, shape, component))
        message = next(filter(None, messages), None)
        message = message and filled(message, {"PATH": given.path(shape), **row})
        path = row.get("path")
        stated = self._index.value(shape, SH + "path") or ""
        return Result(
            shape=shape,
            component_iri=component,
            severity=given.severity(query, shape),
            focus=row["this"],
            path=path.value if isinstance(path, NamedNode) else stated if ":" in stated else None,
            value=row.get("value", row["this"]),
            message=row["message"].value if "message" in row else message,
            bindings=row,
            query=query,
        )
