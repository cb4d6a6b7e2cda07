"""The rules on which names an element may have, and which types `xsi:type` may name."""

from collections.abc import Iterator
from typing import Any

from railml_rdf.lifting.iris import rdf_namespace
from railml_rdf.rdf.namespaces import GEO, LIFT, RAIL, RDF, RDFS, XSI
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.xsd.children import Child, iri_of, property_of
from railml_rdf.xsd.declarations import Declarations
from railml_rdf.xsd.turtle import SELF, ShapesText, any_of, blank, listed, query, term

_ALWAYS_ALLOWED = [
    RDF + "type",
    RDFS + "label",
    GEO + "hasGeometry",
    GEO + "hasDefaultGeometry",
    *(LIFT + n for n in ("index", "duplicateOf", "xsiType", "schemaVersion", "namespaceVersion")),
    *(XSI + name for name in ("type", "schemaLocation", "noNamespaceSchemaLocation")),
]
_OTHER_NAMES = """SELECT $this ?path ?value WHERE {
    $this ?path ?value FILTER (?path NOT IN (%s) && !(%s))
}"""
_HAS_XSI_TYPE = "sh:path lift:xsiType ; sh:minCount 1"


def known_names(
    document: ShapesText, declared: Declarations, element: Any, xsd_type: Any, *, is_named: bool
) -> Iterator[str]:
    own = _allowed(declared, element, xsd_type)
    derived = [] if is_named else declared.derived(xsd_type)
    # What only a derived type has is let through at first, and then tied to xsi:type.
    further = sorted({iri for each in derived for iri in _allowed(declared, element, each)} - own)
    added = [LIFT + name for name in vocabulary().derived_names]
    allowed = [*sorted(own), *further, *_ALWAYS_ALLOWED, *added]
    if is_open := _open_namespaces(declared.wildcards(xsd_type)):
        select = _OTHER_NAMES % (", ".join(f"<{iri}>" for iri in allowed), is_open)
        yield document.rule("unknown-name", SELF, query(select), "lift:closes true")
    else:
        ignored = f"sh:ignoredProperties {document.shared_list(map(term, allowed))}"
        yield document.rule("unknown-name", SELF, "sh:closed true", ignored)
    for path in map(term, further):
        demand = any_of([blank(f"sh:path {path}", "sh:maxCount 0"), blank(_HAS_XSI_TYPE)])
        yield document.rule("unknown-name", SELF, demand, f"lift:closes true ; lift:about {path}")


def known_types(document: ShapesText, declared: Declarations, xsd_type: Any) -> str:
    own = [xsd_type] if xsd_type.name and not xsd_type.abstract else []
    names = listed(term(iri_of(each.name)) for each in [*own, *declared.derived(xsd_type)])
    alternatives = [blank(_HAS_XSI_TYPE, f"sh:in {names}")]
    if not xsd_type.abstract:
        alternatives.append(blank("sh:path xsi:type", "sh:maxCount 0"))
    name = xsd_type.local_name or "its own type"
    wording = f"xsi:type must name {name}, or a type derived from it in the schemas given"
    return document.rule("type", SELF, any_of(alternatives), "lift:about xsi:type", wording=wording)


def _allowed(declared: Declarations, element: Any, xsd_type: Any) -> set[str]:
    allowed = {property_of(a.name, element.name) for a in declared.attributes(xsd_type)}
    allowed |= {link for e in declared.children(xsd_type).values() for link in Child(e).links}
    if xsd_type.has_simple_content() or xsd_type.has_mixed_content():
        allowed.add(RDF + "value")
    return allowed


def _open_namespaces(wildcards: list[Any]) -> str:
    """A SPARQL test for the properties that lax and skip wildcards let in undeclared."""
    tests = []
    for wildcard in (w for w in wildcards if w.process_contents != "strict"):
        for namespace in sorted(wildcard.namespace):
            if namespace == "##any":
                tests.append("true")
            elif namespace == "##other":
                shut = sorted({RAIL, RDF, rdf_namespace(wildcard.target_namespace)})
                tests.append(" && ".join(f"!{_is_in(iri)}" for iri in shut))
            else:
                tests.append(_is_in(rdf_namespace(namespace)))
    return " || ".join(f"({test})" for test in tests)


def _is_in(namespace: str) -> str:
    return f'STRSTARTS(STR(?path), "{namespace}")'
