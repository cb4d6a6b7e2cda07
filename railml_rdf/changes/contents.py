"""Says what an element states, in a form in which order and spelling do not count.

RDF does not tell an attribute from a child, so both are an element's *parts*. A child with an id is
*held*: as a part it is only its name and its id, since it is compared by itself.
"""

from collections import Counter
from functools import cache

from railml_rdf.changes import values
from railml_rdf.elements import element as notes
from railml_rdf.elements.element import TEXT, Element, Name, class_of, iri_of, local_part
from railml_rdf.lifting.iris import id_segment
from railml_rdf.rdf.namespaces import DATA_PREFIXES, GEO, GML, LIFT, RAIL, XML, XSI, split
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.reading.events import split_tag

_PREFIXES = {iri: f"{prefix}:" for prefix, iri in {**DATA_PREFIXES, "xml": XML}.items()}
_DERIVED = {notes.LABEL, GEO + "hasGeometry", GEO + "hasDefaultGeometry"}
_POS = GML + "pos"
# Lists of words, in which white space is layout.
_LISTS = {_POS, GML + "posList", GML + "coordinates", XSI + "schemaLocation"}
# The note that holds the comparable value of a part that stands for an attribute.
_COMPARABLE = LIFT + "comparable"


class Contents:
    """Gives each element a number, which is the same for those that say the same.

    `exact` is for two revisions that are both XML, since RDF lacks a few facts of the XML.
    """

    def __init__(self, *, exact: bool) -> None:
        self.is_exact = exact
        self._numbers: dict[object, int] = {}
        self._numbered: dict[Element, int] = {}
        self._parts: dict[Element, list[Element]] = {}

    def number(self, part: Element) -> int:
        if held := held_id(part):
            return self._numbers.setdefault((part.name, held), len(self._numbers))
        return self.of_owner(part)

    def of_owner(self, element: Element) -> int:
        """Returns the number for all that an element states, whether it is held or not."""
        if (number := self._numbered.get(element)) is None:
            said: tuple[object, ...] = element.name, value(element)[0], self.markup(element)
            if parts := self.parts(element):
                ranked = [(rank(element, part), part.name, self.number(part)) for part in parts]
                free = Counter(number for place, _, number in ranked if not place)
                ordered = sorted((name, place, number) for place, name, number in ranked if place)
                in_order = tuple(number for *_, number in ordered)
                said += frozenset(free.items()), in_order, self.vertices(element)
            number = self._numbered[element] = self._numbers.setdefault(said, len(self._numbers))
        return number

    def are_equal(self, old: Element, new: Element) -> bool:
        return self.of_owner(old) == self.of_owner(new)

    def parts(self, element: Element) -> list[Element]:
        """Returns the attributes and the children, in the order in which details list them."""
        if _COMPARABLE in element.attributes:
            return []
        if (parts := self._parts.get(element)) is None:
            parts = _attributes(element) + element.children
            parts = [part for part in parts if part.name not in _DERIVED]
            if element.children and not self.is_exact:
                parts = self._without_lost_repeats(element, parts)
            parts.sort(key=lambda p: (rank(element, p), p.line or 0, iri_of(p.name), p.iri))
            self._parts[element] = parts
        return parts

    def traits(self, element: Element) -> set[object]:
        """Returns what an element may share with another, if it is the same one edited."""
        traits: set[object] = set(filter(None, value(element)[:1]))
        for part in self.parts(element):
            traits.add(self.number(part))
            if not held_id(part):
                traits.update((part.name, self.number(inner)) for inner in self.parts(part))
        return traits

    def markup(self, element: Element) -> str:
        """Returns how the XML writes it, in words."""
        if not self.is_exact:
            return ""
        if (tag := element.attributes.get(notes.TAG)) is None:
            return "an attribute" if _COMPARABLE in element.attributes else "an element"
        namespace, name = split_tag(tag)
        if notes.VERSION not in element.attributes:
            return f'an element in "{namespace}"'
        return f'<{"railML" if notes.FRAGMENT in element.attributes else name} xmlns="{namespace}">'

    def vertices(self, line: Element) -> tuple[str, ...]:
        """Returns the `gml:pos` of a line in their order. RDF has their axes either way round."""
        written = [child.text for child in line.children if child.name == _POS]
        if self.is_exact or not written:
            return tuple(map(values.numbers, written))
        points = line.attributes.get(notes.WKT, "").partition("(")[2].partition(")")[0].split(",")
        return tuple(" ".join(sorted(values.numbers(point).split())) for point in points if point)

    def _without_lost_repeats(self, element: Element, parts: list[Element]) -> list[Element]:
        """Drops a mere value that a fuller sibling has too. RDF loses it if it comes first."""
        mere = {
            part: (part.name, _stated_value(part)[0])
            for part in parts
            if not (held_id(part) or rank(element, part) or self.parts(part))
        }
        names = {name for name, stated in mere.values() if stated}
        fuller = {(p.name, _stated_value(p)[0]) for p in parts if p.name in names and p not in mere}
        return [p for p in parts if p not in mere or not mere[p][1] or mere[p] not in fuller]


