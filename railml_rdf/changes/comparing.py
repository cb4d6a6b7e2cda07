"""Finds the elements that were added, removed or changed."""

from collections.abc import Iterator
from dataclasses import dataclass

from railml_rdf.changes import keys, unchanged
from railml_rdf.changes.contents import Contents, is_copy
from railml_rdf.changes.details import Details
from railml_rdf.changes.inputs import Inputs, Reading
from railml_rdf.changes.model import Change, Detail, Move, label
from railml_rdf.changes.moves import Spots, movement
from railml_rdf.changes.pairing import Pairing, SpotPair
from railml_rdf.changes.revision import Owner, Revision, qualified
from railml_rdf.elements.element import Element, iri_of, local_part
from railml_rdf.rdf.namespaces import split
from railml_rdf.runtime import progress


@dataclass(frozen=True, slots=True)
class Found:
    """A change, with the keys of its element."""

    change: Change
    old: str | None
    new: str | None


class RevisionComparison:
    """Reads two revisions, and lists their changes."""

    def __init__(self, old: Inputs, new: Inputs) -> None:
        self._is_exact = old.is_xml and new.is_xml
        readings = Reading(old), Reading(new)
        unchanged.read_together(*readings, exact=self._is_exact)
        for reading in readings:
            reading.log_warnings()
        progress.report("comparing")
        self.old, self.new = map(Revision, readings)
        for revision, other in (self.old, self.new), (self.new, self.old):
            if not revision.inputs.is_xml:
                revision.adopt_parents(other)
        self._spots = Spots(self.old), Spots(self.new)

    def changes(self) -> list[Found]:
        """Returns removals in the order of the old revision, then the rest in that of the new."""
        pairing = Pairing(self.old, self.new, self._spots)
        pairs = list(pairing.pairs(exact=self._is_exact))
        counterparts = {was: now for was, now in pairs if was and now}
        removed = {was for was, now in pairs if was and not now}
        added = {now for was, now in pairs if now and not was}
        found = [_lone("removed", owner) for owner in removed if owner.around not in removed]
        found += [_lone("added", owner) for owner in added if owner.around not in added]
        departed: set[Element] = set()
        differing: dict[Owner, Details] = {}
        for number, (was, now) in enumerate(counterparts.items()):
            if not is_copy(was.element, now.element):
                progress.report("comparing in detail", number, len(counterparts))
                differing[was] = Details(Contents(exact=self._is_exact), was.element, now.element)
                departed |= differing[was].departed
        # A twin has not changed, but its list may have, as from <balises> to <x:balises>.
        if any(map(unchanged.is_twin, departed)):
            twins = self.old.list_owners(twins=True), self.new.list_owners(twins=True)
            counterparts |= {twin: twins[1][key] for key, twin in twins[0].items()}
        for was, now in counterparts.items():
            listed = list(_of_name(was, now))
            if was.element in departed or was.position != now.position:
                listed += _of_parent(was, now, counterparts)
            listed += self._of_identity(was, now)
            details = differing.get(was)
            if listed := listed + (details.found if details else []):
                spots = pairing.spots(now, details.pairs if details else [])
                found.append(_changed(was, now, listed, list(self._moves(now, spots))))
        return sorted(found, key=_file_order)

    def _of_identity(self, was: Owner, now: Owner) -> Iterator[Detail]:
        lines = was.element.line, now.element.line
        if keys.identity(was.key) != keys.identity(now.key):
            yield Detail("id", was.named[1], now.named[1], *lines)
        elif ("~" in was.key) != ("~" in now.key) and self.new.is_referred_to(now):
            said = ("no" if "~" in owner.key else "yes" for owner in (was, now))
            yield Detail("(target of references)", next(said), next(said), *lines)

    def _moves(self, owner: Owner, pairs: list[SpotPair]) -> Iterator[Move]:
        for was, now in pairs:
            if moved := movement(self._spots, was, now):
                spot = self.new.owner_within(owner, now)
                element, id = ((spot.around or spot) if spot else owner).named
                yield Move(element, id, *moved)


def _of_name(was: Owner, now: Owner) -> Iterator[Detail]:
    old, new = was.element, now.element
    if old.name != new.name:
        is_near = split(iri_of(old.name))[0] == split(iri_of(new.name))[0]
        names = (local_part(each.name) if is_near else qualified(each) for each in (old, new))
        yield Detail("(element)", next(names), next(names), old.line, new.line)


def _of_parent(was: Owner, now: Owner, counterparts: dict[Owner, Owner]) -> Iterator[Detail]:
    lines = was.element.line, now.element.line
    root = was.around if was.around and "/" in was.around.key else None
    if was.parent != now.parent:
        yield Detail("(parent)", was.parent, now.parent, *lines)
    elif root and counterparts.get(root, now.around) is not now.around:
        yield Detail("(document)", was.file, now.file, *lines)


def _lone(kind: str, owner: Owner) -> Found:
    named, place = owner.named, owner.place
    message = f"{label(*named)} {kind}"
    if kind == "added":
        return Found(Change(kind, *named, message, None, None, *place), None, owner.key)
    return Found(Change(kind, *named, message, *place, None, None), owner.key, None)


def _changed(old: Owner, new: Owner, details: list[Detail], moves: list[Move]) -> Found:
    message = "; ".join(map(str, moves)) or f"{label(*new.named)} changed"
    details.sort(key=lambda each: (each.new_line or each.old_line or 0, each.property))
    change = Change(
        "changed", *new.named, message, *old.place, *new.place, tuple(details), tuple(moves)
    )
    return Found(change, old.key, new.key)


def _file_order(found: Found) -> tuple[bool, str, int, str]:
    change = found.change
    file, line = change.new_file or change.old_file, change.new_line or change.old_line
    return found.new is not None, file or "", line or 0, found.new or found.old or ""
