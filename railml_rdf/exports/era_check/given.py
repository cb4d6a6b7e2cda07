"""The user's files as one graph, and what it says about its shapes."""

import re
from collections import defaultdict
from collections.abc import Iterable

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from railml_rdf.errors import InputError
from railml_rdf.lifting.iris import default_base
from railml_rdf.rdf.namespaces import OWL, RDF, RDFS, SH, local_name
from railml_rdf.rdf.triples import TripleIndex, plain
from railml_rdf.reading.rdf import read_rdf, sniff
from railml_rdf.reading.sources import Source, name_of, open_inputs
from railml_rdf.validation.rules.shapes import OWN_SHAPE, SEVERITIES

TARGETS = [SH + f"target{kind}" for kind in ("Class", "Node", "SubjectsOf", "ObjectsOf", "")]
_HOLDS = (SH + "property", SH + "sparql")
_REPEATS = {"zeroOrMorePath": "*", "oneOrMorePath": "+", "zeroOrOnePath": "?"}


class CannotRunError(Exception):
    """A constraint cannot be run. The message says why."""


class Given:
    """A blank shape gets an IRI, so that a result from any engine leads back to it."""

    def __init__(self, sources: list[Source]) -> None:
        self.files = [name_of(source) for source in sources]
        read = [triple for source in sources for triple in _read(source)]
        blank = (t.subject for t in read if t.predicate.value in (*TARGETS, *_HOLDS))
        held = (t.object for t in read if t.predicate.value in _HOLDS)
        iris: dict[object, NamedNode] = {
            node: NamedNode(f"{OWN_SHAPE}{number}")
            for number, node in enumerate(dict.fromkeys([*blank, *held]))
            if isinstance(node, BlankNode)
        }
        self.triples = [
            Triple(iris.get(t.subject, t.subject), t.predicate, iris.get(t.object, t.object))
            for t in dict.fromkeys(read)
        ]
        self.index = TripleIndex(self.triples)
        self.by_subject: dict[str, list[Triple]] = defaultdict(list)
        for triple in self.triples:
            self.by_subject[plain(triple.subject)].append(triple)
        self.messages = _messages(self.triples)
        self._holders = {held: shape for kind in _HOLDS for shape, held in self.index.pairs(kind)}

    def targeting(self) -> list[str]:
        """The shapes that choose their own focus nodes."""
        stated = [shape for kind in TARGETS for shape, _ in self.index.pairs(kind)]
        implied = filter(self.is_class, self.index.instances(SH + "NodeShape"))
        return self.active([*stated, *implied])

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

    def name(self, shape: str) -> str:
        """The rule name, which for a blank shape is that of the named shape around it."""
        seen = set()
        while shape.startswith(OWN_SHAPE) and shape in self._holders and shape not in seen:
            seen.add(shape)
            shape = self._holders[shape]
        return "unnamed" if shape.startswith(OWN_SHAPE) else local_name(shape) or shape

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


def _read(source: Source) -> list[Triple]:
    triples: list[Triple] = []
    for opened in open_inputs(source):
        document, format = sniff(opened)
        quads = read_rdf(document, format or "turtle", default_base(document.stem))
        triples += (quad.triple for quad in quads)
    if not triples:
        raise InputError(name_of(source), None, "there is no RDF in this file")
    return triples


def _messages(triples: list[Triple]) -> dict[str, str]:
    """One message for each shape, in English if there is a choice."""
    messages: dict[str, str] = {}
    for subject, predicate, text in triples:
        if predicate.value == SH + "message" and isinstance(text, Literal):
            is_english = (text.language or "").partition("-")[0] == "en"
            if is_english or plain(subject) not in messages:
                messages[plain(subject)] = " ".join(text.value.split())
    return messages
