"""Writes what the model has worked out as additional triples (mapping rule 13)."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, groupby
from zlib import crc32

from railml_rdf.lifting import literals
from railml_rdf.lifting.syntax import Syntax
from railml_rdf.network.geometry.geography import fits
from railml_rdf.network.geometry.misfits import Misfits
from railml_rdf.network.interlocking.mismatches import Interlocking, direction
from railml_rdf.network.location.coverage import PROPERTIES, Cover, Coverage
from railml_rdf.network.location.measure_checks import SPAN_SLACK
from railml_rdf.network.location.positions import TOLERANCE
from railml_rdf.network.model import ALWAYS, LocatedElement, NetElement, Network, Position
from railml_rdf.network.model.polylines import Shape, length_of
from railml_rdf.network.objects.balises import Spacings
from railml_rdf.network.objects.inheritance import KIND, giver_of, heirs
from railml_rdf.network.objects.states import States
from railml_rdf.network.topology.kilometres import Kilometres
from railml_rdf.network.topology.markers import Markers, open_ends
from railml_rdf.network.topology.walking import onward
from railml_rdf.rdf.namespaces import GEO, LIFT, XSD
from railml_rdf.rdf.vocabulary import vocabulary

# Says which triples a document has been given. A release that adds any raises it, and gives the new
# terms that number as their owl:versionInfo. Version 1 had only lift:hasPlaces to show for itself.
VERSION = 4
GEOMETRY_STEP = "/defaultGeometry"
PLACED = ("bufferStop", "balise", "baliseGroup", "endOfTrack")
# Named, although it is the default: Virtuoso would round the numbers of a bare literal.
_CRS84 = "<http://www.opengis.net/def/crs/OGC/1.3/CRS84>"
_FORMATS = [f"%.{places}f" for places in range(10)]

# The number of an input, a subject in it, and the subject's statements.
Addition = tuple[int, str, list[str]]


def decimal(value: float, places: int = 3) -> str:
    text = _FORMATS[places] % value
    text = text.rstrip("0").rstrip(".") if places else text
    return "0" if text == "-0" else text


def wkt(shape: Shape) -> str:
    """Spells a shape as WKT, with seven places of a degree, which is about a centimetre."""
    if isinstance(shape, tuple):
        return f"POINT({decimal(shape[0], 7)} {decimal(shape[1], 7)})"
    lines = [", ".join([f"{decimal(x, 7)} {decimal(y, 7)}" for x, y in line]) for line in shape]
    if len(lines) == 1:
        return f"LINESTRING({lines[0]})"
    return f"MULTILINESTRING(({'), ('.join(lines)}))"


@lru_cache(maxsize=1024)
def _inheritance_step(properties: frozenset[str]) -> str:
    """Returns an IRI ending that depends only on the properties, so that heirs share a node."""
    return f"/inheritance/{crc32(' '.join(sorted(properties)).encode()):08x}"


def _first_net_element(located: LocatedElement) -> str:
    return (located.spots[0].element if located.spots else None) or ""


class Derived:
    """Spells the derived triples. Reading all `additions` also completes the network's `gaps`.

    With `for_rules`, it leaves out what takes long and no shipped rule reads: the directions, what
    covers an element, kilometres and the shapes on the map.
    """

    def __init__(self, network: Network, syntax: Syntax, *, for_rules: bool = False) -> None:
        self._network, self._is_whole = network, not for_rules
        self._terms = {name: syntax.term(LIFT, name) for name in vocabulary().derived_names}
        self._decimal = syntax.around(XSD + "decimal")
        self._integer = syntax.around(XSD + "integer")
        self._date = syntax.around(XSD + "date")
        self._has_geometry = syntax.term(GEO, "hasDefaultGeometry")
        self._is_geometry = f"{syntax.type_predicate} {syntax.term(GEO, 'Geometry')}"
        self._wkt = (
            f'{syntax.term(GEO, "asWKT")} "{_CRS84} ',
            f'"^^{syntax.term(GEO, "wktLiteral")}',
        )
        self._true = "true".join(syntax.around(XSD + "boolean"))
        # Lengths and fractions repeat, and spelling one takes longer than looking it up.
        self._metres = lru_cache(maxsize=4096)(self._spelt_metres)
        self._text = lru_cache(maxsize=1024)(self._spelt_text)
        self._covers = lru_cache(maxsize=1024)(self._spelt_covers)
        self._absent = defaultdict(list)
        for node, document in sorted(network.absent.items()):
            self._absent[document].append(self._link("lacks", node))

    def of_root(self, document: int, axis_order: str) -> list[str]:
        said = [f"{self._terms['hasPlaces']} {self._true}", self._whole("derivedVersion", VERSION)]
        said += self._absent[document]
        return said if axis_order == "declared" else [*said, self._text("axisOrder", axis_order)]

    def additions(self, roots: list[tuple[int, str]]) -> Iterator[Addition]:
        """Yields the derived statements. `roots` has each root with the number of its input."""
        network, is_whole = self._network, self._is_whole
        misfits = Misfits(network)
        for element in misfits.backwards:
            yield element.document, element.node, [self._fact("isBackwards", True)]
        for relation, metres in misfits.ends_apart():
            yield relation.document, relation.node, [self._metres("gap", metres, 0)]
        for system, metres in network.overlong.items():
            yield network.unit_documents[system], system, [self._metres("meanLength", metres, 0)]
        yield from self._of_states(roots)
        yield from self._of_ends()
        yield from self._of_balises()
        yield from self._of_directions() if is_whole else ()
        yield from self._of_interlocking()
        yield from self._of_inheritance()
        coverage = (is_whole and Coverage(network)) or None
        for element in network.elements.values():
            said = list(self._lengths(element))
            said += self._of_net_element(element, coverage) if is_whole else ()
            yield element.document, element.node, said
            if is_whole and element.course:
                yield self._geometry(element, [element.course.points])
        for joint in network.joints:
            first = joint.relations[0]
            members = [self._link("jointRelation", relation.node) for relation in joint.relations]
            yield first.document, first.node, [self._whole("jointEnds", joint.ends), *members]
        kilometres = Kilometres(network) if is_whole and any(network.units.values()) else None
        # By net element, so that what is worked out for one serves all that stands on it.
        for located in sorted(network.located.values(), key=_first_net_element):
            said = self._of_located(located)
            covers = coverage.of_located(located) if coverage else ()
            said += self._covers(covers)
            if (away := misfits.distance_from_track(located)) is not None:
                said.append(self._metres("distanceFromTrack", away, 0))
            yield located.document, located.node, said
            for stretch in located.stretches:
                if stretch.overrun:
                    overrun = self._metres("overrun", stretch.overrun)
                    yield located.document, stretch.begin.node, [overrun]
            if is_whole and located.shape:
                yield self._geometry(located, located.shape)
            for spot in located.spots:
                said = self._of_kilometre(kilometres, spot, covers) if kilometres else []
                if spot in network.on_connectors:  # An offset would be read as along that.
                    yield located.document, spot.node, said
                    continue
                yield located.document, spot.node, self._of_spot(spot) + said
                if spot.outside and spot.measure:
                    yield located.document, spot.measure[0], self._of_stray_measure(spot)

    def _spelt_metres(self, name: str, value: float, places: int = 3) -> str:
        return f"{self._terms[name]} {decimal(value, places).join(self._decimal)}"

    def _whole(self, name: str, value: int) -> str:
        return f"{self._terms[name]} {str(value).join(self._integer)}"

    def _day(self, name: str, day: int) -> str:
        return f"{self._terms[name]} {str(datetime.date.fromordinal(day)).join(self._date)}"

    def _spelt_text(self, name: str, text: str) -> str:
        return f"{self._terms[name]} {literals.string(text)}"

    def _link(self, name: str, node: str) -> str:
        return f"{self._terms[name]} <{node}>"

    def _geometry(self, owner: NetElement | LocatedElement, shape: Shape) -> Addition:
        said = [self._is_geometry, wkt(shape).join(self._wkt)]
        return owner.document, owner.node + GEOMETRY_STEP, said

    def _of_net_element(self, element: NetElement, coverage: Coverage | None) -> list[str]:
        said = []
        if element.is_micro:
            said.append(self._link("forwards", direction(element, is_forwards=True)))
            said.append(self._link("backwards", direction(element, is_forwards=False)))
            said += self._covers(coverage.of_net_element(element)) if coverage else ()
        if element.course:
            said.append(f"{self._has_geometry} <{element.node}{GEOMETRY_STEP}>")
        return said

    def _of_located(self, located: LocatedElement) -> list[str]:
        said = []
        source = located.source
        is_placed = located.name in PLACED or (located.name == "border" and located.kind)
        if is_placed and source and source.spots:
            said.append(self._link("place", source.spots[0].node))
        if located.kind is not None and (
            located.name in PLACED or giver_of(located.inheritance, KIND)
        ):
            said.append(self._text("kind", located.kind))
        for giver, properties in located.inheritance:
            said.append(self._link("inherits", giver.node + _inheritance_step(properties)))
        if role := self._network.roles.get(located.node):
            said.append(self._text("role", role))
        elif source and source.spots:
            said.append(self._link("standsAt", source.spots[0].node))
        if self._is_whole and source and source.shape:
            said.append(f"{self._has_geometry} <{source.node}{GEOMETRY_STEP}>")
        return said

    def _of_spot(self, spot: Position) -> list[str]:
        said = []
        if spot.offset is not None:
            said.append(self._metres("offset", spot.offset))
        if spot.fraction is not None:
            said.append(self._metres("fraction", spot.fraction, 9))
        if spot.by_intrinsic is not None:
            said.append(self._metres("offsetByIntrinsicCoord", spot.by_intrinsic))
        if spot.by_measure is not None:
            said.append(self._metres("offsetByMeasure", spot.by_measure))
        return said

    def _of_kilometre(
        self, kilometres: Kilometres, spot: Position, covers: tuple[Cover, ...]
    ) -> list[str]:
        found = kilometres.at(spot, covers)
        if not found:
            return []
        lines = [self._link("kilometreOf", line) for line in found[1]]
        return [self._spelt_metres("kilometre", found[0], 6), *lines]

    def _of_stray_measure(self, spot: Position) -> list[str]:
        assert spot.outside and spot.measure
        lowest, highest = spot.outside
        said = [
            self._metres("lowestMeasure", lowest, 6),
            self._metres("highestMeasure", highest, 6),
            self._link("measuredOn", spot.element or ""),
        ]
        _, system, measure = spot.measure
        other = {1.0: ("kilometres", 1000), 1000.0: ("metres", 0.001)}
        unit, factor = other.get(self._network.units.get(system) or 0, ("", 1))
        if unit and lowest <= round(measure * factor, 6) <= highest:
            said.append(self._text("likelyUnit", unit))
        return said

    def _lengths(self, element: NetElement) -> Iterator[str]:
        """Yields the lengths by measures and by geometry, where they add to the stated one."""
        stated, span, course = element.stated_length, element.measure_span, element.course
        if span is not None and (
            stated is None or abs(span - stated) > TOLERANCE + SPAN_SLACK * stated
        ):
            yield self._metres("measureSpan", span)
        if stated and course and course.is_whole:
            drawn = length_of(course.points)
            # Two ends in one place are a ring, whose way round is not drawn.
            if drawn and not fits(drawn, stated):
                yield self._metres("geometryLength", drawn, 1)
                if course.swapped_length is not None:
                    yield self._metres("swappedLength", course.swapped_length, 1)

    def _of_ends(self) -> Iterator[Addition]:
        markers = Markers(self._network)
        for marking in markers.markings:
            said = [
                self._whole("nearestEnd", marking.end),
                self._metres("distanceToEnd", marking.metres),
            ]
            if marking.behind:
                said.append(self._link("relationBehind", marking.behind.node))
            yield marking.marker.document, marking.spot.node, said
        for element, end in markers.bare_ends():
            yield element.document, element.node, [self._whole("bareEnd", end)]
        for element, end in open_ends(self._network, markers.markings):
            yield element.document, element.node, [self._whole("openEnd", end)]

    def _of_states(self, roots: list[tuple[int, str]]) -> Iterator[Addition]:
        network = self._network
        if not network.states and not network.validity:
            return
        states = States(network)
        for document, node, phases in chain(
            ((document, root, states.of_file(root, document)) for document, root in roots),
            ((states.document(node), node, states.phases(node)) for node in states.with_own()),
        ):
            stated = [phase for phase in phases if phase.state]
            iris = [network.derived_node(node, "phase", n + 1) for n in range(len(stated))]
            yield document, node, [self._link("phase", each) for each in iris]
            for each, (first, last, state) in zip(iris, stated, strict=True):
                days = (("firstDay", first), ("lastDay", last))
                said = [self._day(name, day) for name, day in days if day not in ALWAYS]
                yield document, each, [self._text("state", state or ""), *said]

    def _of_inheritance(self) -> Iterator[Addition]:
        described = set()
        for heir in heirs(self._network):
            for giver, properties in heir.inheritance:
                if (heir.document, giver, properties) not in described:
                    described.add((heir.document, giver, properties))
                    node = giver.node + _inheritance_step(properties)
                    said = [self._link("inheritedProperty", iri) for iri in sorted(properties)]
                    yield heir.document, node, [self._link("inheritedFrom", giver.node), *said]

    def _spelt_covers(self, covers: tuple[Cover, ...]) -> list[str]:
        return [self._link(PROPERTIES[name], node) for name, node in covers]

    def _of_directions(self) -> Iterator[Addition]:
        """Yields which direction of travel leads to which, for the input that has the relation."""
        for element in self._network.elements.values():
            for end in 0, 1:
                leaving = direction(element, is_forwards=bool(end))
                for relation, (other, entry) in onward(element, end):
                    link = self._link("leadsTo", direction(other, is_forwards=not entry))
                    yield relation.document, leaving, [link]

    def _of_interlocking(self) -> Iterator[Addition]:
        links = self._network.links
        if not any(links.assets.values()) and not links.holders("refersTo"):
            return
        for document, facts in Interlocking(self._network).facts():
            for node, of_node in groupby(facts, key=lambda fact: fact[0]):
                yield document, node, [self._fact(name, value) for _, name, value in of_node]

    def _fact(self, name: str, value: str | float | bool) -> str:
        if isinstance(value, str):
            return self._link(name, value)
        if isinstance(value, bool):
            return f"{self._terms[name]} {self._true}"
        return self._whole(name, value) if isinstance(value, int) else self._metres(name, value)

    def _of_balises(self) -> Iterator[Addition]:
        spacings = Spacings(self._network)
        for link, distance, found in (
            ("previousBalise", "distanceToPrevious", spacings.to_previous),
            ("closeBalise", "distanceToClose", spacings.to_close),
            ("firstBalise", "distanceToFirst", spacings.to_first),
        ):
            for spacing in found():
                said = [self._link(link, spacing.other.node)]
                if spacing.metres < math.inf:
                    said.append(self._metres(distance, spacing.metres))
                if spacing.turns_back:
                    said.append(self._fact("turnsBack", True))
                yield spacing.balise.document, spacing.balise.node, said
