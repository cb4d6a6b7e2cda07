"""Puts the children of a restored element in their order."""

from collections import defaultdict, deque
from typing import Any
from urllib.parse import unquote

from railml_rdf.elements.element import Element
from railml_rdf.lifting import iris
from railml_rdf.lifting.outline_words import natural
from railml_rdf.rdf.triples import text_of
from railml_rdf.restoring.kinds import ElementKind
from railml_rdf.restoring.records import Filled


class Siblings:
    """Sorts children by their parent's record, or else by their name, id and number."""

    def __init__(self, base: str) -> None:
        self._base = base
        # Each `lift:index` that is not the end of its node's IRI.
        self._indexes: dict[str, str] = {}
        # The id that a reference had when its order was found to be natural, if it may differ now.
        self._targets: dict[Element, str] = {}

    def note_target(self, leaf: Element, term: str) -> None:
        step = term[1:-1].removeprefix(self._base)
        if self._base and term.startswith(f"<{self._base}") and not iris.bare_uuid(step):
            self._targets[leaf] = unquote(step)

    def note_index(self, node: str, term: str) -> None:
        if (index := text_of(term)) != node[node.rfind("/") + 1 :]:
            self._indexes[node] = index

    def arrange(
        self,
        parent: Element,
        kind: ElementKind,
        groups: dict[str, list[Element]],
        slots: Filled | None,
    ) -> None:
        """Gives a parent its children. `groups` has those that its record does not name, by tag."""
        for same in groups.values():
            if len(same) > 1:
                same.sort(key=self.key)
        if slots:
            parent.children = _filled(slots, groups)
            for tag in sorted(groups):
                kind.insert(parent, groups[tag])
        elif len(groups) == 1:
            (parent.children,) = groups.values()
        else:
            for tag in kind.child_order(frozenset(groups)):
                parent.children += groups[tag]

    def key(self, child: Element) -> tuple[int, list[Any], str]:
        """Sorts those with an id or a value first, then numbered ones, then other blank nodes."""
        step = child.iri.removeprefix(self._base)
        if not step:
            said = child.attributes.values()
            return (
                0,
                natural(self._targets.get(child) or child.text or next(reversed(said), "")),
                " ".join(said),
            )
        is_blank = ":" not in child.iri
        if child.iri in self._indexes or "/" in step:
            number = self._indexes.get(child.iri) or step[step.rfind("/") + 1 :]
            return 1, natural(number), _content(child) if is_blank else step
        if not is_blank:
            return 0, natural(step), ""
        return (0 if child.id else 2), natural(child.id or ""), _content(child)


def _filled(slots: Filled, groups: dict[str, list[Element]]) -> list[Element]:
    """Returns the recorded children, and takes the new ones of the same names out of `groups`.

    A new one takes the place of one that is gone, as when a value was changed, or else goes last.
    """
    new: dict[str, deque[Element]] = defaultdict(deque)
    last = {tag: number for number, (tag, _) in enumerate(slots)}
    new.update((tag, deque(groups.pop(tag))) for tag in last if tag in groups)
    children = []
    for number, (tag, child) in enumerate(slots):
        if child or new[tag]:
            children.append(child or new[tag].popleft())
        if number == last[tag]:
            children += new[tag]
    return children


def _content(element: Element) -> str:
    within = [_content(child) for child in element.children]
    return (
        f"{element.name} {sorted(element.attributes.items())} {element.text!r} ({' '.join(within)})"
    )