def is_copy(old: Element, new: Element) -> bool:
    """Says whether two elements are written alike, with all that is in them."""
    return (
        old.attributes == new.attributes
        and old.name == new.name
        and old.text == new.text
        and len(old.children) == len(new.children)
        and all(map(is_copy, old.children, new.children))
    )


def held_id(part: Element) -> str:
    """Returns the id of a held child as its IRI spells it, and nothing for any other part."""
    return (id := part.naming_id) and id_segment(id)


def value(element: Element) -> tuple[str | None, str | None]:
    """Returns a part's reference or text: comparable, and as written. An owner has none."""
    return (None, None) if _is_owner(element) else _stated_value(element)


def rank(parent: Element, part: Element) -> int:
    """Returns the place of a part from 1 if the order of its siblings matters, and else 0."""
    if not part.iri or not _is_ordered(parent.name, part.name) or part.naming_id:
        return 0
    return int(index) if (index := part.iri.rpartition("/")[2]).isdecimal() else 0


@cache
def shown_name(name: Name) -> str:
    return "text" if name == TEXT else _prefix(split(iri_of(name))[0]) + local_part(name)


def _prefix(namespace: str) -> str:
    return "" if namespace == RAIL else _PREFIXES.get(namespace, "")


def _is_owner(element: Element) -> bool:
    return bool(element.naming_id) or notes.VERSION in element.attributes


def _value_name(element: Element) -> Name | None:
    """Returns `ref` or `TEXT`, whichever holds the value that the element gives to its parent."""
    if "ref" in element.attributes and element.term("ref")[0] != '"':
        return "ref"
    return TEXT if element.has_text or not element.iri else None


def _stated_value(element: Element) -> tuple[str | None, str | None]:
    if (comparable := element.attributes.get(_COMPARABLE)) is not None:
        return comparable, element.text
    name = _value_name(element)
    return _read(element.name, element.term(name)) if name else (None, None)


def _read(name: Name, term: str) -> tuple[str, str]:
    comparable, text = values.read(term)
    return values.numbers(text) if name in _LISTS else comparable, text


def _attributes(element: Element) -> list[Element]:
    """Returns a part for each attribute and each note that counts, and for an owner's text."""
    stated = element.attributes
    names = {name for name in stated if not name.startswith(LIFT)} | {TEXT}
    if not element.has_text:
        names.remove(TEXT)
    elif not element.term(TEXT).endswith('"'):  # The text holds the language.
        names.discard(notes.LANGUAGE)
    if not _is_owner(element):
        names.discard(_value_name(element))
    elif element.naming_id and notes.TERM_OF + "id" not in stated:
        names.discard("id")
    said = {name: _read(name, element.term(name)) for name in names}
    if type_iri := stated.get(notes.TYPE_IRI):
        said[notes.XSI_TYPE] = type_iri, stated.get(notes.XSI_TYPE, type_iri)
    said |= {name: (text, text) for name, text in _noted(element).items() if text is not None}
    return [
        Element(name, {_COMPARABLE: comparable}, [], text, "", element.line)
        for name, (comparable, text) in said.items()
    ]


def _noted(element: Element) -> dict[str, str | None]:
    """Returns what the notes say, by the names that details have for it."""
    stated = element.attributes
    noted: dict[str, str | None] = {}
    if (classes := stated.get(notes.CLASSES)) is not None:
        noted["(class)"] = ", ".join(sorted(map(shown_name, classes.split())))
    if stated.get(notes.NAMED_BY):
        noted["(id)"] = element.id or ""
    if version := stated.get(notes.VERSION):
        noted["(namespace)"] = of_namespace = stated.get(notes.NAMESPACE_VERSION, version)
        noted["(read as)"] = None if of_namespace == version else version
        noted["(fragment)"] = stated.get(notes.FRAGMENT)
    return noted


@cache
def _is_ordered(parent: Name, child: Name) -> bool:
    """Says whether the child is a part of an ordered collection, or a point of a line."""
    index = vocabulary().index
    roles = [index.value(class_of(each), LIFT + "geometryRole") for each in (parent, child)]
    return (
        index.value(class_of(child), LIFT + "orderedIn") == class_of(parent)
        or child == "coordinate"
        or (roles[0] == "line" and child != _POS and child.startswith(GML))
        or roles == ["line", "point"]
    )
