"""Reads a document's elements from its triples, as its outline says that they were written.

`elements/from_triples.py` reads any graph for looking at, and guesses what the triples leave open.
This reader makes what can be written as XML: it accounts for every triple, and refuses what XML
cannot hold.
"""

from typing import NoReturn
from urllib.parse import unquote

from railml_rdf.elements import element as notes
from railml_rdf.elements.element import Element, class_of, name_of
from railml_rdf.elements.from_triples import is_attribute, is_repeat
from railml_rdf.elements.to_xml import described
from railml_rdf.errors import InputError
from railml_rdf.lifting import iris
from railml_rdf.lifting.outline_words import (
    ATTRIBUTE,
    HELD,
    NUMBERED,
    PIECE,
    REFERENCE,
    TEXT,
    in_form,
)
from railml_rdf.rdf.namespaces import GML, LIFT, RAIL, local_name
from railml_rdf.rdf.triples import language_of, text_of
from railml_rdf.rdf.vocabulary import NODE_SUFFIX
from railml_rdf.reading.limits import MAX_DEPTH
from railml_rdf.restoring import records
from railml_rdf.restoring.additions import TYPE, Stated
from railml_rdf.restoring.kinds import (
    FOREIGN,
    SPECIAL,
    ElementKind,
    ElementKinds,
    Usage,
)
from railml_rdf.restoring.ledger import ID, Ledger
from railml_rdf.restoring.lists import Lists
from railml_rdf.restoring.siblings import Siblings
from railml_rdf.runtime.notices import quoted

_REF, _INDEX = RAIL + "ref", LIFT + "index"

# The children that are nodes, by the property and the value that they also give to their parent.
_Carriers = dict[tuple[str, str], list[Element]]


