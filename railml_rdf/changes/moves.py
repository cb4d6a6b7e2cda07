"""Reads a changed spot location as a move, by the model of the track."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from railml_rdf.changes import keys, matching, values
from railml_rdf.changes.contents import held_id
from railml_rdf.changes.revision import Revision
from railml_rdf.changes.unchanged import Taken
from railml_rdf.elements.element import Element
from railml_rdf.lifting.iris import XML_SPACE, id_segment
from railml_rdf.network.model import Position
from railml_rdf.network.placing import Placing
from railml_rdf.network.read.elements import show

# To the micrometre, which hides the noise of floating point.
_DIGITS = 6


class Spots:
    """Places the spot locations that one revision's trees still have, when one is asked for."""

    def __init__(self, revision: Revision) -> None:
        self._revision = revision

    def get(self, spot: Element) -> tuple[Position, str | None] | None:
        """Returns where a spot location is, with the id of its net element."""
        return self._placed.get(spot) if spot.name == "spotLocation" else None

    def in_order(self, spots: list[Element]) -> list[Element]:
        """Sorts an element's spot locations as the model does: the micro level first."""
        return sorted(filter(self.get, spots), key=self._ranks.__getitem__)

    @cached_property
    def _ranks(self) -> dict[Element, int]:
        return {spot: number for number, spot in enumerate(self._placed)}

    @cached_property
    def _placed(self) -> dict[Element, tuple[Position, str | None]]:
        trees: dict[int, list[Element]] = defaultdict(list)
        taken: dict[int, Taken] = defaultdict(dict)
        for tree, _, group in self._revision.trees:
            trees[group].append(tree)
        for key, element in self._revision.taken.items():
            taken[self._revision.keys.group(key)][key] = element
        return {
            spot: place
            for group, roots in trees.items()
            for spot, place in self._place(group, roots, taken[group])
        }

    def _place(
        self, group: int, trees: list[Element], taken: Taken
    ) -> Iterator[tuple[Element, tuple[Position, str | None]]]:
        """Builds the model of one group. Of its unchanged net elements, few are needed."""
        revision, placing = self._revision, Placing()
        network = placing.network

        def link(reference: str) -> str:
            possible = revision.keys.of_id(id_segment(reference.strip(XML_SPACE)), group)
            known = (key for key in possible if key in revision.owners or key in taken)
            return revision.keys.iri(next(known, possible[0]))

        def show_taken(key: str) -> None:
            show(replace(taken[key], iri=revision.keys.iri(key)), observers)

        observers = placing.add_input([], "declared", link, lambda _: None).observers()
        for tree in trees:
            show(tree, observers)
        for key in (key for key, element in taken.items() if element.name != "netElement"):
            show_taken(key)
        used = {at.element for located in network.located.values() for at in located.spots}
        used.update(connection.element_b for connection in network.connections)
        for key in {revision.keys.of(iri, group) for iri in used if iri} & taken.keys():
            show_taken(key)
        placing.resolve()
        spots = {e.iri: e for tree in trees for e in tree.walk() if e.name == "spotLocation"}
        for at in (at for located in network.located.values() for at in located.spots):
            if at.node in spots:
                on = at.element and keys.referred_id(revision.keys.of(at.element, group))
                yield spots[at.node], (at, on)


def paired_spots(
    sides: tuple[Spots, Spots], spots: tuple[list[Element], list[Element]]
) -> Iterator[tuple[Element, Element]]:
    """Pairs the spot locations of one element, whose ids an exporter may have given anew."""
    before, after = (side.in_order(listed) for side, listed in zip(sides, spots, strict=True))
    traits = {
        spot: _traits(side, spot)
        for side, listed in zip(sides, (before, after), strict=True)
        for spot in listed
    }
    pairs = matching.by_content(before, after, traits.__getitem__, traits.__getitem__)
    return ((was, now) for was, now in pairs if was and now)


def _traits(side: Spots, spot: Element) -> frozenset[object]:
    """Returns what a spot is matched by. The net element counts most, and then the id."""
    placed = side.get(spot)
    assert placed
    (at, on), id = placed, held_id(spot)
    weighted = [*((n, on) for n in range(4)), *((n, on, id) for n in range(2))]
    return frozenset([*weighted, ("id", id), ("direction", at.direction), (on, _stated(at))])


def movement(
    sides: tuple[Spots, Spots], old: Element, new: Element
) -> tuple[str, str, float | None, float | None, float | None] | None:
    """Returns the net elements, the offsets and the distance, if the spot states another place."""
    if not (old_place := sides[0].get(old)) or not (new_place := sides[1].get(new)):
        return None
    (was, start), (now, end) = old_place, new_place
    if not (start and end):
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
