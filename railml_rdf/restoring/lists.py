"""Finds the list that an element belongs in, such as `bufferStops`, and puts it there."""

from collections import Counter
from collections.abc import Callable
from functools import cached_property
from itertools import pairwise

from railml_rdf.elements.element import Element, Name
from railml_rdf.lifting import iris
from railml_rdf.lifting.outline_words import HELD
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.restoring.kinds import ElementKind, ElementKinds


class Lists:
    """Knows the lists of one document, also those that it does not have yet."""

    def __init__(self, kinds: ElementKinds) -> None:
        self._kinds, self._holders = kinds, vocabulary().names("listHolders")

    def __contains__(self, member: object) -> bool:
        return member in self.ways

    @cached_property
    def ways(self) -> dict[Name, list[ElementKind]]:
        """Has the kinds from the root down to each member. The document's own way comes first."""
        root, outline = self._kinds.root, self._kinds.outline
        parents = Counter(tag for entry in outline.values() for tag in entry.tags.values())
        found: dict[Name, list[ElementKind]] = {}
        for only_own in True, False:
            ways, seen = [[root]], {root}
            for way in ways:
                for tag, is_own in (kind := way[-1]).links():
                    if (child := kind.children[tag]) in seen or (only_own and not is_own):
                        continue
                    seen.add(child)
                    has_id = kind.usages[iris.rdf_name(tag)].role == HELD
                    if child.name in self._holders or not (has_id or child.has_attributes):
                        ways.append([*way, child])
                        continue
                    is_member = has_id and (is_own or kind.name not in self._holders)
                    # What also stands in other elements may just have lost its parent.
                    if is_member and parents[tag] <= is_own:
                        found.setdefault(child.name, [*way, child])
        return found

    def add(self, root: Element, same: list[Element], new_id: Callable[[str], str]) -> None:
        """Puts elements of one name into their list, and makes that if the document has none."""
        *way, _ = self.ways[same[0].name]

        def deepest(parent: Element, depth: int) -> tuple[int, Element]:
            names = [kind.name for kind in way[depth + 1 : depth + 2]]
            within = (deepest(c, depth + 1) for c in parent.children if c.name in names)
            return max(within, key=lambda found: found[0], default=(depth, parent))

        depth, parent = deepest(root, 0)
        for outer, kind in pairwise(way[depth:]):
            outer.insert(parent, [made := kind.new()])
            made.attributes |= {"id": new_id(kind.name)} if kind.name in self._holders else {}
            parent = made
        way[-1].insert(parent, same)
