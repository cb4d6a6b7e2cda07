"""Finds the RDF datatypes that a schema's values get in the graph (mapping rules 5, 6 and 8)."""

from typing import Any

from railml_rdf.lifting.literals import is_valid
from railml_rdf.rdf.namespaces import RAIL, RDF, XSD, local_name
from railml_rdf.rdf.vocabulary import LINK, STRING, vocabulary
from railml_rdf.xsd.children import attributes_of, text_type
from railml_rdf.xsd.files import XS

_XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
# The built-in types whose every value has a datatype's form, where that is more than itself.
_FITTING = {
    "double": ("decimal", "double", "float"),
    "float": ("decimal", "double", "float"),
}


def of_attribute(iri: str, attribute: Any, element_name: str) -> set[str]:
    """The datatype goes by name, so a schema may allow other text, which stays a string."""
    if not iri.startswith(RAIL) or iri == RAIL + "id":
        return {STRING}
    lifted = set(vocabulary().value_types(element_name, local_name(iri)))
    return lifted if LINK in lifted or _fits(attribute.type, lifted) else {*lifted, STRING}


def of_text(xsd_type: Any) -> set[str]:
    wildcard = xsd_type.attributes.get(None) if xsd_type.is_complex() else None
    has_language = _XML_LANG in attributes_of(xsd_type) or (
        wildcard is not None and wildcard.is_matching(_XML_LANG)
    )
    return {STRING, RDF + "langString"} if has_language else {STRING}


def may_lack_text(element: Any, xsd_type: Any) -> bool:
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
