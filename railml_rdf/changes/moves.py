"""Reads a changed spot location as a move, by the model of the track."""

from collections.abc import Iterator
from functools import cached_property

from railml_rdf.changes import keys, matching, values
from railml_rdf.changes.revision import Revision
from railml_rdf.changes.trees import Node
from railml_rdf.network.model import LocatedElement, Position

# To the micrometre, which hides the noise of floating point.
_DIGITS = 6


class Spots:
    """The spot locations of one revision."""

    def __init__(self, revision: Revision) -> None:
        self._revision = revision

    def get(self, key: str) -> Position | None:
        revision = self._revision
        return self._by_node.get((revision.space(key).group, revision.iri(key))) if key else None

    def net_element(self, key: str) -> str | None:
        """The id of the one that a spot location is on."""
        at, revision = self.get(key), self._revision
        if not at or not at.element:
            return None
        return keys.referred_id(revision.key(at.element, revision.space(key).group))

    def of(self, owner: str) -> list[str]:
        """The keys of an element's own spot locations."""
        revision = self._revision
        group = revision.space(owner).group
        network = revision.groups[group][0].network
        thing = network.located.get(revision.iri(owner)) if network else None
        return [revision.key(spot.node, group) for spot in thing.spots] if thing else []

    def located_by(self, owners: list[str]) -> set[str]:
        """The identities of the elements among these, and of those with a spot location here."""
        revision, nodes = self._revision, set(map(self._revision.iri, owners))
        return {
            keys.identity(revision.key(thing.node, number))
            for number, thing in self._things()
            if thing.spots and (thing.node in nodes or any(at.node in nodes for at in thing.spots))
        }

    def _things(self) -> Iterator[tuple[int, LocatedElement]]:
        for number, group in enumerate(self._revision.groups):
            if network := group[0].network:
                yield from ((number, thing) for thing in network.located.values())

    @cached_property
    def _by_node(self) -> dict[tuple[int, str], Position]:
        return {
            (number, spot.node): spot for number, thing in self._things() for spot in thing.spots
        }


def paired(
    old: Spots, new: Spots, before: list[str], after: list[str]
) -> Iterator[tuple[str, str]]:
    """Pairs the spot locations of one element, whose ids an exporter may have given anew."""
    stand_ins = (
        [_stand_in(side, key) for key in own] for side, own in ((old, before), (new, after))
    )
    return ((was.key, now.key) for was, now in matching.by_content(*stand_ins) if was and now)


def _stand_in(spots: Spots, key: str) -> Node:
    """For matching, in which the net element counts most, and then the id."""
    at, element = spots.get(key), spots.net_element(key)
    assert at
    own_id = keys.identity(key) if key == keys.owner_of(key) else None
    traits: list[object] = [(n, element) for n in range(4)]
    traits += [(n, element, own_id) for n in range(2)]
    traits += [("id", own_id), ("direction", at.direction), (element, _stated(at))]
    children = [Node("", None, content=hash(trait)) for trait in traits]
    return Node("", None, key=key, children=children, content=hash(tuple(traits)))


def movement(
    old: Spots, new: Spots, old_key: str, new_key: str
) -> tuple[str, str, float | None, float | None, float | None] | None:
    """The net elements, the offsets and the distance, if the spot now states another place."""
    was, now = old.get(old_key), new.get(new_key)
    start, end = old.net_element(old_key), new.net_element(new_key)
    if not (was and now and start and end):
        return None
    before, after = (None if at.offset is None else round(at.offset, _DIGITS) for at in (was, now))
    if start != end:
        return start, end, before, after, None
    if _stated(was) == _stated(now):  # A net element that got longer has moved nothing.
        return None
    if before is not None and after is not None:
        distance = round(abs(after - before), _DIGITS)
        return (start, end, before, after, distance) if distance else None
    is_known = was.fraction is not None and now.fraction is not None
    return (start, end, before, after, None) if is_known and was.fraction != now.fraction else None


def _stated(at: Position) -> tuple[object, ...]:
    return at.pos, values.number(at.intrinsic or ""), at.measure and at.measure[2]
