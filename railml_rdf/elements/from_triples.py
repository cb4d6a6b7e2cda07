"""Reads elements from triples, by undoing the rules of the mapping.

The triples do not tell an attribute from a child that only holds a text or a `ref`, so the ontology
and the namespace decide. Children stand together by name. Derived triples are left out, except for
the labels of a single element, which become its children.
"""

from collections import defaultdict
from collections.abc import Callable, Container, Mapping
from functools import cache
from urllib.parse import unquote

from railml_rdf.elements import element as notes
from railml_rdf.elements.element import TEXT, Element, Name, class_of, iri_of, name_of, value_types
from railml_rdf.lifting.iris import Bases, id_segment
from railml_rdf.rdf.namespaces import DATA_PREFIXES, GEO, GML, LIFT, RDF, local_name
from railml_rdf.rdf.triples import language_of, text_of
from railml_rdf.rdf.vocabulary import LINK, NODE_SUFFIX, own_class, vocabulary
from railml_rdf.reading.limits import MAX_DEPTH

# Gives the values of a node as N-Triples spells them, by the IRI of their property.
Statements = Callable[[str], Mapping[str, list[str]]]
# Is given a node, one of its links and the link's target, whose IRI does not follow the node's.
# Gives the target's name if it is a child, and None if the link is a reference.
ChildName = Callable[[str, Name, str], Name | None]

_TYPE = RDF + "type"
_NOTES = (notes.VERSION, notes.NAMESPACE_VERSION, notes.FRAGMENT, notes.TYPE_IRI)
_LEFT_OUT = (_TYPE, GEO + "hasGeometry", GEO + "hasDefaultGeometry")
_NEVER_ATTRIBUTES = (GML, DATA_PREFIXES["dc"], DATA_PREFIXES["dcterms"], notes.LABEL)


class TripleReader:
    """Reads single elements, and leaves each reference as the IRI that it leads to.

    It reads `only` the children of these names, and at `most` so many values of one property.
    """

    _reads_labels = True

    def __init__(
        self,
        statements: Statements,
        child_name: ChildName,
        only: Container[Name] | None = None,
        most: int | None = None,
    ) -> None:
        self._statements, self._child_name = statements, child_name
        self._only, self._most = only, most

    def read(self, node: str, depth: int = MAX_DEPTH, name: Name = "") -> Element:
        """Returns an element with `depth` levels of children. By default, its class names it."""
        name = name or notes.name_by_class(own_class(self._classes(node)) or "")
        element = Element(name, {}, [], "", node, None)
        stated, only = self._statements(node), self._only
        siblings: dict[Name, tuple[list[str], list[Element]]] = {}
        for predicate, terms in stated.items():
            link, bare = _names(predicate)
            if not link or (link == notes.LABEL and not self._reads_labels):
                continue
            is_alone = len(terms) == 1 and predicate + NODE_SUFFIX not in stated
            if is_alone and terms[0][0] == '"' and ":" not in link:  # As most attributes are.
                self._set(element, link, terms[0])
                continue
            is_wanted = only is None or bare in only or link in only
            for term in terms[: self._most if is_wanted else 1]:
                child = is_wanted and term[0] != '"' and self._name_as_child(node, link, term)
                values, nodes = siblings.setdefault(child or link, ([], []))
                if not child:
                    values.append(term)
                elif depth:
                    nodes.append(self.read(text_of(term), depth - 1, child))
        for link, (values, nodes) in siblings.items():
            carriers = self._by_value(nodes) if values and nodes else {}
            if link == "id" or link in _NOTES:  # Of several, the same one counts in any order.
                values.sort()
            if values and values[0] not in carriers and is_attribute(name, link, values[0]):
                self._set(element, link, values.pop(0))
            if only is None or link in only:
                element.children += self._children(element, link, values, nodes, carriers)
        return element

    def _classes(self, node: str) -> list[str]:
        return [text_of(term) for term in self._statements(node).get(_TYPE, ())]

    def _name_as_child(self, node: str, link: Name, term: str) -> Name | None:
        """Returns the name of a link's target if that is a child. A numbered one's IRI shows it."""
        target = text_of(term)
        around, *path = target.rsplit("/", 2)
        for name in _names(iri_of(link)) if around == node and path[1:] else ():
            if local_name(name) == path[0]:
                return name
        return self._child_name(node, link, target)

    def _by_value(self, nodes: list[Element]) -> dict[str, list[Element]]:
        """Sorts children by the value that they also give to their parent (mapping rule 8)."""
        found = defaultdict(list)
        for node in nodes:
            stated = self._statements(node.iri)
            links = [term for term in stated.get(iri_of("ref"), ()) if term[0] != '"']
            for value in (links or stated.get(TEXT, []))[:1]:
                found[value].append(node)
        return found

    def _children(
        self,
        parent: Element,
        name: Name,
        values: list[str],
        nodes: list[Element],
        carriers: dict[str, list[Element]],
    ) -> list[Element]:
        """Returns the children of one name: the nodes, and one for each value that none carries."""
        children = []
        for value in values:
            if value not in carriers or all(is_repeat(parent, node) for node in carriers[value]):
                children.append(leaf := Element(name, {}, [], "", "", None))
                if language := language_of(value):
                    leaf.attributes[notes.LANGUAGE] = language
                self._set(leaf, TEXT if value[0] == '"' else "ref", value)
            children += carriers.get(value, ())
        placed = set(children) if nodes else ()
        children += [node for node in nodes if node not in placed]
        return self._by_index(parent, children) if nodes[1:] else children

    def _by_index(self, parent: Element, children: list[Element]) -> list[Element]:
        """Sorts the numbered children by their `lift:index`. The others stay where they are."""

        def index(child: Element) -> tuple[int, str]:
            written = next(map(text_of, self._statements(child.iri).get(LIFT + "index", ())), "")
            return len(written), written

        places = [n for n, child in enumerate(children) if child.iri.startswith(parent.iri + "/")]
        numbered = sorted([children[place] for place in places], key=index)
        for place, child in zip(places, numbered, strict=True):
            children[place] = child
        return children

    def _set(self, element: Element, name: Name, term: str, text: str | None = None) -> None:
        """Gives an element an attribute or its `TEXT`."""
        text = text_of(term) if text is None else text
        if name == TEXT:
            element.text = text
        else:
            element.attributes[name] = text


