"""Finds every element that a set of schemas allows, and the types that each name has."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any

from railml_rdf.xsd.children import Child, attributes_of
from railml_rdf.xsd.content import Particle, read_model
from railml_rdf.xsd.files import XS

_BUILT_IN = "http://www.w3.org/"


def is_any_type(xsd_type: Any) -> bool:
    return bool(xsd_type.name == XS + "anyType")


class Declarations:
    def __init__(self, schema: Any) -> None:
        maps = schema.maps
        self.global_elements = [e for e in _own(maps.elements) if not e.abstract]
        self._global_attributes = [a for a in maps.attributes.values() if "XMLSchema" not in a.name]
        self._derived: dict[int, list[Any]] = defaultdict(list)
        for xsd_type in _own(maps.types):
            base = xsd_type.base_type
            while xsd_type.is_complex() and not xsd_type.abstract and base is not None:
                self._derived[id(base)].append(xsd_type)
                base = base.base_type
        self.model = cache(self._read_model)
        # One declaration for each class and type.
        self.by_class: dict[str, dict[int, Any]] = defaultdict(dict)
        pending = list(self.global_elements)
        while pending:
            element = pending.pop()
            types = self.by_class[Child(element).class_iri]
            if id(element.type) not in types:
                types[id(element.type)] = element
                for xsd_type in element.type, *self.derived(element.type):
                    pending += self.model(xsd_type)[0].elements()

    def derived(self, xsd_type: Any) -> list[Any]:
        """Returns the complex types that `xsi:type` may name in its place."""
        return [] if is_any_type(xsd_type) else self._derived.get(id(xsd_type), [])

    def attributes(self, xsd_type: Any) -> list[Any]:
        """Returns a type's own attributes, and the declared ones that its wildcard lets in."""
        own, wildcards = attributes_of(xsd_type), _attribute_wildcards(xsd_type)
        wild = [a for a in self._global_attributes if a.name not in own and _takes(wildcards, a)]
        return [*own.values(), *wild]

    def children(self, xsd_type: Any) -> dict[str, Any]:
        """Returns a type's children by name, with the declared ones that wildcards let in."""
        model, wildcards = self.model(xsd_type)
        return {e.name: e for e in self.global_elements if _takes(wildcards, e)} | model.names()

    def wildcards(self, xsd_type: Any) -> list[Any]:
        return [*self.model(xsd_type)[1], *_attribute_wildcards(xsd_type)]

    def depends_on_parent(self, child: Child) -> bool:
        return len(self.by_class[child.class_iri]) > 1

    def _read_model(self, xsd_type: Any) -> tuple[Particle, list[Any]]:
        """Returns the content model, and the element wildcards in it."""
        wildcards: list[Any] = []
        if xsd_type.has_simple_content() or is_any_type(xsd_type):
            return Particle(1, 1), wildcards
        return read_model(xsd_type.content, wildcards), wildcards


def _attribute_wildcards(xsd_type: Any) -> list[Any]:
    wildcard = xsd_type.attributes.get(None) if xsd_type.is_complex() else None
    return [] if wildcard is None else [wildcard]


def _takes(wildcards: list[Any], component: Any) -> bool:
    return any(w.process_contents != "skip" and w.is_matching(component.name) for w in wildcards)


def _own(components: Any) -> Iterator[Any]:
    return (c for c in components.values() if not c.target_namespace.startswith(_BUILT_IN))
