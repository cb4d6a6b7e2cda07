"""Reads a changed spot location as a move, by the model of the track."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, cached_property
from typing import NamedTuple

from railml_rdf.changes import keys, matching, values
from railml_rdf.changes.contents import held_id
from railml_rdf.changes.revision import Revision
from railml_rdf.changes.unchanged import MEASURING, is_twin
from railml_rdf.elements.element import Element
from railml_rdf.lifting.iris import XML_SPACE, id_segment
from railml_rdf.lifting.observers import Observer
from railml_rdf.network.model import Position
from railml_rdf.network.placing import Placing
from railml_rdf.network.read.elements import show

# To the micrometre, which hides the noise of floating point.
_DIGITS = 6


class PlacedSpot(NamedTuple):
    at: Position
    # The id of its net element, if any, and its place among the spots of its element.
    on: str
    rank: int


class Spots:
    """Places the spot locations that one revision's trees still have, when one is asked for."""

    def __init__(self, revision: Revision) -> None:
        self._revision = revision

    def get(self, spot: Element) -> PlacedSpot | None:
        return self._placed.get(spot) if spot.name == "spotLocation" else None

    def in_order(self, spots: list[Element]) -> list[Element]:
        """Sorts an element's spot locations as the model does: the micro level first."""
        return sorted(filter(self.get, spots), key=lambda spot: self._placed[spot].rank)

    @cached_property
    def _placed(self) -> dict[Element, PlacedSpot]:
        groups: dict[int, list[Element]] = defaultdict(list)
        for tree, _, group in self._revision.trees:
            groups[group].append(tree)
        return dict(spot for group, trees in groups.items() for spot in self._place(group, trees))

    def _place(self, group: int, trees: list[Element]) -> Iterator[tuple[Element, PlacedSpot]]:
        """Builds the model of one group, with only the net elements that its spots stand on."""
        named, placing = self._revision.keys, Placing()
        network, wanted = placing.network, MEASURING | {"spotLocation"}
        by_iri = {e.iri: e for tree in trees for e in tree.walk() if e.name in wanted}

        @cache
        def observers(base: str) -> dict[str, Observer]:
            def link(text: str) -> str:
                return text if text in by_iri else base + id_segment(text.strip(XML_SPACE))

            return placing.add_input([], "declared", link, lambda _: None).observers()

        def base_of(iri: str) -> str:
            return named.base(named.of(iri, group))

        for tree in trees:
            show(tree, observers(base_of(tree.iri)), _can_wait)
        used = {at.element for located in network.located.values() for at in located.spots}
        used.update(connection.element_b for connection in network.connections)
        for iri in by_iri.keys() & (used - network.elements.keys()):
            show(by_iri[iri], observers(base_of(iri)), lambda _: False)
        placing.resolve()
        for located in network.located.values():
            for rank, at in enumerate(located.spots):
                spot = by_iri[at.node]
                # Edited RDF may have a text or a blank node in the place of the reference.
                iri = at.element if at.element and spot.term("netElementRef")[0] == "<" else ""
                yield spot, PlacedSpot(at, keys.referred_id(named.of(iri, group)), rank)


def _can_wait(element: Element) -> bool:
    """Says whether it is a twin that the model needs only if a spot stands on it, or not at all."""
    is_empty = element.name not in MEASURING and not element.children
    return is_twin(element) and (element.name == "netElement" or is_empty)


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
    (at, on, _), id = placed, held_id(spot)
    weighted = [*((n, on) for n in range(4)), *((n, on, id) for n in range(2))]
    return frozenset([*weighted, ("id", id), ("direction", at.direction), (on, _stated(at))])


def movement(
    sides: tuple[Spots, Spots], old: Element, new: Element
) -> tuple[str, str, float | None, float | None, float | None] | None:
    """Returns the net elements, the offsets and the distance, if the spot states another place."""
    if not (old_place := sides[0].get(old)) or not (new_place := sides[1].get(new)):
        return None
    (was, start, _), (now, end, _) = old_place, new_place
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
