"""Makes the rules of a type: on its attributes, its children, its names and `xsi:type`."""

import math
from collections.abc import Iterator
from typing import Any

from railml_rdf.lifting.iris import rdf_namespace
from railml_rdf.rdf.namespaces import GEO, LIFT, RAIL, RDF, RDFS, XSI, local_name
from railml_rdf.rdf.vocabulary import LINK, STRING, vocabulary
from railml_rdf.xsd import content
from railml_rdf.xsd.children import (
    IS_CHILD_NODE,
    Child,
    attributes_of,
    iri_of,
    property_of,
    text_type,
)
from railml_rdf.xsd.declarations import Declarations
from railml_rdf.xsd.simple_types import SimpleTypes, is_reference
from railml_rdf.xsd.turtle import (
    SELF,
    ShapesText,
    all_of,
    any_of,
    blank,
    listed,
    properties,
    query,
    term,
)

_LINK = f'sh:nodeKind sh:IRI ; sh:not {IS_CHILD_NODE} ; lift:expects "a reference"'
# For a reference that the graph keeps as text. As in XML Schema, a UUID may lead elsewhere.
_UNRESOLVED = """SELECT $this ?value WHERE {
    $this <%s> ?value .
    BIND (REPLACE(?value, "[ \\t\\n]", "") AS ?id)
    FILTER (!REGEX(?id, "[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-"))
    FILTER (NOT EXISTS { ?element <%sid> ?id })
}"""
_VALUE_WITHOUT_NODE = """SELECT $this ?value WHERE {{
    $this <{child.value_link}> ?value
    FILTER NOT EXISTS {{ ?value a <{child.class_iri}> }}
    FILTER NOT EXISTS {{ $this <{child.node_link}> ?node
        FILTER EXISTS {{ ?node <{held}> ?value }} }}
}}"""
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


class ChildRules:
    """Makes the rules that a parent has for its children."""

    def __init__(self, document: ShapesText, declared: Declarations, simple: SimpleTypes) -> None:
        self._document = document
        self._rule = document.rule
        self._declared = declared
        self._simple = simple

    def occurrences(self, child: Child, least: int, most: float) -> Iterator[str]:
        link = term(child.links[0])
        if least:
            marks = f"lift:about {link} ; lift:requires {least}"
            demand = all_of([child.at_least(least)])
            yield self._rule("required", SELF, demand, marks, name=child.tag)
        if most != math.inf:
            marks = f"lift:counts {link} ; lift:most {most:.0f}"
            demand = all_of([child.at_most(int(most))])
            yield self._rule("count", SELF, demand, marks, name=child.tag)

    def value(self, child: Child) -> Iterator[str]:
        """Yields what may stand at the end of the link to a child."""
        path, xsd_type = term(child.links[0]), child.element.type
        if not child.has_value:
            wording = f"{child.name} must be a child element, without ref or text"
            yield self._rule("value", path, f"sh:class {term(child.class_iri)}", wording=wording)
            return
        if not child.has_text:
            wording = f"{child.name} must be a child element with a ref"
            yield self._rule("value", path, "sh:nodeKind sh:IRI", wording=wording)
        elif xsd_type.has_simple_content():
            demand = self._simple.constraint(text_type(xsd_type), (STRING,), child.element.fixed)
            if demand:
                is_node = blank("sh:nodeKind sh:IRI", 'lift:expects ""')
                yield self._rule("value", path, any_of([blank(demand), is_node]), name=child.tag)
        yield from self._more_than_a_value(child)

    def handing_on(self, child: Child, shapes: list[str]) -> Iterator[str]:
        """Applies a child's own shapes from its parent."""
        if not shapes:
            return
        to_nodes = f"sh:path {term(child.links[-1])}"
        yield self._document.shape(child.name, "a sh:PropertyShape", to_nodes, properties(shapes))
        if child.has_value and child.link != child.node_link:
            # Without its value the child hangs among values, which must not be judged as children.
            demand = any_of([blank(f"sh:not {IS_CHILD_NODE}"), blank(properties(shapes))])
            wording = f"{child.tag} {'needs ref' if child.needs_ref else 'does not fit its type'}"
            yield self._rule("required", term(child.link), demand, wording=wording)

    def ties(self, xsd_type: Any) -> Iterator[str]:
        model = self._declared.model(xsd_type)[0]
        formula = content.Formula(
            model, lambda e, n: Child(e).at_least(n), lambda e, n: Child(e).at_most(n)
        )
        for tie in content.ties(model):
            if demand := formula.of(tie):
                links = ", ".join(term(Child(e).links[0]) for e in tie.names().values())
                wording = f"its children must fit {tie}"
                wording += ", where ? means optional" if "?" in wording else ""
                marks = f"lift:choosesFrom {links}"
                yield self._rule("choice", SELF, all_of([demand]), marks, wording=wording)
        if not formula.is_exact:
            self._document.gap(xsd_type, "how the numbers of children in a repeated group relate")

    def _more_than_a_value(self, child: Child) -> Iterator[str]:
        """Yields the rules for a child that needs more than its value, and so needs a node."""
        xsd_type, path = child.element.type, term(child.value_link)
        needs = [
            a.local_name
            for a in attributes_of(xsd_type).values()
            if a.use == "required" and a is not child.ref and a.local_name != "lang"
        ]
        if not self._declared.model(xsd_type)[0].may_be_empty():
            needs.append("its children")
        if not needs:
            return
        if child.needs_ref:
            start, demand = listed([term(child.node_link), "rail:ref"]), f"sh:equals {path}"
        else:
            held = RDF + "value" if child.ref is None else RAIL + "ref"
            start, demand = SELF, query(_VALUE_WITHOUT_NODE.format(child=child, held=held))
        marks = f"lift:about {path} ; lift:requires 1"
        wording = f"{child.tag} needs {' and '.join(needs)}"
        yield self._rule("required", start, demand, marks, wording=wording)


def known_names(
    document: ShapesText, declared: Declarations, element: Any, xsd_type: Any, *, is_named: bool
) -> Iterator[str]:
    own = _allowed(declared, element, xsd_type)
    derived = [] if is_named else declared.derived(xsd_type)
    # What only a derived type has is let through at first, and then tied to xsi:type.
    further = sorted({iri for each in derived for iri in _allowed(declared, element, each)} - own)
    added = [LIFT + name for name in vocabulary().derived_names] + vocabulary().outline_properties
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
    """Returns a SPARQL test for the properties that lax and skip wildcards let in undeclared."""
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
