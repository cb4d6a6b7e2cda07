"""Reads elements from triples, by undoing the rules of the mapping.

The triples do not tell an attribute from a child that only holds a text or a `ref`, so the ontology
and the namespace decide. Children stand together by name. Derived triples are left out, except for
labels, which become children.
"""

from collections.abc import Callable, Container, Mapping
from functools import cache
from urllib.parse import unquote

from pyoxigraph import Literal, NamedNode

from railml_rdf.elements import element as notes
from railml_rdf.elements.element import TEXT, Element, Name, class_of, iri_of, name_of, value_types
from railml_rdf.lifting.iris import Bases, id_segment
from railml_rdf.rdf.namespaces import DATA_PREFIXES, GEO, GML, LIFT, RDF
from railml_rdf.rdf.triples import Term, plain
from railml_rdf.rdf.vocabulary import LINK, NODE_SUFFIX, own_class, vocabulary
from railml_rdf.reading.limits import MAX_DEPTH

# The values of one node, by the IRI of their property.
Properties = Mapping[str, list[Term]]

_TYPE, _INDEX = RDF + "type", LIFT + "index"
_NOTES = (notes.VERSION, notes.NAMESPACE_VERSION, notes.FRAGMENT, notes.TYPE_IRI)
_LEFT_OUT = (_TYPE, GEO + "hasGeometry", GEO + "hasDefaultGeometry")
_NEVER_ATTRIBUTES = (GML, DATA_PREFIXES["dc"], DATA_PREFIXES["dcterms"], notes.LABEL)


class TripleReader:
    """Reads single elements, and leaves each reference as the IRI that it leads to.

    `child_name` is given a node, the name of one of its links and that link's target. It returns
    the child's name if the target is a child, and None if the link is a reference.
    """

    def __init__(
        self,
        properties: Callable[[str], Properties],
        child_name: Callable[[str, Name, str], Name | None],
    ) -> None:
        self._properties, self._child_name = properties, child_name

    def read(
        self, node: str, only: Container[Name] | None = None, depth: int = MAX_DEPTH, name: str = ""
    ) -> Element:
        """Returns the element, with `only` the children of these names, down to `depth` levels."""
        properties = self._properties(node)
        name = name or notes.name_by_class(own_class(map(plain, properties.get(_TYPE, ()))) or "")
        element = Element(name, {}, [], "", node, None)
        stated: dict[Name, tuple[list[Term], list[Element]]] = {}
        for predicate, terms in properties.items():
            link, bare = _names(predicate)
            is_wanted = only is None or bare in only or link in only
            for term in terms if link else ():
                is_link = is_wanted and not isinstance(term, Literal)
                if not (child := is_link and self._child_name(node, link, plain(term))):
                    stated.setdefault(link, ([], []))[0].append(term)
                elif depth:
                    nodes = stated.setdefault(child, ([], []))[1]
                    nodes.append(self.read(plain(term), only, depth - 1, child))
        for link, (terms, nodes) in stated.items():
            if terms and link == TEXT:
                self._set(element, TEXT, terms.pop(0))
            elif terms and not nodes and _is_attribute(element.name, link, terms[0]):
                self._set(element, link, terms.pop(0))
            if (terms or nodes) and (only is None or link in only):
                element.children += self._children(link, terms, nodes)
        return element

    def _children(self, name: Name, values: list[Term], nodes: list[Element]) -> list[Element]:
        """Returns the children of one name. By mapping rule 8, a value may be that of a node."""
        by_value: dict[Term | None, list[Element]] = {}
        for node in nodes if values else ():
            by_value.setdefault(self._value_of(node), []).append(node)
        children = []
        for value in values:
            carriers = by_value.get(value, [])
            # A child that says no more than its value is a node only if it repeats an earlier one.
            if not carriers or all(self._is_repeat(node) for node in carriers):
                children.append(leaf := Element(name, {}, [], "", "", None))
                if isinstance(value, Literal) and value.language:
                    leaf.attributes[notes.LANGUAGE] = value.language
                self._set(leaf, TEXT if isinstance(value, Literal) else "ref", value)
            children += carriers
        children = list(dict.fromkeys(children + nodes))
        return sorted(nodes, key=self._place) if len(children) == len(nodes) > 1 else children

    def _value_of(self, node: Element) -> Term | None:
        properties = self._properties(node.iri)
        links = (term for term in properties.get(iri_of("ref"), ()) if isinstance(term, NamedNode))
        return next(links, None) or next(iter(properties.get(TEXT, ())), None)

    def _is_repeat(self, node: Element) -> bool:
        said = len(node.children) + bool(node.text) + len(node.attributes.keys() - {notes.LANGUAGE})
        if said > 1:
            return False
        ordered_in = vocabulary().index.value(class_of(node.name), LIFT + "orderedIn") or ""
        return ordered_in not in map(
            plain, self._properties(node.iri.rsplit("/", 2)[0]).get(_TYPE, ())
        )

    def _place(self, node: Element) -> tuple[int, str]:
        index = next(map(plain, self._properties(node.iri).get(_INDEX, ())), "")
        return len(index), index

    def _set(self, element: Element, name: Name, term: Term, text: str | None = None) -> None:
        text = plain(term) if text is None else text
        if name == TEXT:
            element.text = text
        else:
            element.attributes[name] = text


