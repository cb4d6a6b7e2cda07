"""Reads the user's files of shapes, and lists the shapes in them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from railml_rdf.lifting.iris import default_base
from railml_rdf.rdf.namespaces import OWL, QUERY_PREFIXES, RDF, RDFS, SH, local_name
from railml_rdf.rdf.triples import TripleIndex, plain
from railml_rdf.reading.rdf import read_rdf, sniff
from railml_rdf.reading.sources import Source, open_inputs
from railml_rdf.validation.rules.query_text import QueryText
from railml_rdf.validation.rules.shapes import OWN_SHAPE, SEVERITIES, TARGETS

_HOLDS = (SH + "property", SH + "sparql")
_NODE_SHAPE = NamedNode(SH + "NodeShape")
_VARIABLE = re.compile(r"\{[?$](\w+)\}")
_REPEATS = {"zeroOrMorePath": "*", "oneOrMorePath": "+", "zeroOrOnePath": "?"}


class CannotRunError(Exception):
    """A constraint cannot be run. The message says why."""


class Given:
    """Holds shapes as the user gave them. Their queries need not declare `prefixes`."""

    def __init__(self, triples: list[Triple], prefixes: Mapping[str, str] | None = None) -> None:
        self.triples, self._prefixes = triples, prefixes or {}
        self.index = TripleIndex(triples)
        self.by_subject: dict[str, list[Triple]] = defaultdict(list)
        for triple in triples:
            self.by_subject[plain(triple.subject)].append(triple)
        self.messages = _messages(triples)
        self._holders = {held: shape for kind in _HOLDS for shape, held in self.index.pairs(kind)}

    def targeting(self) -> list[str]:
        """Returns the shapes that choose their own focus nodes."""
        stated = [shape for kind in TARGETS for shape, _ in self.index.pairs(kind)]
        return self.active([*stated, *filter(self.is_class, self.shapes())])

    def shapes(self) -> list[str]:
        """Returns every shape that can be the source of a result."""
        index = self.index
        targeting = [shape for kind in TARGETS for shape, _ in index.pairs(kind)]
        nested = [shape for pair in index.pairs(SH + "property") for shape in pair]
        asking = [shape for shape, _ in index.pairs(SH + "sparql")]
        typed = index.instances(SH + "NodeShape")
        return list(dict.fromkeys([*targeting, *typed, *nested, *asking]))

    @property
    def is_empty(self) -> bool:
        return not any(triple.predicate.value.startswith(SH) for triple in self.triples)

    def is_class(self, shape: str) -> bool:
        """Says whether a shape is a class too, and so targets its own instances."""
        stated = self.index.values(shape, RDF + "type")
        kinds = self.index.reached(stated, lambda predicate: predicate == RDFS + "subClassOf")
        return not kinds.isdisjoint([RDFS + "Class", OWL + "Class"])

    def has_query(self, shape: str) -> bool:
        stated = self.index.properties(shape)
        return SH + "sparql" in stated or SH + "target" in stated or bool(self.components(shape))

    def properties_read(self, starts: list[str]) -> set[str] | None:
        """Returns all terms that the shapes and their queries name, or None if that is too few."""
        within = self.index.reached([*starts, *self._components], lambda _: True)
        queries = [query for node in within for query in self.queries(node)]
        if any(query.may_read_any_property for query in queries):
            return None
        named = {query.iri(token) for query in queries for token in query.tokens()}
        return {*within, *named, RDF + "type", RDFS + "subClassOf"}

    def queries(self, holder: str) -> list[QueryText]:
        """Returns the queries of a constraint, a target or a validator."""
        index = self.index
        if not (texts := index.values(holder, SH + "select") or index.values(holder, SH + "ask")):
            return []
        stated = index.values(holder, SH + "prefixes")
        sources = index.reached(stated, lambda predicate: predicate == OWL + "imports")
        prefixes = self._common_prefixes | self._declared(sorted(sources))
        return [QueryText.read(text, prefixes) for text in texts]

    @cached_property
    def _common_prefixes(self) -> dict[str, str]:
        return {**QUERY_PREFIXES, **self._declared(self.index.subjects()), **self._prefixes}

    def _declared(self, sources: Iterable[str]) -> dict[str, str]:
        return {
            prefix: namespace
            for source in sources
            for declaration in self.index.values(source, SH + "declare")
            for prefix in self.index.values(declaration, SH + "prefix")
            for namespace in self.index.values(declaration, SH + "namespace")
        }

    def parameters(self, owner: str) -> dict[str, bool]:
        """Returns what a component or a type of target takes, and whether each is needed."""
        return {
            path: self.index.value(parameter, SH + "optional") != "true"
            for parameter in self.index.values(owner, SH + "parameter")
            for path in self.index.values(parameter, SH + "path")
        }

    def components(self, shape: str) -> list[str]:
        """Returns the user's own constraint components that a shape gives parameters to."""
        stated = self.index.properties(shape).keys()
        return [c for c, needed in self._components.items() if needed and needed <= stated]

    @cached_property
    def _components(self) -> dict[str, set[str]]:
        index = self.index
        return {
            owner: {path for path, is_needed in self.parameters(owner).items() if is_needed}
            for owner, _ in index.pairs(SH + "parameter")
            # Copies of SHACL's own vocabulary describe the built-in components in the same way.
            if not owner.startswith(SH) and not index.values(owner, SH + "select")
        }

    def active(self, shapes: Iterable[str]) -> list[str]:
        return [
            shape
            for shape in dict.fromkeys(shapes)
            if self.index.value(shape, SH + "deactivated") != "true"
        ]

    def name(self, shape: str, fallback: str = "unnamed") -> str:
        """Returns the rule name. That of a blank shape comes from the named shape around it."""
        seen = set()
        while shape.startswith(OWN_SHAPE) and shape in self._holders and shape not in seen:
            seen.add(shape)
            shape = self._holders[shape]
        return fallback if shape.startswith(OWN_SHAPE) else local_name(shape) or shape

    def severity(self, *shapes: str) -> str:
        """Returns the first stated severity, since a SPARQL constraint may have its own."""
        stated = (level for shape in shapes for level in self.index.values(shape, SH + "severity"))
        return SEVERITIES.get(next(stated, ""), "error")

    def path(self, shape: str) -> str | None:
        """Returns a property shape's path, in SPARQL."""
        path = self.index.value(shape, SH + "path")
        return None if path is None else self._path(path, ())

    def _path(self, node: str, around: tuple[str, ...]) -> str:
        index, inside = self.index, (*around, node)
        if node not in around:
            if steps := index.members(node):
                return f"({'/'.join(self._path(step, inside) for step in steps)})"
            if choices := index.members(index.value(node, SH + "alternativePath")):
                return f"({'|'.join(self._path(choice, inside) for choice in choices)})"
            if inverse := index.value(node, SH + "inversePath"):
                return f"(^{self._path(inverse, inside)})"
            for kind, sign in _REPEATS.items():
                if repeated := index.value(node, SH + kind):
                    return f"({self._path(repeated, inside)}{sign})"
            if re.fullmatch(r"\w[\w+.-]*:[^\s<>\"{}]*", node):
                return f"<{node}>"
        raise CannotRunError("its sh:path is no path")


