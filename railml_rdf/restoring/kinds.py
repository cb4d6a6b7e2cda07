"""Says how each kind of element in one document is written.

Three sources are asked in turn: the document's outline, the user's schemas, and the ontology's
usual outline.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations, pairwise

from railml_rdf.elements import element as notes
from railml_rdf.elements.element import Element, Name, name_of
from railml_rdf.elements.to_xml import XmlNames
from railml_rdf.lifting import iris
from railml_rdf.lifting.outline_words import (
    ATTRIBUTE,
    DOCUMENT,
    HELD,
    NUMBERED,
    REFERENCE,
    TEXT,
    usual_outline,
)
from railml_rdf.lifting.precedence import Precedence
from railml_rdf.lifting.prefixes import Prefixes
from railml_rdf.lifting.rules import Memo
from railml_rdf.rdf.namespaces import (
    DATA_PREFIXES,
    GEO,
    LIFT,
    OTHER_VOCABULARIES,
    RDF,
    XML,
    XSI,
    split,
)
from railml_rdf.rdf.triples import text_of
from railml_rdf.rdf.vocabulary import LINK, NODE_SUFFIX, vocabulary
from railml_rdf.reading.events import SEPARATOR, is_xml_name, split_tag
from railml_rdf.reading.root import ROOT_NAME
from railml_rdf.restoring.outlines import OutlineEntry, property_of, read_outline
from railml_rdf.runtime.notices import Notices
from railml_rdf.xsd.grammar import OPEN, ElementType, Grammar
from railml_rdf.xsd.models import places

# More roles of a property: no source knows it; it is no XML; the reader handles it.
UNKNOWN, FOREIGN, SPECIAL = "unknown", "foreign", "special"
_SPECIAL = (RDF + "type", notes.TEXT, notes.LABEL, GEO + "hasGeometry", GEO + "hasDefaultGeometry")
_DUBLIN_CORE = DATA_PREFIXES["dc"], DATA_PREFIXES["dcterms"]
_NO_ENTRY = OutlineEntry()


@dataclass(slots=True)
class Usage:
    """Holds what one property stands for on one kind of element.

    `attribute` is its name as an attribute, and `tag` that as a child. `node_tag` is that of a
    child which is a node, and differs for a link such as `nameNode`.
    """

    role: str
    attribute: Name = ""
    tag: str = ""
    node_tag: str = ""
    # Whether the document's outline gives the role. A schema may allow several.
    is_own: bool = False
    is_reference: bool = False


class ElementKind:
    """Stands for the elements of one tag and, if there are schemas, of one type."""

    def __init__(self, kinds: "ElementKinds", tag: str, xsd_type: ElementType) -> None:
        self._kinds, self.tag, self._type = kinds, tag, xsd_type
        self.name = name_of(iris.rdf_name(tag))
        self.is_misplaced = kinds.names.tag_of(self.name) != tag
        self.classes = [f"<{notes.class_of(self.name)}>"]
        self._own = kinds.outline.get(tag, _NO_ENTRY)
        self._usual = kinds.usual.get(tag, _NO_ENTRY)
        self.usages = Memo(self._usage)
        self.children = Memo(self._child)
        self.attribute_order = lru_cache(1024)(self._attribute_order)
        self.child_order = lru_cache(1024)(self._child_order)
        self.has_attributes = bool(self._own.attributes or xsd_type.attributes)
        holds = any(role == HELD for role, _ in self._own.roles.values())
        # railML has no empty lists, so one that an edit has emptied goes too.
        self.needs_members = holds and not self._own.attributes and not self._own.may_be_empty

    def new(self, iri: str = "") -> Element:
        return Element(
            self.name, {notes.TAG: self.tag} if self.is_misplaced else {}, [], "", iri, None
        )

    def own_attribute(self, element: Element, name: str) -> str | None:
        """Returns an element's `id` or `ref`, which an extension may have in its own namespace."""
        if (text := element.attributes.get(name)) is not None or ":" not in self.name:
            return text
        key = split_tag(self.tag)[0] + SEPARATOR + name
        return element.attributes.get(self._kinds.names.attribute_name(key))

    def insert(self, parent: Element, same: list[Element]) -> None:
        """Puts children of one name in their place, after any that have that name too."""
        tag, children = self._kinds.tag_of(same[0]), parent.children
        place = len(children)
        if children and self._kinds.tag_of(children[-1]) != tag:
            tags = [self._kinds.tag_of(child) for child in children if child.name != notes.TEXT]
            order = self.child_order(frozenset([tag, *tags]))
            later = order[order.index(tag) + 1 :]
            while place and self._kinds.tag_of(children[place - 1]) in later:
                place -= 1
        children[place:place] = same

    def links(self) -> Iterator[tuple[str, bool]]:
        """Yields the tag of each child that a source knows, and whether that is the outline."""
        yield from ((tag, True) for tag in sorted(self._own.tags.values()))
        yield from ((tag, False) for tag in (*self._type.children, *self._usual.tags.values()))

    def _child(self, tag: str) -> "ElementKind":
        grammar = self._kinds.grammar
        return self._kinds.of(tag, grammar.of_child(self._type, tag) if grammar else OPEN)

    def _usage(self, predicate: str) -> Usage:
        known = self._known(predicate)
        is_ours = predicate.startswith(LIFT) and vocabulary().index.properties(predicate)
        if is_ours or (not known and predicate in _SPECIAL):
            return Usage(SPECIAL)
        bare = predicate.removesuffix(NODE_SUFFIX)
        as_node = self._known(bare, is_child=True) if bare != predicate else None
        names = self._kinds.names
        if not known and not as_node and not self._may_have(predicate):
            return Usage(FOREIGN)
        role, tag = known or (UNKNOWN, names.tag_of(name_of(predicate)))
        key = tag if role == ATTRIBUTE else names.tag_of(name_of(predicate), is_attribute=True)
        child = self._known(predicate, is_child=True)
        usage = Usage(
            role, names.attribute_name(key), child[1] if child else names.tag_of(name_of(predicate))
        )
        usage.is_own = predicate in self._own.roles
        usage.is_reference = notes.value_types(self.name, name_of(predicate)) == (LINK,)
        usage.node_tag = usage.tag
        if bare != predicate and split(bare)[1] and not child:  # As `nameNode` leads to a <name>.
            usage.node_tag = as_node[1] if as_node else names.tag_of(name_of(bare))
            usage.role = NUMBERED if as_node and not known else role
        return usage

    def _known(self, predicate: str, *, is_child: bool = False) -> tuple[str, str] | None:
        """Returns the role and the tag that the first source to know a property gives it."""
        for entry in self._own, self._declared, self._usual, self._shared:
            role = entry.roles.get(predicate)
            if role and not (is_child and role[0] == ATTRIBUTE):
                return role
            if predicate in entry.tags:
                return NUMBERED, entry.tags[predicate]
        return None

    def _may_have(self, predicate: str) -> bool:
        """Says whether a name that no source knows is XML, and not from another vocabulary."""
        namespace, kinds = split(predicate)[0], self._kinds
        name = split_tag(kinds.names.tag_of(name_of(predicate)))[1]
        if name == "xmlns" or not is_xml_name(name):
            return False
        if namespace in _DUBLIN_CORE and self.name == "metadata":
            return True
        if kinds.outline and namespace in _DUBLIN_CORE:
            return False
        return namespace in (XML, XSI) or kinds.is_xml(predicate)

    @cached_property
    def _declared(self) -> OutlineEntry:
        """Holds the names that the schemas declare, without their order."""
        entry = OutlineEntry()
        for tag in self._type.children:
            own = self.children[tag]._type.attributes
            role = REFERENCE if "ref" in own else HELD if "id" in own else TEXT
            entry.tags[iris.rdf_name(tag)] = tag
            # Such a name is an attribute too, and the link to the child ends in Node.
            if role == REFERENCE or split_tag(tag)[1] not in vocabulary().taken_names:
                entry.roles[iris.rdf_name(tag)] = role, tag
        keys = self._type.attributes
        entry.roles |= {property_of(key, self.tag): (ATTRIBUTE, key) for key in keys}
        return entry

    @property
    def _shared(self) -> OutlineEntry:
        return self._kinds.shared if self.tag in self._kinds.located else _NO_ENTRY

    def _attribute_order(self, names: tuple[Name, ...]) -> list[Name] | None:
        """Returns attributes in their order, or None if they are in it."""
        keys = {self._kinds.names.tag_of(name, is_attribute=True): name for name in names}
        order = self._own.attributes
        ordered = [keys[key] for key in order.sorted(keys)]
        ordered.sort(key=lambda name: name != "id" or "id" in order)
        return None if tuple(ordered) == names else ordered

    def _child_order(self, tags: frozenset[str]) -> list[str]:
        """Sorts the tags of an element's children, and warns where no source gives their order."""
        own = self._own.children
        if own.implies(ordered := own.sorted(tags)) or len(tags) < 2:
            return ordered
        sources = self._own, self._declared, self._usual, self._shared
        known = frozenset(t for t in tags if any(t in each.tags.values() for each in sources))
        order = Precedence(pair for chain in self._chains(known) for pair in chain)
        ordered, unknown = order.sorted(known), sorted(tags - known)
        parent, warn = split_tag(self.tag)[1], self._kinds.warn_of_order
        for first, second in pairwise(ordered):
            if not order.is_before(first, second):
                both = f"<{split_tag(first)[1]}> or <{split_tag(second)[1]}>"
                warn(f"nothing says whether {both} comes first in <{parent}>")
        for tag in unknown:
            warn(f"nothing says where <{split_tag(tag)[1]}> stands in <{parent}>, so it goes last")
        return ordered + unknown

    def _chains(self, tags: frozenset[str]) -> Iterator[Iterator[tuple[str, str]]]:
        """Yields the pairs that each source puts in order."""

        def pairs(order: Precedence) -> Iterator[tuple[str, str]]:
            known = order.sorted(tag for tag in tags if tag in order)
            return (pair for pair in combinations(known, 2) if order.is_before(*pair))

        yield pairs(self._own.children)
        if model := self._type.model:
            ranks = {tag: min(found) for tag in tags if (found := places(model, tag))}
            yield combinations(sorted(ranks, key=lambda tag: (ranks[tag], tag)), 2)
        yield pairs(self._usual.children)
        yield pairs(shared := self._shared.children)
        own = sorted(tag for tag in tags if tag not in shared)
        yield ((first, second) for first in sorted(tags) if first in shared for second in own)