class DocumentReader(TripleReader):
    """Reads elements as the XML had them: references are ids, and notes hold what was edited."""

    def __init__(
        self,
        properties: Callable[[str], Properties],
        child_name: Callable[[str, Name, str], Name | None],
        bases: Bases,
    ) -> None:
        super().__init__(properties, child_name)
        self._bases = bases

    def read(
        self, node: str, only: Container[Name] | None = None, depth: int = MAX_DEPTH, name: str = ""
    ) -> Element:
        element = super().read(node, only, depth, name)
        noted, segment = element.attributes, self._bases.relative(node)
        if "/" in segment:
            if "id" in noted:
                noted[notes.NAMED_BY] = ""
        elif id_segment(element.id or "") != (segment := segment.partition("~")[0]):
            noted[notes.NAMED_BY] = unquote(segment)
        classes = set(map(plain, self._properties(node).get(_TYPE, ())))
        if (classes := classes - vocabulary().kind_classes) != {class_of(element.name)}:
            noted[notes.CLASSES] = " ".join(sorted(classes))
        if GML + "pos" in self._properties(node):
            for wkt in self._properties(f"{node}/geometry").get(GEO + "asWKT", ()):
                noted[notes.WKT] = plain(wkt)
        return element

    def _set(self, element: Element, name: Name, term: Term, text: str | None = None) -> None:
        if name in _NOTES:
            return super()._set(element, name, term)
        spelt = str(term)
        if isinstance(term, NamedNode) and self._bases.of(term.value):
            segment = self._bases.relative(term.value)
            spelt, text = f"<{segment}>", unquote(segment)
        super()._set(element, name, term, text)
        if element.term(name) != spelt:
            element.attributes[notes.TERM_OF + name] = spelt
        return None


@cache
def child_name_by_class(link: Name, target_class: str) -> Name | None:
    """Returns the child's name if the link is named after its target, as a parent's link is."""
    return next(
        (name for name in _names(iri_of(link)) if name and class_of(name) == target_class), None
    )


@cache
def _names(predicate: str) -> tuple[Name, Name]:
    """Returns a property's name with and without the ending `Node`, or none if it is left out."""
    if predicate in _LEFT_OUT or (predicate.startswith(LIFT) and predicate not in _NOTES):
        return "", ""
    return name_of(predicate), name_of(predicate).removesuffix(NODE_SUFFIX)


def _is_attribute(element: Name, name: Name, term: Term) -> bool:
    if isinstance(term, Literal):
        return ":" not in name or not (term.language or name.startswith(_NEVER_ATTRIBUTES))
    return _is_reference(element, name)


@cache
def _is_reference(element: Name, name: Name) -> bool:
    is_link = value_types(element, name) == (LINK,) and not vocabulary().is_child(iri_of(name))
    return is_link or name in _NOTES