def read_shapes(source: Source, number: int) -> tuple[list[Triple], str]:
    """Returns a file's triples, and its name without the extension.

    A blank shape or query gets an IRI with `number` in it, so that a result leads back to it.
    """
    triples: list[Triple] = []
    stem = ""
    for opened in open_inputs(source):
        document, format = sniff(opened)
        stem = document.stem
        triples += (q.triple for q in read_rdf(document, format or "turtle", default_base(stem)))
    return _with_named_shapes(triples, f"{OWN_SHAPE}{number}-"), stem


def standard_terms() -> set[str]:
    """Returns the properties of SHACL 1.0 that can be run."""
    from rdflib.namespace import SH as SHACL

    keywords = {"and", "class", "in", "not", "or"}  # rdflib cannot list these as attributes.
    names = {*SHACL.__annotations__, *keywords} - {"js", "expression", "rule"}
    return {SH + name for name in names if name[0].islower()}


def filled(message: str, bound: Mapping[str, object]) -> str:
    """Returns a message with the value of each variable in its place."""
    return _VARIABLE.sub(lambda match: plain(bound.get(match[1]) or "none"), message)


def pattern_error(pattern: str) -> str | None:
    """Says why an sh:pattern is no regular expression. Python lacks the classes of Unicode."""
    try:
        re.compile(re.sub(r"\\[pP]\{\w+\}", "x", pattern))
    except re.error as error:
        return str(error)
    return None


def _with_named_shapes(read: list[Triple], start: str) -> list[Triple]:
    holders = (t.subject for t in read if t.predicate.value in (*TARGETS, *_HOLDS))
    held = (t.object for t in read if t.predicate.value in _HOLDS)
    typed = (t.subject for t in read if t.object == _NODE_SHAPE)
    iris: dict[object, NamedNode] = {
        node: NamedNode(f"{start}{number}")
        for number, node in enumerate(dict.fromkeys([*holders, *held, *typed]))
        if isinstance(node, BlankNode)
    }
    return [
        Triple(iris.get(t.subject, t.subject), t.predicate, iris.get(t.object, t.object))
        for t in dict.fromkeys(read)
    ]


def _messages(triples: list[Triple]) -> dict[str, str]:
    """Returns one message for each shape, in English if there is a choice."""
    messages: dict[str, str] = {}
    for subject, predicate, text in triples:
        if predicate.value == SH + "message" and isinstance(text, Literal):
            is_english = (text.language or "").partition("-")[0] == "en"
            if is_english or plain(subject) not in messages:
                messages[plain(subject)] = " ".join(text.value.split())
    return messages
