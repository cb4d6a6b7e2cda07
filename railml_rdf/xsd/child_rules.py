"""The rules that a parent has for its children."""

import math
from collections.abc import Iterator
from typing import Any

from railml_rdf.rdf.namespaces import RAIL, RDF
from railml_rdf.rdf.vocabulary import STRING
from railml_rdf.xsd import content
from railml_rdf.xsd.children import IS_CHILD_NODE, Child, attributes_of, text_type
from railml_rdf.xsd.declarations import Declarations
from railml_rdf.xsd.simple_types import SimpleTypes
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

_VALUE_WITHOUT_NODE = """SELECT $this ?value WHERE {{
    $this <{child.value_link}> ?value
    FILTER NOT EXISTS {{ ?value a <{child.class_iri}> }}
    FILTER NOT EXISTS {{ $this <{child.node_link}> ?node
        FILTER EXISTS {{ ?node <{held}> ?value }} }}
}}"""


class ChildRules:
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
        """What may stand at the end of the link to a child."""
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
        """A child that has only its value leaves no node, on which the rest could be missed."""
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
