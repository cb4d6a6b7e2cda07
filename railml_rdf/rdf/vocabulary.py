"""What the ontology says about railML, in the form that the lifter looks it up."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache, cached_property
from urllib.parse import unquote

from railml_rdf.rdf import resources
from railml_rdf.rdf.namespaces import LIFT, OWL, RAIL, RDF, RDFS, XSD, class_name, local_name, split
from railml_rdf.rdf.triples import TripleIndex

NODE_SUFFIX = "Node"
LINK = LIFT + "link"
STRING = XSD + "string"
ONTOLOGY_IRI = RAIL.removesuffix("#")


class Vocabulary:
    """Looks up datatypes, links, kinds and labels. Python states no railML fact of its own."""

    def __init__(self, turtle: str) -> None:
        self.index = index = TripleIndex.from_turtle(turtle)
        self.versions = sorted(index.values(ONTOLOGY_IRI, LIFT + "knownVersion"))
        self.core_classes = index.instances(LIFT + "CoreClass")
        self.derived_names = [local_name(t) for t in index.instances(LIFT + "DerivedProperty")]
        self.taken_names = self.names("takenNames")
        self.label_children = self.names("labelChildren")
        self._value_types = self._read_value_types()
        self._kinds = self._read_kinds()
        self.kind_classes = {kind for kind, _ in index.pairs(OWL + "equivalentClass")}

    def value_types(self, element: str, attribute: str) -> tuple[str, ...]:
        """Returns the datatypes that an attribute's text is tried as, in order (mapping rule 5)."""
        types = self._value_types
        if stated := types.get((attribute, element)) or types.get((attribute, None)):
            return stated
        return (LINK,) if attribute == "ref" or attribute.endswith("Ref") else (STRING,)

    def kinds(self, class_iri: str) -> dict[str, dict[str, str]]:
        """Returns a class's defined subclasses, by attribute and value (mapping rule 11)."""
        return self._kinds.get(class_iri, {})

    @cached_property
    def outline_properties(self) -> list[str]:
        return self.index.instances(LIFT + "OutlineProperty")

    @cached_property
    def kind_sources(self) -> dict[str, tuple[str, str, str]]:
        """The class of each kind's element, and an attribute and a value that give the kind."""
        return {
            kind: (parent, attribute, value)
            for parent, by_attribute in self._kinds.items()
            for attribute, by_value in by_attribute.items()
            for value, kind in sorted(by_value.items(), reverse=True)
        }

    @cached_property
    def rail_names(self) -> set[str]:
        """The local name of every `rail:` term that is described or has a datatype."""
        terms = [term for term, _ in self.index.pairs(RDF + "type")]
        terms += [term for _, term in self.index.pairs(LIFT + "attribute")]
        return {local_name(term) for term in terms if term.startswith(RAIL)}

    def is_child(self, property_iri: str) -> bool:
        """Says whether a property is known to stand for a child element."""
        namespace, name = split(property_iri)
        is_link = OWL + "ObjectProperty" in self.index.values(property_iri, RDF + "type")
        element = namespace + class_name(name.removesuffix(NODE_SUFFIX))
        return is_link and bool(self.index.properties(element))

    def checked_as(self, version: str) -> str:
        """Returns the known version that stands in for `version`."""
        return version if version in self.versions else self.versions[-1]

    def names(self, of_set: str) -> frozenset[str]:
        """Returns the members of one of the ontology's sets of names, such as `takenNames`."""
        return frozenset(self.index.values(LIFT + of_set, LIFT + "name"))

    def _read_value_types(self) -> dict[tuple[str, str | None], tuple[str, ...]]:
        types: dict[tuple[str, str | None], tuple[str, ...]] = {
            (local_name(term), None): (datatype,)
            for term, datatype in self.index.pairs(RDFS + "range")
            if term.startswith(RAIL) and datatype.startswith(XSD)
        }
        for rule, head in self.index.pairs(LIFT + "liftedAs"):
            datatypes = tuple(self.index.members(head))
            elements: list[str | None] = [*self.index.values(rule, LIFT + "onElement")]
            for attribute in self.index.values(rule, LIFT + "attribute"):
                for element in elements or [None]:
                    types[local_name(attribute), element] = datatypes
        return types

    def _read_kinds(self) -> dict[str, dict[str, dict[str, str]]]:
        index = self.index
        kinds: dict[str, dict[str, dict[str, str]]] = defaultdict(lambda: defaultdict(dict))
        for kind, definition in index.pairs(OWL + "equivalentClass"):
            parts = index.members(index.value(definition, OWL + "intersectionOf"))
            if len(parts) != 2:
                continue
            parent, condition = parts
            alternatives = index.members(index.value(condition, OWL + "unionOf")) or [condition]
            for restriction in alternatives:
                attribute = index.value(restriction, OWL + "onProperty")
                value = index.value(restriction, OWL + "hasValue")
                if attribute and value:
                    kinds[parent][local_name(attribute)][value] = kind
        return kinds


@cache
def vocabulary() -> Vocabulary:
    """Returns the core and the tables that steer the toolkit."""
    return Vocabulary(resources.ontology_turtle())


@cache
def all_terms() -> Vocabulary:
    """Returns the vocabulary with the terms beyond the core. It takes some time to read."""
    return Vocabulary(resources.ontology_turtle(is_whole=True))


def own_class(classes: Iterable[str]) -> str | None:
    """Returns the class that a node has by its name, and not by its kind or from a user."""
    named = {iri for iri in classes if iri not in vocabulary().kind_classes}
    # Ranking reads all terms, which the usual node with one class is spared.
    return named.pop() if len(named) == 1 else min(named, key=_rank_of_class, default=None)


@cache
def _rank_of_class(class_iri: str) -> tuple[bool, bool, str]:
    """Sorts railML's classes first, and among them those of elements before the more general."""
    terms = all_terms()
    below = {narrow for narrow, wide in terms.index.pairs(RDFS + "subClassOf") if wide == class_iri}
    return not class_iri.startswith(RAIL), bool(below - terms.kind_classes), class_iri


def property_name(property_iri: str) -> str:
    """Returns the name of the attribute or child that a property stands for."""
    name = unquote(local_name(property_iri))
    return name.removesuffix(NODE_SUFFIX) or name
