"""Finds which owners of two revisions are the same element."""

from collections import defaultdict
from collections.abc import Iterator

from railml_rdf.changes import keys, matching
from railml_rdf.changes.contents import Contents, is_copy
from railml_rdf.changes.moves import Spots, paired_spots
from railml_rdf.changes.revision import Owner, Revision
from railml_rdf.elements.element import Element

# The old and the new owners that have one id.
Namesakes = tuple[list[Owner], list[Owner]]
# An old and a new spot location.
SpotPair = tuple[Element, Element]


class Pairing:
    """Pairs elements by their ids, and spot locations by the element that they locate."""

    def __init__(self, old: Revision, new: Revision, spots: tuple[Spots, Spots]) -> None:
        self._old, self._new, self._spots = old, new, spots
        # The spot locations that go by their element. Their pairs are listed under the new owner
        # whose change tells the move.
        self._claimed: set[Element] = set()
        self._spot_pairs: dict[Element, list[SpotPair]] = defaultdict(list)
        self._by_id: dict[str, Namesakes] = defaultdict(lambda: ([], []))
        for side, revision in enumerate((old, new)):
            for key in sorted(revision.owners):
                self._by_id[keys.identity(key)][side].append(revision.owners[key])
        self._renamed: list[tuple[Owner, Owner]] = []
        single = [(*was, *now) for was, now in self._by_id.values() if len(was) == len(now) == 1]
        for was, now in single:
            self._pair_spots(was, now)

    def pairs(self, *, exact: bool) -> Iterator[tuple[Owner | None, Owner | None]]:
        """Yields each owner with its counterpart, or with None if it came or went."""
        yield from self._renamed
        for before, after in self._by_id.values():
            if len(before) == len(after) == 1:
                yield before[0], after[0]
            else:
                yield from _told_apart(before, after, Contents(exact=exact))

    def spots(self, new: Owner, differing: list[SpotPair]) -> list[SpotPair]:
        """Returns the pairs that may have moved, for an owner and the parts that differ in it."""
        free = [pair for pair in differing if self._claimed.isdisjoint(pair)]
        return self._spot_pairs.get(new.element, []) + free

    def _pair_spots(self, old: Owner, new: Owner) -> None:
        """Pairs one element's spot locations. Those with a new id leave their namesakes."""
        before, after = ([c for c in o.element.children if _is_spot(c)] for o in (old, new))
        if not (before and after) or (
            len(before) == len(after) and all(map(is_copy, before, after))
        ):
            return
        self._claimed.update(before, after)
        for pair in paired_spots(self._spots, (before, after)):
            was, now = self._old.owner_within(old, pair[0]), self._new.owner_within(new, pair[1])
            self._spot_pairs[(now if was and now else new).element].append(pair)
            if was and now and keys.identity(was.key) != keys.identity(now.key):
                self._by_id[keys.identity(was.key)][0].remove(was)
                self._by_id[keys.identity(now.key)][1].remove(now)
                self._renamed.append((was, now))


def _is_spot(element: Element) -> bool:
    return element.name == "spotLocation" and bool(element.iri)


def _told_apart(
    before: list[Owner], after: list[Owner], contents: Contents
) -> Iterator[tuple[Owner | None, Owner | None]]:
    """Pairs the elements of a repeated id by what they say, and by their parents."""
    return matching.by_content(
        before,
        after,
        lambda owner: (contents.of_owner(owner.element), owner.position),
        lambda owner: contents.traits(owner.element) | {(owner.element.name, *owner.position)},
    )
