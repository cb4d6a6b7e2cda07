"""Gives the net elements, their coordinates and the positioning systems the form of railML 3.3."""

import re
from collections import defaultdict

from railml_rdf.elements.element import Element, key_of
from railml_rdf.network.model.scales import FRACTION, metres_in
from railml_rdf.network.read.survey import number
from railml_rdf.upgrading.railml3.draft import UNKNOWN, Draft

_SYSTEM, _ASSOCIATED = "positioningSystemRef", "associatedPositioningSystem"
_COORDINATES = "linearCoordinate", "geometricCoordinate"
_ORDERED, _UNORDERED = "elementCollectionOrdered", "elementCollectionUnordered"
_UNITS = {metres_in("metres"): "metres", metres_in("miles"): "miles"}


def name_units(draft: Draft) -> None:
    """The measures stay as they are, so any other unit goes under `other:`."""
    for system in draft.all("linearPositioningSystem"):
        if (old := system.attributes.get("units")) is not None:
            word = re.sub(r"[\W_]", "", old.removeprefix("other:"))
            new = _UNITS.get(metres_in(old)) or (f"other:{word}" if word[1:] else UNKNOWN)
            system.attributes["units"] = new
            if new == UNKNOWN != old:
                draft.filled_in(system, f"{system.name}/@units", f"{new}, since it names none")
            elif new != old:
                draft.changed(f"linearPositioningSystem/@units became {new}")


def number_anchors(draft: Draft) -> None:
    """Numbers them by their measures, which is the only order that railML 3.2 gives them."""

    def measure(anchor: Element) -> float:
        return number(anchor.attributes.get("measure")) or 0

    for system in draft.all("linearPositioningSystem"):
        stated = draft.children(system, "anchor")
        anchors = sorted(stated, key=measure)
        for rank, anchor in enumerate(anchors, 1):
            anchor.attributes.setdefault("sequenceNumber", str(rank))
            if anchor is stated[rank - 1]:
                draft.changed("anchor got a sequenceNumber")
            else:
                words = "by its measure, though the file has another order"
                draft.filled_in(anchor, "anchor/@sequenceNumber", words)
        for last in anchors[-1:]:
            rest = (number(system.attributes.get("endMeasure")) or 0) - measure(last)
            if rest > 0 and last.attributes.keys().isdisjoint(["measureToNext", "distanceToNext"]):
                last.attributes["distanceToNext"] = f"{rest:.12g}"
                draft.filled_in(last, "anchor/@distanceToNext", "the distance to the endMeasure")


def join_collections(draft: Draft) -> None:
    for element in draft.all("netElement"):
        ordered = draft.children(element, _ORDERED)
        ordered.sort(key=lambda each: number(each.attributes.get("sequence")) or 0)
        first, *others = [*draft.children(element, _UNORDERED), *ordered] or [element]
        for other in others:
            for part in draft.children(other):
                draft.move(part, first)
            draft.leave_out(other, f"its parts have joined those of an {first.name}")
        for rank, part in enumerate(draft.children(first, "elementPart") if ordered else (), 1):
            if first.name == _ORDERED:
                part.attributes.setdefault("sequence", str(rank))
                draft.changed("elementPart got a sequence")


def split_coordinates(draft: Draft) -> None:
    """Makes one associatedPositioningSystem for each system, with one coordinate at each point."""
    points = draft.all("intrinsicCoordinate")
    bare = {key_of(each.naming_id) for each in points if not draft.children(each, *_COORDINATES)}
    wanted = {draft.target(*each) for each in draft.references_to(bare)} if bare else set()
    fractions = _FractionSystem(draft)
    for element in draft.all("netElement"):
        lists = draft.children(element, _ASSOCIATED)
        own = [point for each in lists for point in draft.children(each, "intrinsicCoordinate")]
        usable = [point for point in own if _is_on_element(point)]
        if lists and not usable:
            usable = [
                draft.add(lists[0], "intrinsicCoordinate", f"{lists[0].id}_0", intrinsicCoord="0")
            ]
        has_coordinates = any(draft.children(point, *_COORDINATES) for point in usable)
        for point in dict.fromkeys(own + usable):
            if draft.children(point, *_COORDINATES):
                continue
            if point in wanted or not has_coordinates:
                fractions.give_coordinate(point)
            else:
                draft.leave_out(point, "it has no coordinate, which railML 3.3 demands")
        for each in lists:
            _split(draft, each)


def _is_on_element(point: Element) -> bool:
    fraction = number(point.attributes.get("intrinsicCoord"))
    return fraction is not None and 0 <= fraction <= 1


def _split(draft: Draft, associated: Element) -> None:
    by_system: dict[str, list[tuple[Element, Element]]] = defaultdict(list)
    stated = associated.attributes.get(_SYSTEM, "")
    for point in draft.children(associated, "intrinsicCoordinate"):
        for coordinate in draft.children(point, *_COORDINATES):
            by_system[coordinate.attributes.pop(_SYSTEM, stated)].append((point, coordinate))
    if not by_system:
        draft.leave_out(associated, "none of its points has a coordinate")
    seen: set[Element] = set()
    for rank, (system, pairs) in enumerate(by_system.items()):
        own = associated
        if rank:
            own = draft.add(draft.parent(own), _ASSOCIATED, f"{associated.naming_id}_{system}")
            for validity in draft.children(associated, "isValid"):
                draft.copy(validity, own, system)
            draft.changed(f"{_ASSOCIATED} was split by system")
        if system:
            own.attributes[_SYSTEM] = system
        for point, coordinate in pairs:
            if point in seen:
                twin = draft.add(own, point.name, f"{point.naming_id}_{system}")
                twin.attributes["intrinsicCoord"] = point.attributes.get("intrinsicCoord", "")
                twin.line = point.line
                draft.move(coordinate, twin)
            else:
                seen.add(point)
                draft.move(point, own)
            draft.changed(f"{_SYSTEM} in an intrinsicCoordinate moved to the {_ASSOCIATED}")


class _FractionSystem:
    """A system whose measure only repeats the intrinsicCoord, for points that must stay."""

    def __init__(self, draft: Draft) -> None:
        self._draft, self._id = draft, ""

    def give_coordinate(self, point: Element) -> None:
        draft, fraction = self._draft, point.attributes.get("intrinsicCoord", "")
        self._id = self._id or self._add()
        draft.add(point, "linearCoordinate", measure=fraction, positioningSystemRef=self._id)
        system = f'a new positioning system "{self._id}"'
        words = f"it needs a coordinate, so it repeats its intrinsicCoord in {system}"
        draft.filled_in(point, "intrinsicCoordinate/linearCoordinate", words)

    def _add(self) -> str:
        draft = self._draft
        system = draft.add(
            draft.holder(draft.root, "common", "positioning", "linearPositioningSystems"),
            "linearPositioningSystem",
            "fraction",
            linearReferencingMethod="interpolation",
            startMeasure="0",
            endMeasure="1",
            units=FRACTION,
        )
        draft.add(system, "name", name="Fraction of each net element", language="en")
        draft.add(system, "isValid")
        return system.naming_id
