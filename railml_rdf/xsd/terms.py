"""Declares every class and property that the mapping can give a file that fits the schemas."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from pyoxigraph import NamedNode, RdfFormat, Triple, serialize

from railml_rdf.lifting.literals import is_valid
from railml_rdf.rdf.namespaces import (
    ALL_PREFIXES,
    GEO,
    HOME,
    OWL,
    RAIL,
    RDF,
    RDFS,
    XML,
    XSD,
    XSI,
    local_name,
    split,
)
from railml_rdf.rdf.terms import NOTICE, NOTICE_TRIPLE, left_unsaid, whole_vocabulary
from railml_rdf.rdf.vocabulary import LINK, ONTOLOGY_IRI, STRING, all_terms, vocabulary
from railml_rdf.xsd.children import Child, attributes_of, iri_of, property_of, text_type
from railml_rdf.xsd.declarations import Declarations, is_any_type
from railml_rdf.xsd.documentation import Documentation, label_of
from railml_rdf.xsd.files import XS

_ANY_ELEMENT = RAIL + "RailMLElement"
_WKT = GEO + "wktLiteral"
_ON_ANY_ELEMENT = (
    XML + "lang",
    *(XSI + name for name in ("type", "nil", "schemaLocation", "noNamespaceSchemaLocation")),
)
_XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
# The built-in types whose every value has a datatype's form, where that is more than itself.
_FITTING = {"double": ("decimal", "double", "float"), "float": ("decimal", "double", "float")}


@dataclass
class TermUse:
    """What the schemas use one name for."""

    is_class: bool = False
    is_element: bool = False
    # What a property may lead to.
    datatypes: set[str] = field(default_factory=set)
    classes: set[str] = field(default_factory=set)
    documentation: Documentation = field(default_factory=Documentation)

    def statements(self) -> Iterator[tuple[str, str]]:
        if self.is_class:
            yield RDF + "type", OWL + "Class"
        if self.datatypes and self.classes:  # No other kind of property in OWL takes both.
            yield RDF + "type", OWL + "AnnotationProperty"
        elif self.classes:
            yield RDF + "type", OWL + "ObjectProperty"
            yield RDFS + "range", min(self.classes) if len(self.classes) == 1 else _ANY_ELEMENT
        elif self.datatypes:
            yield RDF + "type", OWL + "DatatypeProperty"
            yield RDFS + "range", _common_datatype(self.datatypes)
        if self.is_element:
            yield RDFS + "subClassOf", _ANY_ELEMENT


def terms_turtle(schema: Any, declared: Declarations) -> str:
    """Returns what the shipped vocabulary leaves unsaid."""
    triples = [NOTICE_TRIPLE, Triple(*map(NamedNode, (_WKT, RDF + "type", RDFS + "Datatype")))]
    terms = TermCollector(schema, declared, declared.global_elements).terms
    for iri, term in sorted(terms.items()):
        if iri.startswith((RDF, RDFS, OWL, XSD)):
            continue
        node = NamedNode(iri)
        home = ONTOLOGY_IRI if iri.startswith(HOME) else split(iri)[0]
        statements = [*term.statements(), (RDFS + "isDefinedBy", home)]
        triples += [Triple(node, NamedNode(p), NamedNode(o)) for p, o in statements]
        triples.append(Triple(node, NamedNode(RDFS + "label"), label_of(iri)))
        comment = NamedNode(RDFS + "comment")
        triples += [Triple(node, comment, text) for text in term.documentation.comments()]
    triples = left_unsaid(whole_vocabulary(), triples)
    turtle = serialize(triples, format=RdfFormat.TURTLE, prefixes=ALL_PREFIXES) or b""
    return f"# {NOTICE}\n{turtle.decode()}"


def _common_datatype(written: set[str]) -> str:
    if written == {XSD + "integer", XSD + "decimal"}:
        return XSD + "decimal"
    return min(written) if len(written) == 1 else RDFS + "Literal"


class TermCollector:
    """Finds the terms for some elements of a schema, and for all that they may contain."""

    def __init__(self, schema: Any, declared: Declarations, roots: list[Any]) -> None:
        self.terms: dict[str, TermUse] = defaultdict(TermUse)
        self._declared = declared
        self._named = [each for each in schema.maps.types.values() if not _is_left_out(each)]
        self._substitutes: dict[int, list[Any]] = {}
        self._add_those_of_every_schema()
        pending = list(roots)
        seen: set[int] = set()
        opened: set[int] = set()
        while pending:
            element = pending.pop()
            if id(element) in seen:
                continue
            seen.add(id(element))
            self._add_element(element)
            for xsd_type in self._types_of(element):
                self._add_attributes(element, xsd_type)
                self._add_links(element, xsd_type)
                if id(xsd_type) not in opened:
                    opened.add(id(xsd_type))
                    pending += declared.model(xsd_type)[0].elements()
        self._add_type_names([each for each in self._named if id(each) in opened])

    def _add_those_of_every_schema(self) -> None:
        for iri in _ON_ANY_ELEMENT:
            self.terms[iri].datatypes.add(STRING)
        self.terms[GEO + "Geometry"].is_class = True
        self.terms[GEO + "asWKT"].datatypes.add(_WKT)
        for name in "hasGeometry", "hasDefaultGeometry":
            self.terms[GEO + name].classes.add(GEO + "Geometry")

    def _types_of(self, element: Any) -> list[Any]:
        """Returns its declared type, and those that `xsi:type` may name in its place."""
        own = element.type
        if id(own) not in self._substitutes:
            self._substitutes[id(own)] = [
                each for each in self._named if each is not own and _descends(each, own)
            ]
        return [own, *self._substitutes[id(own)]]

    def _add_element(self, element: Any) -> None:
        term = self.terms[Child(element).class_iri]
        term.is_class = term.is_element = True
        term.documentation.add(element, element, element.ref, element.type)

    def _add_attributes(self, element: Any, xsd_type: Any) -> None:
        for attribute in self._declared.attributes(xsd_type):
            iri = property_of(attribute.name, element.name)
            term = self.terms[iri]
            written = _attribute_datatypes(iri, attribute, element.local_name)
            term.datatypes |= written - {LINK}
            if LINK in written:
                term.classes.add(_ANY_ELEMENT)
            term.documentation.add(attribute, attribute, attribute.ref, attribute.type)

    def _add_links(self, element: Any, xsd_type: Any) -> None:
        """Adds the properties that lead to a child (mapping rules 7 to 9)."""
        child = Child(element, xsd_type)
        if child.class_iri == RAIL + "RailML":
            return

        def link(iri: str) -> TermUse:
            self.terms[iri].documentation.add(element, element, element.ref, element.type)
            return self.terms[iri]

        if child.ref is not None or (child.ref_is_link and is_any_type(xsd_type)):
            link(child.value_link).classes.add(_ANY_ELEMENT)
        if child.has_text and not child.needs_ref:
            link(child.value_link).datatypes |= _text_datatypes(xsd_type)
        if child.has_value:
            link(child.node_link).classes.add(child.class_iri)
        if not child.needs_ref and _may_lack_text(element, xsd_type):
            link(child.link).classes.add(child.class_iri)

    def _add_type_names(self, types: list[Any]) -> None:
        """Adds the values of `lift:xsiType`. An element's or attribute's name keeps its meaning."""
        for xsd_type in types:
            iri = iri_of(xsd_type.name)
            is_new = iri not in self.terms
            if is_new and not all_terms().index.values(iri, RDF + "type"):
                self.terms[iri].is_class = True
                self.terms[iri].documentation.add(xsd_type, xsd_type)
            elif not is_new and self.terms[iri].is_class:
                documentation = self.terms[iri].documentation
                if not any(documentation.comments()):
                    documentation.add(xsd_type, xsd_type)


def _is_left_out(xsd_type: Any) -> bool:
    """Says whether a type needs no term: it is abstract, or one of XML Schema's own."""
    return bool(getattr(xsd_type, "abstract", False)) or xsd_type.target_namespace == XSD[:-1]


