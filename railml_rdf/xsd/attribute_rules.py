"""The rules for one declared attribute."""

from collections.abc import Iterator
from typing import Any

from railml_rdf.rdf.namespaces import RAIL, local_name
from railml_rdf.rdf.vocabulary import LINK, STRING, vocabulary
from railml_rdf.xsd.children import IS_CHILD_NODE, property_of
from railml_rdf.xsd.simple_types import SimpleTypes, is_reference
from railml_rdf.xsd.turtle import SELF, ShapesText, query, term

_LINK = f'sh:nodeKind sh:IRI ; sh:not {IS_CHILD_NODE} ; lift:expects "a reference"'
# For a reference that the graph keeps as text. As in XML Schema, a UUID may lead elsewhere.
_UNRESOLVED = """SELECT $this ?value WHERE {
    $this <%s> ?value .
    BIND (REPLACE(?value, "[ \\t\\n]", "") AS ?id)
    FILTER (!REGEX(?id, "[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-"))
    FILTER (NOT EXISTS { ?element <%sid> ?id })
}"""


def attribute_rules(
    document: ShapesText, simple: SimpleTypes, element: Any, attribute: Any
) -> Iterator[str]:
    iri = property_of(attribute.name, element.name)
    name, path = local_name(iri), term(iri)
    if attribute.use == "required":
        yield document.rule("required", path, "sh:minCount 1", name=attribute.local_name)
    is_railml = iri.startswith(RAIL) and name != "id"
    lifted = vocabulary().value_types(element.local_name, name) if is_railml else (STRING,)
    if lifted == (LINK,):
        yield document.rule("value", path, _LINK, name=attribute.local_name)
        return
    demand = simple.constraint(attribute.type, lifted, attribute.fixed)
    yield document.rule("value", path, "sh:nodeKind sh:Literal", demand, name=attribute.local_name)
    if is_reference(attribute.type):
        wording = "{name} refers to {value}, but no element has that id"
        select = query(_UNRESOLVED % (iri, RAIL))
        yield document.rule("reference", SELF, select, f"lift:about {path}", wording=wording)