class DocumentReader(TripleReader):
    """Reads elements as the XML had them: references are ids, and notes hold what was edited.

    A reference that leads out of its element's base stays an IRI.
    """

    _reads_labels = False

    def __init__(self, statements: Statements, child_name: ChildName, bases: Bases) -> None:
        super().__init__(statements, child_name)
        # All bases of the network, and that of the element which is being read.
        self._bases, self._base = bases, ""

    def read(self, node: str, depth: int = MAX_DEPTH, name: Name = "") -> Element:
        classes = set(self._classes(node)) - vocabulary().kind_classes
        outer, self._base = self._base, self._bases.of(node) or ""
        element = super().read(node, depth, name)
        segment, self._base = node.removeprefix(self._base), outer
        noted = element.attributes
        if "/" in segment:
            if "id" in noted:
                noted[notes.NAMED_BY] = ""
        elif id_segment(element.id or "") != (segment := segment.partition("~")[0]):
            noted[notes.NAMED_BY] = unquote(segment)
        if classes != {class_of(element.name)}:
            noted[notes.CLASSES] = " ".join(sorted(classes))
        if GML + "pos" in self._statements(node):
            for wkt in self._statements(f"{node}/geometry").get(GEO + "asWKT", ()):
                noted[notes.WKT] = text_of(wkt)
        return element

    def _set(self, element: Element, name: Name, term: str, text: str | None = None) -> None:
        if term[0] == "<" and name not in _NOTES and (base := self._bases.of(term[1:-1])):
            iri, term = term[1:-1], "<" + term[len(base) + 1 :]
            text = unquote(term[1:-1]) if base == self._base else iri
        super()._set(element, name, term, text)
        is_empty_text = name == TEXT and not element.text
        if name not in _NOTES and (is_empty_text or element.term(name) != term):
            element.attributes[notes.TERM_OF + name] = term


@cache
def child_name_by_class(link: Name, target_class: str) -> Name | None:
    """Returns the child's name if the link is named after its target, as a parent's link is."""
    names = filter(None, _names(iri_of(link)))
    return next((name for name in names if class_of(name) == target_class), None)


@cache
def _names(predicate: str) -> tuple[Name, Name]:
    """Returns a property's name with and without the ending `Node`, or none if it is left out."""
    if predicate in _LEFT_OUT or (predicate.startswith(LIFT) and predicate not in _NOTES):
        return "", ""
    return name_of(predicate), name_of(predicate).removesuffix(NODE_SUFFIX)


def is_repeat(parent: Element, child: Element) -> bool:
    """Says whether a child is a node only because an earlier one gave the same value."""
    said = len(child.children) + bool(child.text) + len(child.attributes.keys() - {notes.LANGUAGE})
    ordered_in = vocabulary().index.value(class_of(child.name), LIFT + "orderedIn")
    return said <= 1 and ordered_in != class_of(parent.name)


def is_attribute(element: Name, name: Name, term: str) -> bool:
    """Says whether a value is the element's own attribute or text, and not a child."""
    if term[0] != '"':
        return _is_reference(element, name)
    return (
        ":" not in name
        or name == TEXT
        or not (language_of(term) or name.startswith(_NEVER_ATTRIBUTES))
    )


@cache
def _is_reference(element: Name, name: Name) -> bool:
    is_link = value_types(element, name) == (LINK,) and not vocabulary().is_child(iri_of(name))
    return is_link or name in _NOTES
