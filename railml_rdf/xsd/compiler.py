"""Gives each element the rules of its type.

A name that has one type everywhere is targeted by its class. A name whose type depends on its
parent is reached from the parent's shape, and an `xsi:type` from the type's own IRI.
"""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from railml_rdf.rdf.namespaces import local_name
from railml_rdf.rdf.terms import NOTICE
from railml_rdf.xsd.cache import Compiled
from railml_rdf.xsd.children import Child, iri_of, property_of, text_type
from railml_rdf.xsd.declarations import Declarations, is_any_type
from railml_rdf.xsd.grammar import tables_of
from railml_rdf.xsd.rules import ChildRules, attribute_rules, known_names, known_types
from railml_rdf.xsd.schemas import SchemaSet
from railml_rdf.xsd.simple_types import SimpleTypes
from railml_rdf.xsd.terms import terms_turtle
from railml_rdf.xsd.turtle import ShapesText, properties, term


def compile_schemas(paths: list[Path]) -> Compiled:
    schemas = SchemaSet(paths)
    document = ShapesText()
    declared = Declarations(schemas.schema)
    compiler = _Compiler(document, declared)
    compiler.add_targets()
    return Compiled(
        schemas.version,
        document.text(NOTICE),
        "".join(f"{shape} {said} .\n" for shape, said in document.annotations.items()),
        compiler.has_keys,
        sorted(document.gaps),
        schemas.files,
        schemas.given,
        schemas.links,
        tables_of(schemas.root),
        terms_turtle(schemas.schema, declared),
    )


class _Compiler:
    def __init__(self, document: ShapesText, declared: Declarations) -> None:
        self.has_keys = False
        self._document = document
        self._declared = declared
        self._simple = SimpleTypes(document)
        self._children = ChildRules(document, declared, self._simple)
        # None while a type's shapes are being made.
        self._made: dict[tuple[str, int, bool], list[str] | None] = {}

    def add_targets(self) -> None:
        for class_iri, types in sorted(self._declared.by_class.items()):
            hint = local_name(class_iri)
            self._document.shape(hint, f"lift:covers {term(class_iri)}")
            for element in types.values():
                shapes = self._shapes(element, element.type)
                if len(types) == 1 and shapes:
                    target = f"sh:targetClass {term(class_iri)}"
                    self._document.shape(hint, "a sh:NodeShape", target, properties(shapes))
                for derived in self._declared.derived(element.type):
                    to_instances = self._document.shape(
                        derived.local_name,
                        "a sh:PropertyShape ; sh:path [ sh:inversePath lift:xsiType ]",
                        properties(self._shapes(element, derived, is_named=True)),
                    )
                    # Jena would skip the nested shapes if that one had the target itself.
                    target = f"a sh:NodeShape ; sh:targetNode {term(iri_of(derived.name))}"
                    self._document.shape(derived.local_name, target, properties([to_instances]))

    def _shapes(self, element: Any, xsd_type: Any, *, is_named: bool = False) -> list[str]:
        """Returns a node's property shapes. `is_named` means that `xsi:type` chose its type."""
        key = element.name, id(xsd_type), is_named
        if key not in self._made:
            self._made[key] = None
            shapes = [] if is_any_type(xsd_type) else self._make(element, xsd_type, is_named)
            self._made[key] = list(dict.fromkeys(shapes))
        made = self._made[key]
        if made is None:  # SHACL does not define recursive shapes.
            self._document.gap(element, "an element within itself whose type depends on its parent")
        return made or []

    def _make(self, element: Any, xsd_type: Any, is_named: bool) -> Iterator[str]:
        document, declared = self._document, self._declared
        if element.identities:
            self.has_keys = True
            document.gap(element, "xs:key, xs:keyref and xs:unique")
        if element.nillable:
            document.gap(element, "the content of a nillable element")
            return
        by_property = {property_of(a.name, element.name): a for a in declared.attributes(xsd_type)}
        links = {
            link for child in declared.children(xsd_type).values() for link in Child(child).links
        }
        if shared := by_property.keys() & links:
            document.gap(element, "an attribute and a child of one name")
        for iri, attribute in by_property.items():
            if iri not in shared:
                yield from attribute_rules(document, self._simple, element, attribute)
        has_own_text = element.default is not None or element.fixed is not None
        if xsd_type.has_simple_content() and not (has_own_text or text_type(xsd_type).is_valid("")):
            yield document.rule("required", "rdf:value", "sh:minCount 1", name="its text")
        yield from self._content(xsd_type, shared)
        yield from known_names(document, declared, element, xsd_type, is_named=is_named)
        if not is_named and xsd_type.is_complex() and not xsd_type.has_simple_content():
            yield known_types(document, declared, xsd_type)

    def _content(self, xsd_type: Any, shared: set[str]) -> Iterator[str]:
        model, wildcards = self._declared.model(xsd_type)
        if any(wildcard.min_occurs or wildcard.max_occurs for wildcard in wildcards):
            self._document.gap(xsd_type, "how many elements a wildcard takes")
        own = model.names()
        for name, element in self._declared.children(xsd_type).items():
            child = Child(element)
            if shared.intersection(child.links):  # The graph cannot tell it from the attribute.
                continue
            least, most = model.bounds(name) if name in own else (0, math.inf)
            yield from self._children.occurrences(child, least, most)
            yield from self._children.value(child)
            if self._declared.depends_on_parent(child):
                yield from self._children.handing_on(child, self._shapes(element, element.type))
        yield from self._children.ties(xsd_type)