class ElementKinds:
    """Holds the kinds of one document. `stated` has the triples of its root."""

    def __init__(
        self, stated: Mapping[str, list[str]], grammar: Grammar | None, notices: Notices
    ) -> None:
        def texts(predicate: str) -> list[str]:
            return sorted(map(text_of, stated.get(predicate, ())))

        self.grammar, self.notices, self.version = grammar, notices, texts(notes.VERSION)[0]
        self.uuid_form = "".join(texts(LIFT + "uuidForm")[:1])
        pairs = (text.partition("=") for text in texts(LIFT + "namespace"))
        written_as = (texts(notes.NAMESPACE_VERSION) or [self.version])[0]
        namespace = f"https://www.railml.org/schemas/{written_as}"
        declared = {"": namespace} | {prefix: uri for prefix, _, uri in pairs}
        self.outline = read_outline(texts(LIFT + "outline"), Prefixes(declared))
        around = self.outline.get(Prefixes(declared).tag(DOCUMENT), _NO_ENTRY)
        # As it was written, which may be misspelt.
        self.root_tag = min(around.tags.values(), default=namespace + SEPARATOR + ROOT_NAME)
        namespace = split_tag(self.root_tag)[0]
        self.names = XmlNames(declared, namespace)
        plain = Prefixes({"": namespace})
        self.usual = read_outline(usual_outline(self.version), plain)
        self.shared = self.usual[plain.tag("*")]
        lists = self.usual[plain.tag("functionalInfrastructure")].tags.values()
        self.located = {tag for each in lists for tag in self.usual[each].tags.values()}
        self._outlined = {name for entry in self.outline.values() for name in entry.tags}
        self._kinds: dict[tuple[str, int], ElementKind] = {}
        self._warned: set[str] = set()
        top = grammar.of_child(OPEN, grammar.root) if grammar else OPEN
        self.root = self.of(plain.tag(ROOT_NAME), top)

    def of(self, tag: str, xsd_type: ElementType) -> ElementKind:
        key = tag, id(xsd_type)
        return self._kinds.get(key) or self._kinds.setdefault(key, ElementKind(self, tag, xsd_type))

    def of_type(self, kind: ElementKind, type_iri: str) -> ElementKind:
        """Returns the kind of an element whose xsi:type names this type."""
        named = self.grammar and self.grammar.named(self.names.tag_of(type_iri))
        return self.of(kind.tag, named) if named else kind

    def has_in_outline(self, name: Name) -> bool:
        return notes.iri_of(name) in self._outlined

    def tag_of(self, element: Element) -> str:
        return element.attributes.get(notes.TAG) or self.names.tag_of(element.name)

    def is_xml(self, iri: str) -> bool:
        """Says whether a name is in a namespace of the document. Old RDF does not list those."""
        is_declared = not self.outline or self.names.has_namespace(iri)
        return is_declared and not iri.startswith(OTHER_VOCABULARIES)

    def warn_of_order(self, message: str) -> None:
        # Without either source, no railML is written.
        if message not in self._warned and (self.outline or self.grammar):
            self._warned.add(message)
            advice = "; --xsd would say" * (self.grammar is None)
            self.notices.add("children whose place is not known", None, message + advice)
