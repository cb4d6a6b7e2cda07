"""Says how a declared child shows in the graph (mapping rules 7 to 9), and how to count it."""

from typing import Any

from railml_rdf.lifting import iris
from railml_rdf.rdf.namespaces import RAIL, class_name
from railml_rdf.rdf.vocabulary import LINK, NODE_SUFFIX, vocabulary
from railml_rdf.xsd.turtle import any_of, blank, listed, term

_OF_A_REPEAT = ["rdf:type", "lift:index", "lift:attributes", "rail:ref", "rdf:value"]
_REPEAT = blank(
    "sh:closed true",
    f"sh:ignoredProperties {listed(_OF_A_REPEAT)}",
)
_MOST_CASES = 12
IS_CHILD_NODE = blank("sh:path lift:index", "sh:minCount 1")


def iri_of(qualified_name: str) -> str:
    """Returns the IRI for a name in xmlschema's `{namespace}name` form."""
    namespace, _, name = qualified_name.rpartition("}")
    return iris.rdf_namespace(namespace[1:]) + iris.segment(name)


def attributes_of(xsd_type: Any) -> dict[str, Any]:
    declared = xsd_type.attributes.items() if xsd_type.is_complex() else ()
    return {name: a for name, a in declared if name and a.use != "prohibited"}


def text_type(xsd_type: Any) -> Any:
    return xsd_type.content if xsd_type.is_complex() else xsd_type


def property_of(attribute_name: str, element_name: str) -> str:
    """Returns an attribute's IRI. An extension's `id` and `ref` are railML's (mapping rule 5)."""
    namespace, _, name = attribute_name.rpartition("}")
    is_own = name in ("id", "ref") and namespace == element_name.rpartition("}")[0]
    return RAIL + name if is_own else iri_of(attribute_name)


class Child:
    def __init__(self, element: Any, named_type: Any = None) -> None:
        """Takes `named_type` as the one that `xsi:type` names in place of the declared type."""
        xsd_type = element.type if named_type is None else named_type
        self.element = element
        self.name: str = element.local_name
        self.tag = f"<{self.name}>"
        self.value_link = iri_of(element.name)
        self.node_link = self.value_link + NODE_SUFFIX
        self.class_iri = self.value_link.removesuffix(self.name) + class_name(self.name)
        is_taken = self.value_link == RAIL + self.name and self.name in vocabulary().taken_names
        # Where it hangs when it has no value.
        self.link = self.node_link if is_taken else self.value_link
        own = {property_of(n, element.name): a for n, a in attributes_of(xsd_type).items()}
        self.ref_is_link = vocabulary().value_types(self.name, "ref") == (LINK,)
        self.ref = own.get(RAIL + "ref") if self.ref_is_link else None
        self.needs_ref = self.ref is not None and self.ref.use == "required"
        self.has_text: bool = xsd_type.has_simple_content() or xsd_type.has_mixed_content()
        self.has_value = self.ref is not None or self.has_text
        # The link to its value comes first, and the link to its node last.
        self.links = [self.value_link, self.node_link] if self.has_value else [self.link]

    @property
    def path(self) -> str:
        """The path that leads to each occurrence, once or twice."""
        links = [term(link) for link in self.links]
        return links[0] if len(links) == 1 else blank(f"sh:alternativePath {listed(links)}")

    def at_least(self, times: int) -> str:
        if times == 1 or not self.has_value:
            return blank(f"sh:path {self.path}", f"sh:minCount {times}")
        cases = [self._split(values, times - values, "min") for values in range(1, times + 1)]
        return blank(any_of([self._nodes(times, "min"), *cases[-_MOST_CASES:]]))

    def at_most(self, times: int) -> str:
        if times == 0 or not self.has_value:
            return blank(f"sh:path {self.path}", f"sh:maxCount {times}")
        if times > _MOST_CASES:
            return self._split(times, times - 1, "max")
        cases = [self._split(values, times - values, "max") for values in range(times + 1)]
        return blank(f"sh:property {self._nodes(times, 'max')}", any_of(cases))

    def _nodes(self, times: int, end: str) -> str:
        return blank(f"sh:path {term(self.node_link)}", f"sh:{end}Count {times}")

    def _split(self, values: int, repeats: int, end: str) -> str:
        """Returns a shape that counts values plus repeats, since equal values are one triple."""
        distinct = blank(f"sh:path {term(self.value_link)}", f"sh:{end}Count {values}")
        repeated = blank(
            f"sh:path {term(self.node_link)}",
            f"sh:qualifiedValueShape {_REPEAT}",
            f"sh:qualified{end.title()}Count {repeats}",
        )
        return blank(f"sh:property {distinct}, {repeated}")
