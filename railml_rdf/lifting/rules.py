"""Prepares the RDF text for each element name and attribute once, so that it is reused."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Generic, TypeVar

from railml_rdf.lifting import iris, literals
from railml_rdf.lifting.observers import Observer, observed_name
from railml_rdf.lifting.outline_words import HELD, NUMBERED, REFERENCE
from railml_rdf.lifting.syntax import Syntax
from railml_rdf.rdf.namespaces import GML, LIFT, RAIL, XSD, class_name, split
from railml_rdf.rdf.vocabulary import LINK, NODE_SUFFIX, STRING, Vocabulary
from railml_rdf.reading import limits
from railml_rdf.reading.events import SEPARATOR, XmlReader, split_tag
from railml_rdf.runtime.notices import Notices

XML_LANG = f"http://www.w3.org/XML/1998/namespace{SEPARATOR}lang"
XSI_TYPE = f"http://www.w3.org/2001/XMLSchema-instance{SEPARATOR}type"

# Whether any ASCII word needs no work, a test that other text needs none, what then stands before
# and after it, and whether digits with at most one point need none.
AttributeRule = tuple[bool, literals.Matcher, str, str, bool]

_Value = TypeVar("_Value")


class Memo(dict[str, _Value], Generic[_Value]):
    """A dict that makes its missing values, so that a hit costs no call."""

    __slots__ = ("_make",)

    def __init__(self, make: Callable[[str], _Value]) -> None:
        self._make = make

    def __missing__(self, key: str) -> _Value:
        self[key] = value = self._make(key)
        return value


class ElementRule:
    """Ready-made text for one element name. Predicates end in a space."""

    __slots__ = (
        "as_held",
        "as_numbered",
        "as_reference",
        "attributes",
        "class_iri",
        "count",
        "geometry_role",
        "gives_label",
        "has_extras",
        "id_key",
        "is_extension",
        "kinds",
        "link",
        "name",
        "namespace",
        "node_link",
        "observe",
        "ordered_in",
        "own_keys",
        "plain_attributes",
        "ref_is_value",
        "step",
        "tag",
        "type_statement",
        "usual_children",
        "value_link",
        "was_empty",
    )

    def __init__(self, rules: "Rules", tag: str) -> None:
        words, syntax = rules.vocabulary, rules.syntax
        xml_namespace, name = split_tag(tag)
        self.tag, self.name = tag, name
        self.namespace = namespace = iris.rdf_namespace(xml_namespace)
        self.class_iri = namespace + class_name(name)
        self.count = 0
        self.is_extension = namespace not in (RAIL, GML)
        self.step = f"/{iris.segment(name)}/"
        self.type_statement = (
            f"{syntax.type_predicate} {rules.term(xml_namespace, class_name(name))}"
        )
        self.value_link = rules.term(xml_namespace, name) + " "
        self.node_link = rules.term(xml_namespace, name + NODE_SUFFIX) + " "
        is_taken = namespace == RAIL and name in words.taken_names
        self.link = self.node_link if is_taken else self.value_link
        self.attributes: Memo[AttributeRule] = Memo(lambda key: rules.attribute(name, key))
        # An `id` that is a plain string makes no IRI, and such a `ref` is no value.
        self.id_key = "id" if words.value_types(name, "id") == (LIFT + "identifier",) else ""
        self.ref_is_value = words.value_types(name, "ref") == (LINK,)
        self.own_keys = {
            f"{xml_namespace}{SEPARATOR}{key}": key for key in ("id", "ref") if namespace != RAIL
        }
        self.ordered_in = words.index.value(self.class_iri, LIFT + "orderedIn")
        self.geometry_role = words.index.value(self.class_iri, LIFT + "geometryRole")
        self.observe = rules.observers.get(observed_name(namespace, name))
        self.gives_label = name in words.label_children
        self.kinds = {
            attribute: {
                value: f"{syntax.type_predicate} {syntax.term(*split(kind))}"
                for value, kind in by_value.items()
            }
            for attribute, by_value in words.kinds(self.class_iri).items()
        }
        self.has_extras = bool(self.kinds) or self.gives_label
        # For the outline: its marks as a child, and the rows of names that need no more learning.
        # A row of children comes with the runs of one name whose order must still be looked at.
        self.as_held, self.as_numbered = HELD + tag, NUMBERED + tag
        self.as_reference = REFERENCE + tag
        self.plain_attributes: set[tuple[str, ...]] = set()
        self.usual_children: dict[tuple[str, ...], list[slice]] = {}
        self.was_empty = False


class Rules:
    """The element rules of one document, made as its names turn up."""

    def __init__(
        self, words: Vocabulary, syntax: Syntax, opening: str, reader: XmlReader, notices: Notices
    ) -> None:
        self.vocabulary = words
        self.syntax = syntax
        self.root_namespace = ""
        self.observers: Mapping[str, Observer] = {}
        self.by_tag: Memo[ElementRule] = Memo(self._element)
        self.value_types = cache(self._value_types)
        # Tells a reference that needs neither work nor a record.
        self.is_tidy_reference = iris.is_plain_name
        self._opening = opening
        self._reader = reader
        self._notices = notices

    def pass_bare_uuids(self) -> None:
        """Lets a reference that is a bare UUID take the quick way, once that needs no record."""
        self.is_tidy_reference = iris.is_plain_id
        for rule in self.by_tag.values():
            rule.attributes.clear()

    def term(self, xml_namespace: str, name: str) -> str:
        if max(len(name), len(xml_namespace)) > limits.MAX_NAME_LENGTH:
            self._reader.fail(
                f"a name is longer than {limits.MAX_NAME_LENGTH} characters, the limit"
            )
        prefixes = (p for p, uris in self._reader.namespaces.items() if xml_namespace in uris)
        local = iris.segment(name)
        return self.syntax.term(iris.rdf_namespace(xml_namespace), local, next(prefixes, None))

    def _value_types(self, element: str, key: str) -> tuple[str, ...]:
        xml_namespace, name = split_tag(key)
        if name != "id" and iris.rdf_namespace(xml_namespace) == RAIL:
            return self.vocabulary.value_types(element, name)
        return (STRING,)

    def attribute(self, element: str, key: str) -> AttributeRule:
        predicate = self.term(*split_tag(key))
        datatype = self.value_types(element, key)[0]
        if key == XSI_TYPE:
            return False, _never, predicate + " ", "", False
        if datatype == LINK:
            return True, self.is_tidy_reference, f"{predicate} {self._opening}", ">", False
        before, after = self.syntax.around(datatype)
        is_tidy = literals.ready_matcher(datatype)
        takes_numbers = datatype in (XSD + "decimal", XSD + "double")
        return datatype == STRING, is_tidy, f"{predicate} {before}", after, takes_numbers

    def _element(self, tag: str) -> ElementRule:
        rule = ElementRule(self, tag)
        if rule.namespace == RAIL and split_tag(tag)[0] != self.root_namespace:
            self._notices.add(
                "elements outside the root's namespace",
                self._reader.parser.CurrentLineNumber,
                f"<{rule.name}> is not in the namespace of the root; read as railML",
            )
        return rule


def _never(text: str) -> bool:
    return False
