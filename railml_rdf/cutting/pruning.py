"""Takes out of the element trees all that does not belong to a part.

A *member* is an element that stands in a list, such as a buffer stop or a route. It is
*placed* if it is on the track, or refers to something that is. A placed member stays if it lies in
the part, or refers to what does. Any other stays if something that stays refers to it.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from heapq import heappop, heappush

from railml_rdf.cutting.region import Region
from railml_rdf.elements.element import Element, Name, is_reference, key_of
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.runtime.notices import printable

# What an element inherits from comes along, wherever it lies. What only lists others brings none.
_INHERITING = ("basedOnTemplate", "belongsToParent", "belongsToBaliseGroup")
_LISTING = ("networkResource", "refersToElement")
_NOT_OF_THE_TRACK = ("timetable", "rollingstock")
_STRETCHES, _SHAPES = ("linearLocation", "areaLocation"), ("gmlLocations", "gmlLocation")


class Pruning:
    """Prunes the documents that share one base."""

    def __init__(self, roots: list[Element], base: str, region: Region) -> None:
        self._base, self._verdicts, self._leaving = base, region.verdicts, region.leaving
        self._names = cache(vocabulary().names)
        self.members: list[Element] = []
        # The members of a timetable and of rolling stock, which stay only if they are referred to.
        self._passive: set[Element] = set()
        # The member that has each id, and the members within each element that only holds lists.
        self._owners: dict[str, Element] = {}
        self._within: dict[Element, list[Element]] = {}
        self._holders: dict[str, Element] = {}
        for root in roots:
            self._index(root)
        self._targets = {member: self._targets_of(member) for member in self.members}
        on_track = (member for member in self.members if member.iri in self._verdicts)
        self._placed = self._referring(on_track, self.members, lambda *_: True)
        self._always = {
            member
            for member in self.members
            if member.iri in region.file_states
            or (member.name == "network" and member not in self._placed)
        }
        self._gone: set[str] = set()
        # The attributes and children that each element has lost, and those with a shorter stretch.
        self._losses: dict[Element, list[str]] = defaultdict(list)
        self._clipped: set[Element] = set()
        # The members that have something in the part, of which some cannot stay.
        self.touched = self._spread(self.members)
        self.kept = set(self.touched)
        self._prune_members()
        self.roots = [root for root in roots if self._keeps_list(root)]
        staying = [element for root in self.roots for element in root.walk()]
        self.clipped = len(self._clipped.intersection(staying))
        self.losses = Counter(
            printable(f"{what} in <{element.xml_name}>")
            for element in staying
            for what in self._losses.get(element, ())
        )

    # Which members stay.

    def _index(self, holder: Element) -> list[Element]:
        members = self._within[holder] = []
        for child in holder.children:
            if not self._is_member(child, holder):
                members += (within := self._index(child))
                self._holders.setdefault(self._key(child), child)
                self._passive.update(within if child.name in _NOT_OF_THE_TRACK else ())
            else:
                members.append(child)
                self.members.append(child)
                for key in filter(None, map(self._key, child.walk())):
                    self._owners.setdefault(key, child)
        return members

    def _is_member(self, element: Element, parent: Element) -> bool:
        """Tells a member from a list. In railML 3.1, the interlocking's members may lack ids."""
        if element.name in self._names("listHolders"):
            return False
        is_in_list = parent.name.startswith(element.name.removesuffix("IL")[:-1])
        refers = any("ref" in child.attributes for child in element.children)
        return bool(self._key(element)) or is_in_list or refers

    def _key(self, element: Element) -> str:
        """Returns an element's id as its IRI has it, or nothing."""
        step = element.iri.removeprefix(self._base)
        own = element.attributes.get("id")
        if own is None or own == step or "~" in step or element.name == "external":
            return step if "/" not in step and ":" in element.iri else ""
        return key_of(own)

    def _targets_of(self, member: Element) -> list[tuple[Name, Element]]:
        return [
            (element.name if name == "ref" else name, target)
            for element in member.walk()
            for name, key in _references(element)
            if (target := self._owners.get(key)) and target is not member
        ]

    def _referrers(self, among: Iterable[Element]) -> dict[Element, list[Element]]:
        found = defaultdict(list)
        for member in among:
            for _, target in self._targets[member]:
                found[target].append(member)
        return found

    def _referring(
        self,
        starts: Iterable[Element],
        among: Iterable[Element],
        follows: Callable[[Element, Element], bool],
    ) -> set[Element]:
        """Returns the starts and the members that refer to them, also by way of others."""
        referring = self._referrers(among)
        found = set(pending := list(starts))
        for target in pending:
            for member in referring.pop(target, ()):
                if member not in found and follows(member, target):
                    found.add(member)
                    pending.append(member)
        return found

    def _spread(self, among: Iterable[Element]) -> set[Element]:
        def belongs(member: Element, target: Element) -> bool:
            # A signal box does not bring its neighbours, or they would bring theirs.
            is_other = member.name != target.name and member not in self._passive
            return is_other and member.iri not in self._verdicts

        candidates = set(among)
        inside = (member for member in candidates if self._verdicts.get(member.iri))
        found = self._referring(inside, candidates, belongs) | (self._always & candidates)
        for member in (pending := list(found)):
            for name, target in self._targets[member]:
                is_needed = name in _INHERITING or not (target in self._placed or name in _LISTING)
                if is_needed and target in candidates and target not in found:
                    found.add(target)
                    pending.append(target)
        return found

    def _prune_members(self) -> None:
        """Prunes until nothing changes, since each loss may take away what another needs."""
        while True:
            before = len(self.kept), len(self._gone)
            self._drop_fallen()
            self._targets = {member: self._targets_of(member) for member in self.kept}
            self.kept = self._spread(self.kept)
            if (len(self.kept), len(self._gone)) == before:
                return

    def _drop_fallen(self) -> None:
        """Drops the members that cannot stand. Those with the most references are asked last."""
        referrers, waiting = self._referrers(self.kept), set(self.kept)
        turns = {m: (len(self._targets[m]), m.iri, id(m), m) for m in self.kept}
        queue = sorted(turns.values())
        while queue:
            waiting.remove(member := heappop(queue)[-1])
            if member.iri in self._leaving or not self._stands(member):
                self.kept.remove(member)
                for other in self.kept.intersection(referrers[member]) - waiting:
                    waiting.add(other)
                    heappush(queue, turns[other])

    # What stays within them.

    def _is_gone(self, key: str) -> bool:
        """Says whether an id is left out. One that the whole did not have is not."""
        if owner := self._owners.get(key):
            return owner not in self.kept or key in self._gone
        members = self._within[self._holders[key]] if key and key in self._holders else []
        return bool(members) and self.kept.isdisjoint(members)

    def _stands(self, element: Element) -> bool:
        """Takes out what refers to the outside, and says whether the element can do without it."""
        for name in [name for name, key in _references(element) if self._is_gone(key)]:
            if name not in self._names("optionalReferences"):
                return False
            del element.attributes[name]
            self._losses[element].append(name)
        size = _stretch_size(element)
        lost = {child for child in element.children if not self._stands(child)}
        if 0 < _stretch_size(element, but=lost) < size:
            self._clipped.add(element)
            # Its line on the map would be that of the whole, and be lent to what is left.
            lost.update(filter(_is_line, element.children))
        if not lost:
            return True
        if any(child.name in self._names("jointChildren") for child in lost):
            lost.update(c for c in element.children if c.name in self._names("jointChildren"))
        element.children = [child for child in element.children if child not in lost]
        self._gone.update(self._key(each) for child in lost for each in child.walk())
        self._losses[element] += (f"<{child.xml_name}>" for child in lost)
        names = {child.name for child in lost}
        lacking = names - {child.name for child in element.children}
        if names & self._names("definingChildren") or lacking & self._names("neededChildren"):
            return False
        return bool(element.children or element.attributes)

    def _keeps_list(self, holder: Element) -> bool:
        """Takes the members that go out of a list, and says whether it has any left."""
        if holder not in self._within:
            return holder in self.kept
        if not self._within[holder]:  # As `metadata`.
            return self._stands(holder)
        holder.children = [child for child in holder.children if self._keeps_list(child)]
        return not self.kept.isdisjoint(self._within[holder])


def _is_line(element: Element) -> bool:
    return element.name in _SHAPES and any(each.xml_name != "point" for each in element.children)


def _stretch_size(element: Element, but: Iterable[Element] = ()) -> int:
    stretches = (c for c in element.children if c.name in _STRETCHES and c not in but)
    return sum(len(stretch.children) for stretch in stretches)


def _references(element: Element) -> Iterator[tuple[Name, str]]:
    for name, text in element.attributes.items():
        if is_reference(element.name, name):
            yield name, key_of(text)
