"""Writes what all elements share: their names, places, codes, coordinates and states."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from decimal import Decimal

from lxml import etree

from railml_rdf.reading.crs import find_crs
from railml_rdf.runtime.notices import quoted
from railml_rdf.upgrading.railml2 import tables
from railml_rdf.upgrading.railml2.changes import PiecePart, ValueChange, by_direction
from railml_rdf.upgrading.railml2.drawings import numbers_of
from railml_rdf.upgrading.railml2.layout import ENDLESS, Piece, Placed, Track
from railml_rdf.upgrading.railml2.source import OldElement, decimal
from railml_rdf.upgrading.railml2.target import GML, NewDocument, XmlElement, XmlValue, element

_MOMENT = re.compile(
    r"\d{4}-\d\d-\d\dT[\d:]{8}(\.\d+)?(Z|[+-]((0\d|1[0-3]):[0-5]\d|14:00))?", re.ASCII
)
_STATE_PATHS = ("states", "state"), ("state",), ("propOther", "states", "state")
# With one of these, a state holds only at some times or on a part of its element.
_LIMITS = ("operatingPeriodRef", "startTime", "endTime", "pos", "length")
_WITHOUT_DESIGNATORS = "gradientCurve", "horizontalCurve"

NewState = tuple[XmlValue, str | None, str | None]


def taken(node: OldElement, attributes: tables.AttributeMap) -> dict[str, XmlValue]:
    values = {name: node.take(*how) for name, how in attributes.items()}
    return {name: value for name, value in values.items() if value is not None}


def names_of(node: OldElement) -> Iterator[XmlElement]:
    for each in node, *node.all("additionalName"):
        if name := each.take("name", str):
            each.is_carried = True
            language = each.take("xml:lang", tables.language)
            description = each.take("description", str)
            yield element("name", name=name, description=description, language=language or "und")


def states_of(node: OldElement, extent: tuple[Decimal, Decimal] | None = None) -> list[NewState]:
    """Gives the states that hold for all of an element, which lies within `extent` on its track."""
    found: list[NewState] = []
    for state in (each for path in _STATE_PATHS for each in node.all(*path)):
        start, end = (state.get(f"{side}DateTime") for side in ("start", "end"))
        bounds = {
            bound: pos
            for name, pos in zip(("from", "to"), extent or (ENDLESS, ENDLESS), strict=True)
            for bound in state.all(name)
        }
        if (
            not any(map(state.get, _LIMITS))
            and all(_is_moment(text) for text in (start, end) if text)
            and all(decimal(bound.get("pos")) == pos for bound, pos in bounds.items())
            and (value := _state_value(state))
        ):
            for each in state, *bounds:
                each.is_carried = True
                each.take("pos", str)
            found.append((value, state.take("startDateTime", str), state.take("endDateTime", str)))
    return found


def _state_value(state: OldElement) -> XmlValue:
    """Joins `status` and `disabled`. If they disagree, the one that forbids use is carried."""
    is_disabled = tables.FLAG(state.get("disabled")) == "true"
    if state.get("status") in tables.OUT_OF_USE:
        state.take("disabled", lambda _: is_disabled or None)
        return state.take("status", tables.STATE)
    state.take("disabled", tables.FLAG)
    return "disabled" if is_disabled else state.take("status", tables.STATE)


def _is_moment(text: str) -> bool:
    try:
        datetime.fromisoformat(text.replace("T24:00:00", "T00:00:00"))
    except ValueError:
        return False
    return bool(_MOMENT.fullmatch(text))


class Writer:
    def __init__(self, target: NewDocument) -> None:
        self.target = target
        self.placed: dict[OldElement, Placed] = {}
        # The ids of the elements that have been written, and the positioning system of each track.
        self.written: dict[OldElement, str] = {}
        self.systems: dict[Track, str] = {}
        self.measures: dict[str, list[Decimal]] = defaultdict(list)
        self.states: list[XmlElement] = []
        self._by_id: dict[tuple[str, str | None], OldElement] = {}

    def know(self, nodes: Iterable[OldElement]) -> None:
        for node in nodes:
            self._by_id.setdefault((node.name, node.id), node)

    def known(self, name: str, id: str) -> OldElement | None:
        return self._by_id.get((name, id))

    def referred(self, node: OldElement, attribute: str, name: str) -> OldElement | None:
        """Returns what a reference names. One that leads nowhere is reported, and not carried."""
        found = node.take(attribute, lambda id: self.known(name, id))
        if not found and node.get(attribute):
            cause = f"refers to {quoted(node.get(attribute))}, which is no <{name}>"
            self.target.fault(node, cause)
        node.is_carried |= bool(found) and attribute == "ref"
        return found

    def write(
        self,
        name: str,
        node: OldElement,
        locations: Iterable[XmlElement | None],
        *children: XmlElement | None,
        states: list[NewState] | None = None,
        **attributes: XmlValue,
    ) -> None:
        id = self.written[node] = self.target.id(node)
        designators = () if name in _WITHOUT_DESIGNATORS else self._designators(node)
        common = [*names_of(node), *locations, self._point(node), *designators]
        self.target.add(element(name, *common, *children, id=id, **attributes))
        for value, start, end in states_of(node) if states is None else states:
            state_id = self.target.new_id(f"{id}_state")
            time = validity(start, end)
            state = element("elementState", time, id=state_id, refersToElement=id, value=value)
            self.states.append(state)

    def id_of(self, placed: Placed) -> str:
        self.placed[placed.node] = placed
        return self.target.id(placed.node, f"{placed.track.id}_{placed.node.name}_{placed.pos}")

    def measure_of(self, placed: Placed, name: str = "linearCoordinate") -> XmlElement | None:
        placed.node.take("absPos", decimal)
        return self.measure(placed.track, placed.measure, name)

    def measure(
        self, track: Track, measure: Decimal | None, name: str = "linearCoordinate"
    ) -> XmlElement | None:
        if measure is None:
            return None
        bounds = self.measures[system := self.systems[track]]
        bounds[:] = min(*bounds, measure, measure), max(*bounds, measure, measure)
        return element(name, positioningSystemRef=system, measure=measure)

    def spot(
        self, id: str, placed: Placed, direction: XmlValue, piece: Piece | None = None
    ) -> XmlElement | None:
        if placed.pos is None:
            self.target.fault(placed.node, "has no pos that is a number, so it has no place")
            return None
        piece = piece or placed.track.piece_at(placed.pos)
        return element(
            "spotLocation",
            self.measure_of(placed),
            id=id,
            netElementRef=piece.id,
            applicationDirection=direction,
            pos=placed.pos - piece.begin,
        )

    def spot_of(
        self, placed: Placed, direction: XmlValue = None, piece: Piece | None = None
    ) -> XmlElement | None:
        direction = direction or placed.node.take("dir", tables.DIRECTION)
        return self.spot(self.target.new_id(f"{self.id_of(placed)}_at"), placed, direction, piece)

    def stretch(
        self,
        id: str,
        parts: Iterable[PiecePart],
        direction: XmlValue = "both",
        start: Placed | None = None,
    ) -> XmlElement | None:
        """Returns a linear location. `start` gives the measure at which it begins."""
        covered = [
            element(
                "associatedNetElement",
                self.measure_of(start, "linearCoordinateBegin")
                if start and not number and piece.track is start.track and begin == start.pos
                else None,
                netElementRef=piece.id,
                keepsOrientation="true" if begin <= end else "false",
                posBegin=None if begin == ENDLESS else begin - piece.begin,
                posEnd=None if end == ENDLESS else end - piece.begin,
            )
            for number, (piece, begin, end) in enumerate(parts)
        ]
        if not covered:
            return None
        id = self.target.new_id(f"{id}_along")
        return element("linearLocation", *covered, id=id, applicationDirection=direction)

    def directed(self, changes: list[ValueChange]) -> list[XmlElement | None]:
        """Returns the locations of one section, each for one direction of travel."""
        id = self.id_of(changes[0].in_force[0].placed)
        return [
            self.stretch(id, parts, direction, change.placed)
            for change in changes
            for direction, parts in by_direction(change.parts).items()
        ]

    def _designators(self, node: OldElement) -> Iterator[XmlElement]:
        for each in node.all("designator"):
            if each.get("register") and each.get("entry"):
                each.is_carried = True
                register, entry = each.take("register", str), each.take("entry", str)
                yield element("designator", register=register, entry=entry)
        if code := node.take("code", str):
            yield element("designator", register=tables.REGISTER, entry=code)

    def _point(self, node: OldElement) -> XmlElement | None:
        """Returns a GML point. Both versions give the axes in their reference system's order."""
        coordinate = node.first("geoCoord")
        if not coordinate or not (numbers := numbers_of(coordinate)):
            return None
        if not (crs := find_crs(coordinate.get("epsgCode"))):
            return None
        coordinate.is_carried = True
        del coordinate.left["epsgCode"]
        position = etree.Element(f"{{{GML}}}pos", nsmap={"gml": GML})
        position.text = " ".join(format(number, "f") for number in numbers)
        return element("gmlLocations", element("point", position, srsName=crs.iri))


def validity(start: str | None, end: str | None) -> XmlElement | None:
    if not (start or end):
        return None
    return element("validityTime", element("period", **{"from": start, "to": end}))
