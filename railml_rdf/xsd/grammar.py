"""The part of the schemas that says which children each element has, in a form that can be kept."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from railml_rdf.reading.events import SEPARATOR
from railml_rdf.xsd.files import XS
from railml_rdf.xsd.models import Model, from_json


@dataclass(frozen=True)
class ElementType:
    # None where any children may stand.
    model: Model | None
    # The number of each declared child's type.
    children: dict[str, int]
    attributes: list[str]
    # The attributes that are of type xs:ID.
    ids: list[str]
    # The processContents of its most lenient wildcard.
    wildcard: str


OPEN = ElementType(None, {}, [], [], "lax")
SKIPPED = ElementType(None, {}, [], [], "skip")


class Grammar:
    def __init__(self, tables: dict[str, Any]) -> None:
        self.root: str = tables["root"]
        self._types = [ElementType(from_json(model), *rest) for model, *rest in tables["types"]]
        self._elements: dict[str, int] = tables["elements"]
        self._named: dict[str, int] = tables["named"]

    def of_child(self, parent: ElementType, tag: str) -> ElementType:
        if tag in parent.children:
            return self._types[parent.children[tag]]
        if parent.wildcard == "skip":
            return SKIPPED
        return self._types[self._elements[tag]] if tag in self._elements else OPEN

    def is_declared(self, parent: ElementType, tag: str) -> bool:
        """Says whether a child is allowed by name. A strict wildcard takes only declared ones."""
        return tag in parent.children or parent.wildcard != "strict" or tag in self._elements

    def named(self, name: str) -> ElementType | None:
        return self._types[self._named[name]] if name in self._named else None

    def ways_to(self, tag: str) -> list[list[str]]:
        """Returns the elements around one of this name, for each type that it can have."""
        found: dict[int, list[str]] = {}
        starts = sorted(self._elements, key=lambda name: name != self.root)
        if tag in self._elements:
            found[self._elements[tag]] = []
        reached = [(self._elements[name], [name]) for name in starts]
        seen = {number for number, _ in reached}
        for number, around in reached:
            for name, child in self._types[number].children.items():
                if name == tag:
                    found.setdefault(child, around)
                if child not in seen:
                    seen.add(child)
                    reached.append((child, [*around, name]))
        return list(found.values())


def tables_of(root: Any) -> dict[str, Any]:
    """Returns what `Grammar` is made from, given xmlschema's declaration of the root."""
    types: list[Any] = []
    numbers: dict[int, int] = {}

    def number(xsd_type: Any) -> int:
        if id(xsd_type) not in numbers:
            numbers[id(xsd_type)] = len(types)
            types.append(xsd_type)
        return numbers[id(xsd_type)]

    def own(components: Any) -> Iterator[Any]:
        return (each for each in components.values() if not each.name.startswith(XS))

    elements = {_tag(each.name): number(each.type) for each in own(root.maps.elements)}
    named = {_tag(each.name): number(each) for each in own(root.maps.types)}
    rows = []
    for xsd_type in types:  # It grows as children are met.
        leaves: list[Any] = []
        model: list[Any] | None = ["sequence"]
        if xsd_type.name == XS + "anyType":
            model = None
        elif not xsd_type.has_simple_content():
            model = _model(xsd_type.content, leaves)
        attributes = {_tag(k): a for k, a in getattr(xsd_type, "attributes", {}).items() if k}
        identifier = root.maps.types[XS + "ID"]
        ids = [key for key, each in attributes.items() if each.type.is_derived(identifier)]
        children = {_tag(leaf.name): number(leaf.type) for leaf in leaves if leaf.name}
        modes = {leaf.process_contents for leaf in leaves if not leaf.name}
        wildcard = next((mode for mode in ("skip", "lax") if mode in modes), "strict")
        rows.append([model, children, list(attributes), ids, wildcard])
    return {"root": _tag(root.name), "types": rows, "elements": elements, "named": named}


def _model(particle: Any, leaves: list[Any]) -> list[Any]:
    model: list[Any]
    if particle.max_occurs == 0:
        return ["sequence"]
    if hasattr(particle, "model"):
        parts = (_model(part, leaves) for part in particle if part.max_occurs != 0)
        model = [particle.model, *parts]
    elif particle.name is None:
        leaves.append(particle)
        model = ["any", *_namespaces(particle)]
    else:
        elements = [particle, *particle.iter_substitutes()]
        elements = [each for each in elements if not each.abstract] or elements
        leaves += elements
        tags = [["tag", _tag(each.name)] for each in elements]
        model = tags[0] if len(tags) == 1 else ["choice", *tags]
    bounds = [particle.min_occurs, particle.max_occurs]
    return model if bounds == [1, 1] else ["repeat", *bounds, model]


def _namespaces(wildcard: Any) -> list[Any]:
    if "##any" in wildcard.namespace:
        return [True]
    if "##other" in wildcard.namespace:
        return [True, "", wildcard.target_namespace]
    return [False, *sorted(wildcard.namespace)]


def _tag(name: str) -> str:
    return name.removeprefix("{").replace("}", SEPARATOR)
