"""Reads the user's files of shapes into one graph, and lists the shapes in it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from railml_rdf.errors import InputError
from railml_rdf.lifting.iris import default_base
from railml_rdf.rdf.namespaces import OWL, RDF, RDFS, SH, local_name
from railml_rdf.rdf.triples import TripleIndex, plain
from railml_rdf.reading.rdf import read_rdf, sniff
from railml_rdf.reading.sources import Source, name_of, open_inputs
from railml_rdf.validation.rules.shapes import OWN_SHAPE, SEVERITIES

TARGETS = [SH + f"target{kind}" for kind in ("Class", "Node", "SubjectsOf", "ObjectsOf", "")]
_NODE_SHAPE = NamedNode(SH + "NodeShape")
_REPEATS = {"zeroOrMorePath": "*", "oneOrMorePath": "+", "zeroOrOnePath": "?"}


class CannotRunError(Exception):
    """A constraint cannot be run. The message says why."""


class Given:
    """A blank shape gets an IRI, so that a result from any engine leads back to it."""

    # The properties whose blank values get an IRI.
    _HOLDS: tuple[str, ...] = (SH + "property",)

    def __init__(self, sources: list[Source], number: int = 0) -> None:
        """`number` keeps the IRIs that it gives apart from those of other files."""
        self.files = [name_of(source) for source in sources]
        # The name of the last file that was read, without its extension.
        self.stem = ""
        read = [triple for source in sources for triple in self._read(source)]
        self.triples = _with_named_shapes(read, f"{OWN_SHAPE}{number}-", self._HOLDS)
        self.index = TripleIndex(self.triples)
        self.by_subject: dict[str, list[Triple]] = defaultdict(list)
        for triple in self.triples:
            self.by_subject[plain(triple.subject)].append(triple)
        self.messages = _messages(self.triples)
        self._holders = {
            held: shape for kind in self._HOLDS for shape, held in self.index.pairs(kind)
        }

    def _read(self, source: Source) -> list[Triple]:
        triples: list[Triple] = []
        for opened in open_inputs(source):
            document, format = sniff(opened)
            self.stem = document.stem
            quads = read_rdf(document, format or "turtle", default_base(document.stem))
            triples += (quad.triple for quad in quads)
        return triples

    def targeting(self) -> list[str]:
        """The shapes that choose their own focus nodes."""
        stated = [shape for kind in TARGETS for shape, _ in self.index.pairs(kind)]
        implied = filter(self.is_class, self.index.instances(SH + "NodeShape"))
        return self.active([*stated, *implied])

    def shapes(self) -> list[str]:
        """Every shape that can be the source of a result."""
        index = self.index
        targeting = [shape for kind in TARGETS for shape, _ in index.pairs(kind)]
        nested = [shape for pair in index.pairs(SH + "property") for shape in pair]
        return list(dict.fromkeys([*targeting, *index.instances(SH + "NodeShape"), *nested]))

    @property
    def needs_reference_engine(self) -> bool:
        """The fast engine passes over constraint components without a word."""
        return any(self.index.pairs(SH + "parameter"))

    def is_class(self, shape: str) -> bool:
        return not {RDFS + "Class", OWL + "Class"}.isdisjoint(
            self.index.values(shape, RDF + "type")
        )

    def active(self, shapes: Iterable[str]) -> list[str]:
        return [
            shape
            for shape in dict.fromkeys(shapes)
            if self.index.value(shape, SH + "deactivated") != "true"
        ]

    def name(self, shape: str, fallback: str = "unnamed") -> str:
        """The rule name, which for a blank shape is that of the named shape around it."""
        seen = set()
        while shape.startswith(OWN_SHAPE) and shape in self._holders and shape not in seen:
            seen.add(shape)
            shape = self._holders[shape]
        return fallback if shape.startswith(OWN_SHAPE) else local_name(shape) or shape

    def severity(self, *shapes: str) -> str:
        """That of the first to state one: ERA puts it on the SPARQL constraint, not the shape."""
        stated = (level for shape in shapes for level in self.index.values(shape, SH + "severity"))
        return SEVERITIES.get(next(stated, ""), "error")

    def path(self, shape: str) -> str | None:
        """A property shape's path, in SPARQL."""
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


class GivenWithQueries(Given):
    """Each SPARQL constraint is a rule of its own, as in ERA's shapes."""

    _HOLDS = (SH + "property", SH + "sparql")

    def __init__(self, sources: list[Source], prefixes: Mapping[str, str]) -> None:
        """The queries need not declare `prefixes`."""
        super().__init__(sources)
        self.prefixes = dict(prefixes)

    def _read(self, source: Source) -> list[Triple]:
        if not (triples := super()._read(source)):
            raise InputError(name_of(source), None, "there is no RDF in this file")
        return triples


def pattern_error(pattern: str) -> str | None:
    """Why an sh:pattern is no regular expression. Python lacks the classes of Unicode."""
    try:
        re.compile(re.sub(r"\\[pP]\{\w+\}", "x", pattern))
    except re.error as error:
        return str(error)
    return None


def _with_named_shapes(read: list[Triple], start: str, holds: tuple[str, ...]) -> list[Triple]:
    holders = (t.subject for t in read if t.predicate.value in (*TARGETS, *holds))
    held = (t.object for t in read if t.predicate.value in holds)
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
    """One message for each shape, in English if there is a choice."""
    messages: dict[str, str] = {}
    for subject, predicate, text in triples:
        if predicate.value == SH + "message" and isinstance(text, Literal):
            is_english = (text.language or "").partition("-")[0] == "en"
            if is_english or plain(subject) not in messages:
                messages[plain(subject)] = " ".join(text.value.split())
    return messages