class ElementReader:
    """Reads the elements of one document, whose IRIs start with `base`."""

    def __init__(self, ledger: Ledger, kinds: ElementKinds, base: str) -> None:
        self._ledger, self._kinds, self._base = ledger, kinds, base
        self.siblings, self.lists = Siblings(base), Lists(kinds)
        self._references: dict[str, str] = {}
        # The elements that are being read, from the outside in.
        self._open: list[tuple[Element, Stated]] = []

    def read(self, node: str, kind: ElementKind, stated: Stated, *, has_id: bool) -> Element:
        """Returns an element with all that is in it. With `has_id`, its IRI may give its id."""
        element = self._ledger.elements[node] = kind.new(node)
        self._open.append((element, stated))
        if len(self._open) > MAX_DEPTH:
            self._fail(f"elements nest deeper than {MAX_DEPTH}, the limit")
        if has_id or ID in stated:
            self._ledger.note_id(node, stated, self._base)
        if notes.TYPE_IRI in stated:
            element.attributes[notes.TYPE_IRI] = text_of(min(stated[notes.TYPE_IRI]))
            kind = self._kinds.of_type(kind, element.attributes[notes.TYPE_IRI])
        carriers: _Carriers = {}
        rest, slots = stated, None
        if records.CHILDREN in stated or records.ATTRIBUTES in stated or not self._kinds.outline:
            rest, slots = self._follow_records(element, kind, stated, carriers)
        groups = self._read_triples(element, kind, rest, carriers)
        if groups or slots:
            self.siblings.arrange(element, kind, groups, slots)
        attributes = element.attributes
        # The triple of its id may be missing, or have gone to a child that is named `id`.
        is_named = (has_id or slots) and _INDEX not in stated and notes.VERSION not in stated
        if is_named and kind.own_attribute(element, "id") is None:
            own = self._ledger.id_of(node, self._base)
            attributes.update({kind.usages[ID].attribute: own} if own else {})
        if len(attributes) > 1 and (order := kind.attribute_order(tuple(attributes))):
            element.attributes = {name: attributes[name] for name in order}
        if notes.LABEL in stated or stated.get(TYPE) != kind.classes:
            self._ledger.check_additions(element, stated, self._kinds, self._described)
        self._open.pop()
        return element

    def _read_triples(
        self, element: Element, kind: ElementKind, stated: Stated, carriers: _Carriers
    ) -> dict[str, list[Element]]:
        """Gives an element its attributes and its text, and returns its children by their tag."""
        attributes, usages, ledger = element.attributes, kind.usages, self._ledger
        groups: dict[str, list[Element]] = {}
        values: list[tuple[str, Usage, str]] = []
        for predicate, terms in stated.items():
            usage = usages[predicate]
            role, term = usage.role, terms[0]
            if role == ATTRIBUTE:
                # Most are a plain value, or a reference that another element has too.
                if len(terms) == 1 and usage.attribute not in attributes:
                    if term[0] == '"' and term[-1] in '">' and "\\" not in term:
                        attributes[usage.attribute] = term[1 : term.rindex('"')]
                        continue
                    if text := self._references.get(term):
                        attributes[usage.attribute] = text
                        continue
            elif predicate == TYPE:
                continue
            elif role == SPECIAL:
                self._read_special(element, predicate, terms)
                continue
            elif role == FOREIGN:
                ledger.leave(element.iri, predicate, terms)
                continue
            for term in terms:
                if term[0] == '"' or not (tag := self._tag_as_child(element, kind, usage, term)):
                    values.append((predicate, usage, term))
                elif child := self._child(
                    kind.children[tag], predicate, usage.role, term, carriers
                ):
                    groups.setdefault(tag, []).append(child)
        if carriers:
            values = self._without_carried(element, values, carriers)
        for predicate, usage, term in values:
            if leaf := self._value(element, kind, predicate, usage, term, len(stated[predicate])):
                groups.setdefault(usage.tag, []).append(leaf)
        return groups

    def _read_special(self, element: Element, predicate: str, terms: list[str]) -> None:
        if predicate == _INDEX:
            self.siblings.note_index(element.iri, min(terms))
        elif predicate == notes.TEXT:
            if terms[1:]:
                self._fail_on_two("its text", terms)
            self._set_text(element, terms[0])
        elif not predicate.startswith(LIFT) and predicate != notes.LABEL:
            self._ledger.leave(element.iri, predicate, terms)

    # Children that are nodes.

    def _tag_as_child(self, parent: Element, kind: ElementKind, usage: Usage, term: str) -> str:
        """Returns the tag of the child that a link leads to, or nothing if it is a reference."""
        is_within = usage.role == HELD or term.startswith(f"<{parent.iri}/")
        if is_within and (usage.node_tag == usage.tag or usage.role == NUMBERED):
            return usage.node_tag
        is_value = usage.role == ATTRIBUTE or (usage.is_own and usage.role in (REFERENCE, TEXT))
        is_value = is_value and usage.node_tag == usage.tag
        if (is_value and term[0] == "<") or term.startswith("<<"):
            return ""
        classes, has_id, exists = self._ledger.glance(node := text_of(term))
        # An element that is still being read may not have been given its id yet.
        has_id = has_id or any(each.iri == node and ID in own for each, own in self._open)
        tag = usage.tag if class_of(kind.children[usage.tag].name) in classes else usage.node_tag
        name = kind.children[tag].name
        if is_within or (term[0] == "_" and not has_id):
            is_child = True
        elif is_value:
            is_child = False
        elif class_of(name) not in classes:
            is_child = (
                not classes and usage.role != REFERENCE and (exists or usage.role == NUMBERED)
            )
        elif not has_id or usage.role == NUMBERED or tag != usage.tag:
            is_child = True
        else:  # As `<track ref="t"/>` looks like the parent of track t.
            is_listed = self._kinds.outline and name in self.lists
            parents = {} if is_listed else self._ledger.parents
            is_child = not is_listed and parents.get(node, parent.iri) == parent.iri
        return tag if is_child else ""

    def _child(
        self, kind: ElementKind, link: str, role: str, term: str, carriers: _Carriers
    ) -> Element | None:
        """Reads the child at the end of a link, unless an edit has removed it."""
        node, ledger = text_of(term), self._ledger
        if child := ledger.elements.get(node):
            if child.id or any(child is each for each, _ in self._open):
                self._fail(f"it holds {described(child, None)}, which another element holds too")
            return child
        stated = ledger.take(node)
        if stated.get(TYPE) != kind.classes and not ledger.stays(
            node, stated, kind.name, self.lists
        ):
            return None
        child = self.read(node, kind, stated, has_id=role == HELD)
        if kind.needs_members and not (child.children or child.attributes or child.text):
            ledger.left_out["lists that became empty"] += 1
            return None
        if link.endswith(NODE_SUFFIX) and (_REF in stated or notes.TEXT in stated):
            for value in self._given_by(child, kind, stated)[:1]:
                carriers.setdefault((link.removesuffix(NODE_SUFFIX), value), []).append(child)
        return child

    def _given_by(self, child: Element, kind: ElementKind, stated: Stated) -> list[str]:
        """Returns what a node also gives to its parent: its `ref`, or else its text."""
        ref = kind.own_attribute(child, "ref")
        links = [t for t in stated.get(_REF, ()) if t[0] != '"' and ref is not None]
        if links[1:]:  # A child named `ref` has the same property.
            return [f"<{self._base}{iris.id_segment((ref or '').strip(iris.XML_SPACE))}>"]
        return links or stated.get(notes.TEXT, [])

    def _without_carried(
        self, parent: Element, values: list[tuple[str, Usage, str]], carriers: _Carriers
    ) -> list[tuple[str, Usage, str]]:
        """Drops the values that come from a node (mapping rule 8), and checks that they agree."""

        def is_leaf(predicate: str, term: str) -> bool:
            nodes = carriers.get((predicate, term))
            return not nodes or (
                not self._kinds.outline and all(is_repeat(parent, node) for node in nodes)
            )

        stated = self._open[-1][1]
        leaves = [value for value in values if is_leaf(value[0], value[2])]
        given = {predicate: set(stated.get(predicate, ())) for predicate, _ in dict(carriers)}
        for (predicate, term), (node, *_) in carriers.items():
            if term in given[predicate] or not node.iri.startswith(parent.iri + "/"):
                continue
            name, own = local_name(predicate), "rdf:value" if term[0] == '"' else "rail:ref"
            cause = f"its <{name}> has the {own} {self._shown(term)}, but its own {name} has not"
            if any(predicate == other for other, _, _ in leaves):
                self._fail(f"{cause}; give both the same value")
            advice = f"to remove the child, delete the link {name}{NODE_SUFFIX} too"
            self._ledger.warn(self._kinds, f"{self._described()}: {cause}; {advice}")
        return leaves

    # Attributes, and children that only give a value.

    def _value(
        self, element: Element, kind: ElementKind, predicate: str, usage: Usage, term: str, n: int
    ) -> Element | None:
        """Sets an attribute or returns a child. `n` is the number of the property's values."""
        role = usage.role
        if role not in (ATTRIBUTE, REFERENCE, TEXT):
            may_be_one = n == 1 or (self._kinds.outline and predicate.startswith(RAIL))
            if may_be_one and is_attribute(kind.name, name_of(predicate), term):
                role = ATTRIBUTE
            else:
                is_link = term[0] != '"' and self._ledger.is_element(text_of(term), self._base)
                role = REFERENCE if is_link else TEXT
        if role == ATTRIBUTE:
            text = self._text(term, usage.is_reference)
            if element.attributes.setdefault(usage.attribute, text) != text:
                self._fail_on_two(local_name(predicate), self._open[-1][1][predicate])
            if language_of(term):
                self._ledger.left_out["language tags on attributes"] += 1
            return None
        child = kind.children[usage.tag]
        leaf = child.new()
        if role == REFERENCE:
            leaf.attributes[child.usages[_REF].attribute] = own = self._text(term, True)
            if term[len(self._base) + 1 : -1] != own:
                self.siblings.note_target(leaf, term)
        else:
            self._set_text(leaf, term)
        return leaf

    def _set_text(self, element: Element, term: str) -> None:
        element.text = element.text or self._text(term, False)
        stated = self._open[-1][1] if element.iri else ()
        if (language := language_of(term)) and notes.LANGUAGE not in stated:
            element.attributes.setdefault(notes.LANGUAGE, language)

    def _text(self, term: str, is_reference: bool) -> str:
        """Returns a value as XML has it: for a link to an element, that element's id."""
        if known := self._references.get(term):
            return known
        text = text_of(term)
        if term[0] == '"':
            return text
        if not (is_reference or self._ledger.is_element(text, self._base) or term[0] == "_"):
            return text
        own = self._ledger.id_of(text, self._base)
        if own is None:
            self._fail(f"it refers to {self._shown(term)}, which has no id")
        form = self._kinds.uuid_form
        own = in_form(own, form) if form and iris.bare_uuid(own) == own else own
        if term.startswith(f"<{self._base}") and self._base:
            self._references[term] = own
        return own

    # Elements with records.

    def _follow_records(
        self, element: Element, kind: ElementKind, stated: Stated, carriers: _Carriers
    ) -> tuple[Stated, records.Filled]:
        """Reads what an element's records name. Returns the other triples, and those children."""
        names, rest = self._kinds.names, records.Unused(stated, element.iri, self._base)
        slots = records.slots_of(stated, names)
        if not self._kinds.outline and GML + "pos" in stated:
            geometry = self._ledger.statements(element.iri + "/geometry")
            slots = records.slots_by_geometry(stated, geometry, kind.usages[GML + "pos"].tag)
        filled: records.Filled = []
        for slot in slots:
            link, term = rest.use(slot)
            if not term:
                child = None
            elif slot.role in (HELD, NUMBERED):
                child = self._child(kind.children[slot.tag], link, slot.role, term, carriers)
            else:
                child = records.leaf(slot, kind, names)
                if slot.role == REFERENCE:
                    key = next(reversed(child.attributes))
                    child.attributes[key] = self._as_recorded(child.attributes[key], term)
            filled.append((slot.tag, child))
        rest.used.update(carriers if self._kinds.outline else ())
        for key, text, term in rest.attributes(kind, names):
            if key == PIECE:
                element.text = text or ""
            else:
                own = self._text(term, False) if text is None else self._as_recorded(text, term)
                element.attributes[names.attribute_name(key)] = own
        return rest.remaining(), filled

    def _as_recorded(self, text: str, term: str) -> str:
        """Returns a value as it was written, unless it refers to an element that has a new id."""
        if term[0] != "<":
            return text
        own = self._text(term, True)
        return text if iris.id_segment(own) == iris.id_segment(text.strip(iris.XML_SPACE)) else own

    # Messages.

    def _described(self) -> str:
        """Names the innermost element, also while its id has not been read."""
        known = [
            Element(each.name, {"id": text_of(min(own[ID]))} if ID in own else {}, [], "", "", None)
            for each, own in self._open
        ]
        return described(known[-1], next((each for each in known[::-1] if each.id), None))

    def _shown(self, term: str) -> str:
        if term[0] == "_":
            return "a blank node"
        return quoted(
            unquote(text_of(term).removeprefix(self._base)) if term[0] == "<" else text_of(term)
        )

    def _fail_on_two(self, what: str, terms: list[str]) -> NoReturn:
        shown = " and ".join(sorted(map(self._shown, terms))[:2])
        self._fail(f"{what} has {len(terms)} values, {shown}, but XML can hold only one")

    def _fail(self, cause: str) -> NoReturn:
        raise InputError(self._kinds.notices.file, None, f"{self._described()}: {cause}")