def _descends(xsd_type: Any, ancestor: Any) -> bool:
    base = xsd_type
    while base is not None and base is not ancestor:
        base = base.base_type
    return base is not None or is_any_type(ancestor)


def _attribute_datatypes(iri: str, attribute: Any, element_name: str) -> set[str]:
    """Returns the datatypes that an attribute's values get in the graph (mapping rules 5 and 6).

    The datatype goes by name, so a schema may allow other text, which stays a string.
    """
    if not iri.startswith(RAIL) or iri == RAIL + "id":
        return {STRING}
    lifted = set(vocabulary().value_types(element_name, local_name(iri)))
    return lifted if LINK in lifted or _fits(attribute.type, lifted) else {*lifted, STRING}


def _text_datatypes(xsd_type: Any) -> set[str]:
    wildcard = xsd_type.attributes.get(None) if xsd_type.is_complex() else None
    has_language = _XML_LANG in attributes_of(xsd_type) or (
        wildcard is not None and wildcard.is_matching(_XML_LANG)
    )
    return {STRING, RDF + "langString"} if has_language else {STRING}


def _may_lack_text(element: Any, xsd_type: Any) -> bool:
    if not xsd_type.has_simple_content() or element.nillable:
        return True
    if element.default is not None or element.fixed is not None:
        return True
    simple = text_type(xsd_type)
    return any(simple.is_valid(blank) for blank in ("", " " * (simple.min_length or 1)))


def _fits(simple: Any, datatypes: set[str]) -> bool:
    if simple.enumeration and all(isinstance(value, str) for value in simple.enumeration):
        return all(any(is_valid(value, each) for each in datatypes) for value in simple.enumeration)
    if members := getattr(simple, "member_types", None):
        return all(_fits(member, datatypes) for member in members)
    if simple.is_list():
        return False
    names = [each.removeprefix(XSD) for each in datatypes]
    if any(simple.name == XS + fit for name in names for fit in _FITTING.get(name, (name,))):
        return True
    base = simple.base_type
    return base is not None and base.is_simple() and _fits(base, datatypes)
