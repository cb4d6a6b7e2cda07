"""Holds a document while it is being upgraded, and makes each edit to it."""

from collections import defaultdict
from collections.abc import Container, Iterator
from functools import cache

from railml_rdf.elements.element import (
    COMMENTS_AT_END,
    COMMENTS_BEFORE,
    TAG,
    TYPE_IRI,
    XSI_TYPE,
    Element,
    Name,
    is_reference,
    key_of,
)
from railml_rdf.lifting.outline_words import HELD, REFERENCE, usual_outline
from railml_rdf.lifting.precedence import Precedence
from railml_rdf.rdf.namespaces import GML, LIFT, RAIL
from railml_rdf.rdf.version_changes import child_orders
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.reading.events import SEPARATOR, split_tag
from railml_rdf.runtime.notices import printable
from railml_rdf.upgrading.ids import IdMaker
from railml_rdf.upgrading.railml3.account import UpgradeAccount

UNKNOWN = "other:unknown"
_NOT_EXAMINED = ("timetable", "rollingstock")
_COMMENTS = COMMENTS_BEFORE, COMMENTS_AT_END


class Draft:
    """Finds elements by name and by id. Timetables, rolling stock and extensions stay as they are.

    An element that is taken out stays in its parent's `children` until `settle`, so that a long
    list is gone through only once. Until then, ask `children`.
    """

    def __init__(self, root: Element, version: str) -> None:
        self.root, self.version = root, version
        self.account = UpgradeAccount()
        self.by_id: dict[str, Element] = {}
        # The ids that have been left out, and to which references may still lead.
        self.gone: set[str] = set()
        # The parent of each element, by the element's name.
        self._parents: dict[Name, dict[Element, Element]] = defaultdict(dict)
        self._thinned: set[Element] = set()
        self._unsorted: set[Element] = set()
        self._holders: dict[tuple[Element, Name], Element] = {}
        self.new_id = IdMaker(self.by_id).make
        self._made = 0
        self._index(root, root)

    # Looking up.

    def all(self, *names: Name) -> Iterator[Element]:
        """Yields the elements with these names, but none that is taken out or renamed meanwhile."""
        for name in names:
            named = self._parents[name]
            yield from (element for element in list(named) if element in named)

    def has(self, element: Element) -> bool:
        return element in self._parents[element.name]

    def holds(self, parent: Element, child: Element) -> bool:
        return self._parents[child.name].get(child) is parent

    def parent(self, element: Element) -> Element:
        return self._parents[element.name][element]

    def children(self, parent: Element, *names: Name) -> list[Element]:
        """Returns the children with these names, or else all of them."""
        found = [child for child in parent.children if not names or child.name in names]
        if parent not in self._thinned:
            return found
        return [child for child in found if self.holds(parent, child)]

    def child(self, parent: Element, name: Name) -> Element | None:
        return next(iter(self.children(parent, name)), None)

    def target(self, element: Element, attribute: Name = "ref") -> Element | None:
        found = self.by_id.get(key_of(element.attributes.get(attribute, "")))
        return found if found and self.has(found) else None

    def references_to(self, keys: Container[str]) -> list[tuple[Element, Name]]:
        return [
            (element, attribute)
            for name, named in self._parents.items()
            for element in named
            for attribute, text in element.attributes.items()
            if is_reference(name, attribute) and key_of(text) in keys
        ]

    # Editing.

    def give_id(self, element: Element, wanted: str) -> str:
        id = self.new_id(wanted)
        element.attributes.pop("id", None)
        element.attributes = {"id": id, **element.attributes}
        self.by_id[id] = element
        return id

    def id_of(self, element: Element) -> str:
        """Returns the id by which to refer to an element, and makes one if it has none."""
        return element.naming_id or self.give_id(element, element.name)

    def add(self, parent: Element, name: Name, /, id: str = "", **attributes: str) -> Element:
        """Makes a child, which `settle` puts in its place. `id` is the id that is wanted."""
        self._made += 1
        element = Element(name, attributes, [], "", f"new/{self._made}", parent.line)
        if id:
            self.give_id(element, id)
        self._attach(element, parent)
        return element

    def holder(self, parent: Element, *path: Name) -> Element:
        """Returns the element at a path, and makes what is missing on the way."""
        for name in path:
            id = name if name in vocabulary().names("listHolders") else ""
            known = self._holders.get(key := (parent, name))
            if not (known and self.holds(parent, known)):
                known = self._holders[key] = self.child(parent, name) or self.add(parent, name, id)
            parent = known
        return parent

    def list_beside(self, element: Element, name: Name) -> Element:
        """Returns a list next to the element's own. Some exports put elements in none."""
        around = self.parent(element)
        return self.holder(
            self.parent(around) if around.name == f"{element.name}s" else around, name
        )

    def copy(self, element: Element, parent: Element, suffix: str) -> Element:
        """Adds a copy to a parent. Its ids are made from the old ones and the suffix."""
        made = self.add(parent, element.name)
        made.attributes = {k: v for k, v in element.attributes.items() if k not in _COMMENTS}
        made.text, made.line = element.text, element.line
        if element.naming_id:
            self.give_id(made, f"{element.naming_id}_{suffix}")
        for child in self.children(element):
            self.copy(child, made, suffix)
        if element not in self._unsorted:
            self._unsorted.discard(made)
        return made

    def move(self, element: Element, parent: Element) -> None:
        if (before := self.parent(element)) is not parent:
            self._thinned.add(before)
            self._attach(element, parent)

    def rename(self, element: Element, name: Name, *, keeps_type: bool = True) -> None:
        """Gives an element a new name. An extension's xsi:type stays only with `keeps_type`."""
        if stated := element.attributes.get(TYPE_IRI):
            is_own = stated.startswith(RAIL)
            if not is_own and not keeps_type:
                self.left_out(element, f"{element.name}/@xsi:type", f"it is no type of a {name}")
            if is_own or not keeps_type:
                del element.attributes[TYPE_IRI], element.attributes[XSI_TYPE]
        self._parents[name][element] = self._parents[element.name].pop(element)
        element.name = name

    def remove(self, element: Element) -> None:
        """Takes out an element whose content is elsewhere now, or which said nothing."""
        for child in self.children(element):
            self.remove(child)
        if element.naming_id:
            self.drop_id(element)
        for note in element.attributes.keys() & _COMMENTS:
            self.left_out(element, "a comment", "its element is gone")
            del element.attributes[note]
        if parent := self._parents[element.name].pop(element, None):
            self._thinned.add(parent)

    def drop_id(self, element: Element) -> None:
        if self.by_id.get(key := key_of(element.naming_id)) is element:
            self.gone.add(key)

    def sort(self, parent: Element) -> None:
        self._unsorted.add(parent)

    def settle(self) -> None:
        """Makes each element's `children` true again, in the order of the version."""
        for parent in self._thinned:
            parent.children = list(dict.fromkeys(self.children(parent)))
        for parent in self._unsorted:
            ranks = child_ranks(self.version, parent.name)
            parent.children.sort(key=lambda c: ranks.get(c.name.removeprefix(GML), len(ranks)))
        self._thinned.clear()
        self._unsorted.clear()

    # Keeping account.

    def changed(self, words: str) -> None:
        self.account.changed[words] += 1

    def filled_in(self, element: Element, name: str, words: str) -> None:
        self.account.filled_in[f"{name}: {words}"].append(element.line or 0)

    def left_out(self, element: Element, name: str, cause: str) -> None:
        self.account.left_out[f"{name}: {cause}"].append(element.line or 0)

    def leave_out(self, element: Element, cause: str, attribute: Name | None = None) -> None:
        """Takes out an element or one attribute, and lists that."""
        if attribute:
            self.left_out(element, f"{element.xml_name}/@{attribute}", cause)
            del element.attributes[attribute]
        else:
            self.left_out(element, element.name, cause)
            self.remove(element)

    def _attach(self, element: Element, parent: Element) -> None:
        self._parents[element.name][element] = parent
        parent.children.append(element)
        self._unsorted.add(parent)

    def _index(self, element: Element, parent: Element) -> None:
        name, attributes = element.name, element.attributes
        self._parents[name][element] = parent
        if name in _NOT_EXAMINED or name == "metadata" or (":" in name and GML not in name):
            self._pass_over(element)
            return
        if "id" in attributes and element.naming_id:
            self.by_id.setdefault(key_of(element.naming_id), element)
        if ":" in "".join(attributes) and element is not self.root:
            for key in attributes:
                if SEPARATOR in key and not key.startswith((LIFT, "http://www.w3.org/")):
                    self._not_examined(f"the extension {split_tag(key)[0]}", element)
        for child in element.children:
            self._index(child, element)

    def _pass_over(self, element: Element) -> None:
        for each in element.walk():
            for key, text in each.attributes.items():
                if split_tag(key)[1] == "id":
                    self.by_id.setdefault(key_of(text), each)
        if element.name in _NOT_EXAMINED:
            self._not_examined(element.name, element)
        elif namespace := split_tag(element.attributes.get(TAG, ""))[0]:
            self._not_examined(f"the extension {namespace}", element)

    def _not_examined(self, name: str, element: Element) -> None:
        self.account.not_examined[printable(name)].append(element.line or 0)


@cache
def child_ranks(version: str, parent: Name) -> dict[Name, int]:
    """Numbers the children whose order is known. Any other comes after them."""
    lines = [line.split() for line in (*usual_outline(version), *child_orders(version))]
    own, shared = (
        [[word.rstrip(HELD + REFERENCE) for word in words] for name, *words in lines if name == one]
        for one in (parent, "*")
    )
    order = Precedence(own)
    names = order.sorted({name for line in own for name in line})
    # What all elements start with comes first, unless the element's own order says otherwise.
    order.add(shared[0] + names if set(names).isdisjoint(shared[0]) else shared[0])
    return {name: rank for rank, name in enumerate(order.sorted({*names, *shared[0]}))}
