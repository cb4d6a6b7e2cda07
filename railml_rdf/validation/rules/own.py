"""Reads the user's own shapes, names those that have no name, and refuses slips in them."""

import re
from collections.abc import Iterator

from pyoxigraph import Literal, NamedNode, Triple

from railml_rdf.errors import InputError
from railml_rdf.rdf.namespaces import LIFT, RDF, SH, SHAPE, local_name
from railml_rdf.rdf.triples import plain
from railml_rdf.reading.sources import Source, name_of
from railml_rdf.runtime.notices import quoted
from railml_rdf.runtime.suggestions import did_you_mean
from railml_rdf.validation.rules.given import Given, pattern_error, read_shapes, standard_terms
from railml_rdf.validation.rules.query_text import masked
from railml_rdf.validation.rules.shapes import NEWER_TERMS, Shapes
from railml_rdf.validation.rules.shipped import shipped_names

# It adds triples and checks nothing, so a file may hold it for another tool.
INFERENCE = SH + "rule"
# SHACL forbids these in a query, so no other engine would run it.
_FORBIDDEN = {
    "MINUS": (r"\bMINUS\b", "use FILTER NOT EXISTS"),
    "VALUES": (r"\bVALUES\b", "use FILTER with IN"),
    "inner SELECT *": (r"\{\s*SELECT\s*(?:DISTINCT\s*)?\*", "name its variables"),
}


class OwnShapes(Shapes):
    """All the user's files of shapes. A blank shape takes the rule name of the shape around it."""

    def __init__(self, sources: list[Source]) -> None:
        read = [read_shapes(source, number) for number, source in enumerate(sources, 1)]
        self.files = [
            (name_of(source), Given(triples))
            for source, (triples, _) in zip(sources, read, strict=True)
        ]
        self.given = given = Given([triple for triples, _ in read for triple in triples])
        self.names: dict[str, str] = {}
        for (file, own), (_, stem) in zip(self.files, read, strict=True):
            self.names |= {s: own.name(s, stem).rpartition(":")[2] for s in own.shapes()}
            if slip := next(self._slips(own), None):
                raise InputError(file, None, slip)
        super().__init__("".join(f"{triple} .\n" for triple in self._for_any_engine()))
        self.querying = frozenset(filter(given.has_query, given.index.subjects()))

    def file_of(self, shape: str) -> str:
        return next((file for file, own in self.files if shape in own.by_subject), self.files[0][0])

    def refusal(self, node: str, cause: str) -> InputError:
        """Returns the error for a shape, or for a query in one, that cannot be run."""
        shape = next((s for s, query in self.index.pairs(SH + "sparql") if query == node), node)
        name = self.names.get(shape) or self.rule_name(shape)
        return InputError(self.file_of(shape), None, f"the shape {name} cannot be run: {cause}")

    def _for_any_engine(self) -> Iterator[Triple]:
        """States what the engines would each work out in their own way."""
        given = self.given
        # An engine must not know a component, and gets a class as an ordinary target.
        untyped = {s for s in given.index.subjects() if given.is_class(s) or given.parameters(s)}
        for triple in given.triples:
            subject, predicate = plain(triple.subject), triple.predicate.value
            if predicate == SH + "message":
                message = Literal(given.messages.get(subject, ""))
                yield Triple(triple.subject, triple.predicate, message)
            elif predicate == SH + "uniqueLang":
                yield from [triple] if plain(triple.object) == "true" else []
            elif predicate != INFERENCE and (predicate != RDF + "type" or subject not in untyped):
                yield triple
        for shape, name in self.names.items():
            node = NamedNode(shape)
            if shape not in shipped_names():
                yield Triple(node, NamedNode(LIFT + "rule"), Literal(name))
            if given.is_class(shape):
                yield Triple(node, NamedNode(SH + "targetClass"), node)

    def _slips(self, own: Given) -> Iterator[str]:
        """Yields the slips in a file, such as a misspelt constraint, which engines pass over."""
        index, known, ours = own.index, standard_terms() | NEWER_TERMS, shipped_names()
        used = {triple.predicate.value for triple in own.triples}
        for term in sorted(used - {*known, INFERENCE}):
            if term.startswith(SH):
                hint = did_you_mean(local_name(term), map(local_name, known), "sh:")
                yield f"sh:{local_name(term)} is no property of SHACL that can be run{hint}"
        values = {plain(triple.object) for triple in own.triples}
        for shape in sorted({*index.subjects(), *values} - ours):
            is_described = self.given.index.properties(shape)
            is_used = shape in values or shape in self.names
            if not shape.startswith(SHAPE) or (is_described and is_used):
                continue
            if hint := did_you_mean(local_name(shape), map(local_name, ours), "shape:"):
                yield f"there is no shipped shape:{local_name(shape)}{hint}"
        for _, shape in index.pairs(SH + "property"):
            if shape not in ours and not self.given.index.values(shape, SH + "path"):
                yield f"a property shape of {self.names[shape]} has no sh:path"
        for _, pattern in index.pairs(SH + "pattern"):
            if error := pattern_error(pattern):
                yield f"sh:pattern {quoted(pattern)}: {error}"
        for shape, holder in index.pairs(SH + "sparql"):
            for query in own.queries(holder) if own.active([holder]) else ():
                for words, (pattern, instead) in _FORBIDDEN.items():
                    if re.search(pattern, masked(query.body), re.IGNORECASE):
                        name = self.names[shape]
                        yield f"SHACL allows no {words} in the query of {name}; {instead}"
