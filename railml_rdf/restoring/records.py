"""Reads the records of an element that departs from its outline, and matches them with its triples.

A record never overrules a triple. Where an edit has removed or changed a value, what the record
says of that value is passed over.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple
from urllib.parse import unquote

from railml_rdf.elements import element as notes
from railml_rdf.elements.element import Element, name_of
from railml_rdf.elements.to_xml import XmlNames
from railml_rdf.lifting import iris, literals
from railml_rdf.lifting.outline_words import ATTRIBUTE, HELD, NUMBERED, PIECE, REFERENCE, TEXT
from railml_rdf.lifting.rules import XML_LANG
from railml_rdf.lifting.syntax import Syntax
from railml_rdf.lifting.values import Values
from railml_rdf.rdf.namespaces import GEO, GML, LIFT, RAIL
from railml_rdf.rdf.triples import language_of, text_of
from railml_rdf.rdf.vocabulary import NODE_SUFFIX
from railml_rdf.reading.events import split_tag
from railml_rdf.restoring.additions import Stated
from railml_rdf.restoring.kinds import ElementKind
from railml_rdf.restoring.outlines import property_of

CHILDREN, ATTRIBUTES = LIFT + "children", LIFT + "attributes"
# The tag of each slot, with its child if the triples still have that.
Filled = list[tuple[str, Element | None]]


class Slot(NamedTuple):
    """Stands for one child in a record. `key` is its number, id or value, as its role says."""

    tag: str
    role: str
    key: str
    attributes: dict[str, str]


def slots_of(stated: Stated, names: XmlNames) -> list[Slot]:
    slots, tag = list[Slot](), ""
    for word in filter(None, text_of(min(stated.get(CHILDREN, ['""']))).split(" ")):
        if word[0] == ATTRIBUTE and slots:
            slots[-1].attributes.update(_attributes(word[1:], names))
        elif word[0] in (HELD, NUMBERED, REFERENCE, TEXT):
            slots.append(Slot(tag, word[0], unquote(word[1:]), {}))
        else:
            tag = word if word == PIECE else names.tag(word)
    pieces = " ".join(slot.key.strip(iris.XML_SPACE) for slot in slots if slot.tag == PIECE)
    is_text = [pieces] == list(map(text_of, stated.get(notes.TEXT, ())))
    return slots if is_text else [slot for slot in slots if slot.tag != PIECE]


def slots_by_geometry(stated: Stated, geometry: Stated, tag: str) -> list[Slot]:
    """Returns the order of a line's positions in old RDF, which has it only in the line's WKT."""
    texts = {tuple(text.split()): text for text in map(text_of, stated[GML + "pos"])}
    wkt = text_of(min(geometry.get(GEO + "asWKT", ['""']))).partition("(")[2]
    points = [tuple(point.split()) for point in re.findall("[^,)]+", wkt)]
    if not all(point in texts for point in points):  # --axis-order has turned them.
        points = [(*point[1::-1], *point[2:]) for point in points]
    numbers = {text_of(term).rpartition("/")[2] for term in stated.get(GML + "posNode", ())}
    return [
        Slot(tag, NUMBERED, str(n), {}) if str(n) in numbers else Slot(tag, TEXT, texts[point], {})
        for n, point in enumerate(points, 1)
        if point in texts
    ]


def leaf(slot: Slot, parent: ElementKind, names: XmlNames) -> Element:
    """Returns a child that is only a value, or a piece of its parent's text."""
    if slot.tag == PIECE:
        return Element(notes.TEXT, {}, [], slot.key, "", None)
    child = (kind := parent.children[slot.tag]).new()
    child.attributes |= {names.attribute_name(key): text for key, text in slot.attributes.items()}
    if slot.role == TEXT:
        child.text = slot.key
    elif not slot.attributes:
        child.attributes[kind.usages[RAIL + "ref"].attribute] = slot.key
    return child


class Unused:
    """Keeps count of which triples of one element its records have used."""

    def __init__(self, stated: Stated, node: str, base: str) -> None:
        self._stated, self._node, self._base = stated, node, base
        self.used: set[tuple[str, str]] = set()
        self._terms = cache(lambda link: {_alike(term): term for term in stated.get(link, ())})

    def use(self, slot: Slot) -> tuple[str, str]:
        """Returns the property and the value that a slot stands for. They are empty if gone."""
        if slot.tag == PIECE:
            self.used.add(text := (notes.TEXT, self._stated[notes.TEXT][0]))
            return text
        links = [iris.rdf_name(slot.tag)]
        if slot.role == TEXT:
            language = literals.language_suffix(slot.attributes.get(XML_LANG))
            wanted = literals.string(slot.key.strip(iris.XML_SPACE)) + language
        elif slot.role == REFERENCE:
            wanted = f"<{self._base}{iris.id_segment(slot.key.strip(iris.XML_SPACE))}>"
        else:
            links.insert(0, links[0] + NODE_SUFFIX)
            step = f"{self._node}/{iris.segment(split_tag(slot.tag)[1])}/"
            wanted = f"<{self._base if slot.role == HELD else step}{slot.key}>"
        found = [(link, term) for link in links if (term := self._terms(link).get(wanted))]
        self.used.update(found)
        return found[0] if found else ("", "")

    def attributes(
        self, kind: ElementKind, names: XmlNames
    ) -> Iterator[tuple[str, str | None, str]]:
        """Yields each recorded attribute with its text, or None if edited, and its value."""
        recorded = _attributes(" ".join(map(text_of, self._stated.get(ATTRIBUTES, ()))), names)
        for key, text in recorded.items():
            link = notes.TEXT if key == PIECE else iris.rdf_name(key)
            if key == PIECE:
                if [text.strip(iris.XML_SPACE)] == list(map(text_of, self._stated.get(link, ()))):
                    yield key, text, ""
                continue
            if split_tag(key)[1] not in recorded:
                link = property_of(key, kind.tag)
            is_plain = key == "id" or link != iris.rdf_name(key)
            types = notes.value_types(kind.name, name_of(link))
            as_written = text.strip(iris.XML_SPACE) if link == RAIL + "id" and is_plain else text
            terms = self._terms(link)
            term = terms.get(Values(Syntax(), self._base).term(as_written, types)[0]) or terms.get(
                literals.string(text)
            )
            free = [each for each in terms.values() if (link, each) not in self.used]
            if term or len(free) == 1:
                self.used.add((link, term or free[0]))
                yield key, text if term else None, term or free[0]

    def remaining(self) -> Stated:
        """Returns the other triples, in an order that does not depend on the input's."""
        found = (
            (link, sorted(term for term in terms if (link, term) not in self.used))
            for link, terms in sorted(self._stated.items())
        )
        return {link: terms for link, terms in found if terms}


def _attributes(record: str, names: XmlNames) -> dict[str, str]:
    pairs = (word.partition("=") for word in record.split(" ") if word)
    return {names.tag(key, is_attribute=True): unquote(text) for key, _, text in pairs}


def _alike(term: str) -> str:
    """Spells a term as the lifter does, since other writers escape other characters."""
    if term[0] != '"' or "^^<" in term[term.rindex('"') :]:
        return term
    return literals.string(text_of(term)) + literals.language_suffix(language_of(term))
