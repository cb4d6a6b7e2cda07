"""Records what one input states about the track, while its elements are being read."""

import sys
from collections.abc import Callable, Container
from functools import lru_cache, partial

from railml_rdf.lifting.observers import Attributes, Observer
from railml_rdf.lifting.syntax import Description, Syntax
from railml_rdf.network.model import (
    NUMBERED,
    Anchor,
    Balise,
    LocatedElement,
    NetElement,
    Network,
    Position,
    Relation,
    Stretch,
    grown,
    heritable,
)
from railml_rdf.network.model.scales import FRACTION, metres_in
from railml_rdf.network.read.state_survey import TRUE, StateSurvey

_NOWHERE = Position("", None, None, None)
# The elements, besides balises and tracks, that can have a parent or a template.
_HEIRS = """
    electrificationSection levelCrossingIS line operationalPoint overCrossing platform platformEdge
    serviceSection signalIS switchIS trainDetectionElement trainProtectionElement underCrossing
""".split()  # noqa: SIM905


def number(text: str | None) -> float | None:
    """Returns the number in a text, or None if it is none that a railway could have."""
    if text is None or "_" in text:
        return None
    try:
        value = float(text)
    except ValueError:
        return None
    return value if -1e12 < value < 1e12 else None


class Survey:
    """Records one input in the model, through an *observer* for each name of an element.

    An observer is given the element's IRI, its parent's IRI and its attributes. A child counts only
    within the latest parent of its kind. `link` makes an IRI of a reference, and `version_of` gives
    an element's railML version. Equal texts and numbers are shared, to save memory.
    """

    def __init__(
        self,
        network: Network,
        document: int,
        link: Callable[[str], str],
        axis_order: str,
        version_of: Callable[[str], str | None],
    ) -> None:
        self._network = network
        self._version_of = version_of
        self._states = StateSurvey(network, document, self._reference)
        self._document = document
        self._link = link
        self._system_link = lru_cache(maxsize=1024)(link)
        self._number = lru_cache(maxsize=1024)(number)
        self._axis_order = axis_order
        # The elements whose statements are still to come, spelt as the subject of a block.
        self._awaited: dict[str, LocatedElement] = {}
        self._element = NetElement("", document, None)
        self._collection = ""
        self._associated: tuple[str, str | None] = ("", None)
        self._intrinsic: tuple[str, float | None] = ("", None)
        self._relation = Relation("", document, None, None, None)
        self._level: tuple[str, bool] = ("", False)
        self._spot = _NOWHERE
        self._location: tuple[str, str, bool] = ("", "", False)
        self._stretch = Stretch("", False, None, False, _NOWHERE, _NOWHERE)

    def observers(self) -> dict[str, Observer]:
        """Returns all observers, by XML name."""
        return self.outer_observers() | self.inner_observers()

    def outer_observers(self) -> dict[str, Observer]:
        """Returns the observers of the elements whose parent does not matter."""
        return {
            **self._states.outer_observers(),
            **self._network.links.outer_observers(self._document),
            **{name: partial(self._heir, name) for name in _HEIRS},
            **{prefix + name: self._take for name in NUMBERED for prefix in ("", "*:")},
            "linearPositioningSystem": self._linear_system,
            "geometricPositioningSystem": self._geometric_system,
            "netElement": self._net_element,
            "netRelation": self._net_relation,
            "netConnectorRelation": self._connector_relation,
            "track": self._track,
            "bufferStop": self._named("bufferStop", "type"),
            "endOfTrack": self._named("endOfTrack", "realisation"),
            "crossing": self._named("crossing", "type"),
            "mileageChange": self._named("mileageChange", "type"),
            "border": self._border,
            "balise": self._balise,
            "baliseGroup": self._balise_group,
        }

    def inner_observers(self) -> dict[str, Observer]:
        """Returns the observers of the elements that say something about their parent."""
        return {
            **self._states.inner_observers(),
            **self._network.links.inner_observers(self._reference),
            "isValid": self._is_valid,
            "anchor": self._anchor,
            "elementCollectionOrdered": self._parts,
            "elementCollectionUnordered": self._parts,
            "elementPart": self._part,
            "associatedPositioningSystem": self._associated_system,
            "intrinsicCoordinate": self._intrinsic_coordinate,
            "linearCoordinate": self._linear_coordinate,
            "geometricCoordinate": self._geometric_coordinate,
            "elementA": self._element_a,
            "elementB": self._element_b,
            "connector": self._element_a,
            "element": self._element_b,
            "level": self._described_level,
            "networkResource": self._resource,
            "spotLocation": self._spot_location,
            "linearLocation": lambda node, parent, _: self._locate(node, parent, is_area=False),
            "areaLocation": lambda node, parent, _: self._locate(node, parent, is_area=True),
            "associatedNetElement": self._associated_element,
            "linearCoordinateBegin": lambda *seen: self._measure_of(self._stretch.begin, *seen),
            "linearCoordinateEnd": lambda *seen: self._measure_of(self._stretch.end, *seen),
            "refersTo": self._refers_to,
            "functionalType": self._functional_type,
            "isEurobalise": self._etcs,
            "isEurobaliseGroup": self._etcs,
        }

    def note_properties(
        self, syntax: Syntax, scattered: Container[str], batch: list[Description]
    ) -> None:
        """Notes the properties of elements, which hand down also what no observer knows.

        An element's own block starts with its class. Those in `scattered` have further blocks.
        """
        awaited = self._awaited
        for subject, statements in batch if awaited else ():
            if located := awaited.get(subject):
                terms = frozenset([statement.partition(" ")[0] for statement in statements])
                located.properties = _with_terms(located.properties, terms, syntax)
                if syntax.type_predicate in terms and located.node not in scattered:
                    del awaited[subject]

    def _reference(self, attributes: Attributes, name: str = "ref") -> str | None:
        text = attributes.get(name)
        if text is None:
            return None
        node = self._link(text)
        known = self._network.elements.get(node) or self._network.located.get(node)
        return known.node if known else node

    def _system(self, attributes: Attributes) -> str | None:
        text = attributes.get("positioningSystemRef")
        return None if text is None else self._system_link(text)

    def _take(self, node: str, _: str, __: Attributes) -> None:
        self._network.taken.add(node)

    def _is_valid(self, node: str, parent: str, attributes: Attributes) -> None:
        if parent != self._associated[0]:
            self._states.is_valid(node, parent, attributes)

    def _linear_system(self, node: str, _: str, attributes: Attributes) -> None:
        if attributes.get("units") == FRACTION:
            self._network.fraction_systems.add(node)
            return
        self._network.units[node] = metres_in(attributes.get("units", ""))
        self._network.unit_documents[node] = self._document
        start, end = (number(attributes.get(name)) or 0 for name in ("startMeasure", "endMeasure"))
        self._network.declared_spans[node] = abs(end - start)

    def _anchor(self, _: str, parent: str, attributes: Attributes) -> None:
        to_next = attributes.get("distanceToNext") or attributes.get("measureToNext")
        stated = attributes.get("sequenceNumber"), attributes.get("measure"), to_next
        self._network.anchors.setdefault(parent, []).append(Anchor(*map(number, stated)))

    def _geometric_system(self, node: str, _: str, attributes: Attributes) -> None:
        self._network.systems[node] = attributes.get("crsDefinition", ""), self._axis_order

    def _net_element(self, node: str, _: str, attributes: Attributes) -> None:
        if node:
            length = self._number(attributes.get("length"))
            self._element = self._network.elements[node] = NetElement(node, self._document, length)

    def _parts(self, node: str, parent: str, _: Attributes) -> None:
        if parent == self._element.node:
            self._collection = node
            self._element.parts = self._element.parts or []

    def _part(self, _: str, parent: str, attributes: Attributes) -> None:
        parts = self._element.parts
        if parent == self._collection and parts is not None and "ref" in attributes:
            parts.append(self._link(attributes["ref"]))

    def _associated_system(self, node: str, parent: str, attributes: Attributes) -> None:
        if parent == self._element.node:
            self._associated = node, self._system(attributes)

    def _intrinsic_coordinate(self, node: str, parent: str, attributes: Attributes) -> None:
        fraction = self._number(attributes.get("intrinsicCoord"))
        if parent == self._associated[0] and fraction is not None and 0 <= fraction <= 1:
            self._intrinsic = node, fraction

    def _linear_coordinate(self, node: str, parent: str, attributes: Attributes) -> None:
        point, fraction = self._intrinsic
        if parent != point or fraction is None:
            self._measure_of(self._spot, node, parent, attributes)
            return
        # railML 3.3 names the system around the coordinates, not on each.
        system = self._system(attributes) or self._associated[1]
        measure = self._number(attributes.get("measure"))
        if system and measure is not None:
            self._element.marks = grown(self._element.marks, (system, fraction, measure))

    def _measure_of(self, at: Position, node: str, parent: str, attributes: Attributes) -> None:
        system, measure = self._system(attributes), self._number(attributes.get("measure"))
        if parent == at.node and system and measure is not None and not at.measure:
            at.measure = node, system, measure

    def _geometric_coordinate(self, _: str, parent: str, attributes: Attributes) -> None:
        x, y = self._number(attributes.get("x")), self._number(attributes.get("y"))
        system = self._system(attributes)
        point, fraction = self._intrinsic
        if x is None or y is None:
            return
        if parent == self._spot.node and system and not self._spot.coordinates:
            self._spot.coordinates = system, x, y
        elif parent == point and fraction is not None and (system := system or self._associated[1]):
            self._element.vertices = grown(self._element.vertices, (system, fraction, x, y))

    def _net_relation(self, node: str, _: str, attributes: Attributes) -> None:
        if node:
            a, b = _end(attributes.get("positionOnA")), _end(attributes.get("positionOnB"))
            self._relation = Relation(node, self._document, _word(attributes, "navigability"), a, b)
            self._network.relations.append(self._relation)

    def _connector_relation(self, node: str, _: str, attributes: Attributes) -> None:
        end = _end(attributes.get("positionOnElement"))
        self._relation = Relation(node, self._document, None, None, end)
        self._network.connections.append(self._relation)

    def _element_a(self, _: str, parent: str, attributes: Attributes) -> None:
        if parent == self._relation.node and not self._relation.element_a:
            self._relation.element_a = self._reference(attributes)

    def _element_b(self, _: str, parent: str, attributes: Attributes) -> None:
        if parent == self._relation.node and not self._relation.element_b:
            self._relation.element_b = self._reference(attributes)

    def _described_level(self, node: str, parent: str, attributes: Attributes) -> None:
        self._network.links.add(parent, "level", node)
        if attributes.get("descriptionLevel") in ("Micro", "Meso", "Macro"):
            self._level = node, attributes["descriptionLevel"] == "Micro"

    def _resource(self, _: str, parent: str, attributes: Attributes) -> None:
        level, is_micro = self._level
        resource = self._reference(attributes)
        if parent == level and resource:
            self._network.levels[resource] = is_micro or self._network.levels.get(resource, False)
        if resource:
            self._network.resources[parent].append(resource)

    def _located(self, node: str) -> LocatedElement:
        known = self._network.located
        return known.get(node) or known.setdefault(node, LocatedElement(node, self._document))

    def _spot_location(self, node: str, parent: str, attributes: Attributes) -> None:
        if not node:
            return
        self._spot = self._position(node, attributes, "")
        self._spot.direction = _word(attributes, "applicationDirection")
        located = self._located(parent)
        located.spots = grown(located.spots, self._spot)

    def _position(self, node: str, attributes: Attributes, ending: str) -> Position:
        return Position(
            node,
            self._reference(attributes, "netElementRef"),
            self._number(attributes.get("pos" + ending)),
            attributes.get("intrinsicCoord" + ending),
        )

    def _locate(self, node: str, parent: str, *, is_area: bool) -> None:
        self._location = node, parent, is_area

    def _associated_element(self, node: str, parent: str, attributes: Attributes) -> None:
        location, owner, is_area = self._location
        if parent == location:
            self._add_stretch(owner, node, attributes, location, is_area=is_area)

    def _heir(self, name: str, node: str, _: str, attributes: Attributes) -> None:
        if node:
            heir = LocatedElement(node, self._document, name, _word(attributes, "type"))
            self._add_heir(heir, attributes)
            platform = self._reference(attributes, "belongsToPlatform")
            self._network.links.add(node, "belongsToPlatform", platform)

    def _add_heir(self, located: LocatedElement, attributes: Attributes) -> None:
        self._network.located[located.node] = self._awaited["<" + located.node] = located
        located.parent = self._reference(attributes, "belongsToParent")
        located.template = self._reference(attributes, "basedOnTemplate")

    def _track(self, node: str, parent: str, attributes: Attributes) -> None:
        self._heir("track", node, parent, attributes)
        if node and "netElementRef" in attributes:  # No schema has this, but national exports do.
            self._add_stretch(node, node, attributes, node, is_area=False)

    def _add_stretch(
        self, owner: str, node: str, attributes: Attributes, location: str, *, is_area: bool
    ) -> None:
        # From 3.2 on, the attribute is obsolete and means nothing.
        is_against = attributes.get("keepsOrientation", "true").strip() not in TRUE
        self._stretch = Stretch(
            location,
            is_area,
            self._number(attributes.get("sequence")),
            is_against and self._version_of(node) == "3.1",
            self._position(node, attributes, "Begin"),
            self._position(node, attributes, "End"),
        )
        located = self._located(owner)
        located.stretches = grown(located.stretches, self._stretch)

    def geometry(self, node: str, parent: str, attributes: Attributes) -> None:
        """Records a GML shape, whose one attribute is its `wkt`."""
        self._network.shapes.setdefault(parent, []).append((node, attributes["wkt"]))
        if parent not in self._network.elements:
            self._located(parent)

    def _named(self, name: str, kind: str) -> Observer:
        def observe(node: str, _: str, attributes: Attributes) -> None:
            if node:
                located = LocatedElement(node, self._document, name, _word(attributes, kind))
                self._network.located[node] = located

        return observe

    def _border(self, node: str, _: str, attributes: Attributes) -> None:
        if node:
            kind = "openEnd" if attributes.get("isOpenEnd", "").strip() in TRUE else None
            self._network.located[node] = LocatedElement(node, self._document, "border", kind)

    def _refers_to(self, _: str, parent: str, attributes: Attributes) -> None:
        located, target = self._network.located.get(parent), self._reference(attributes)
        self._network.links.add(parent, "refersTo", target)
        if located and located.name == "endOfTrack" and not located.refers_to:
            located.refers_to = target

    def _balise(self, node: str, _: str, attributes: Attributes) -> None:
        if not node:
            return
        balise = Balise(node, self._document, "balise")
        self._add_heir(balise, attributes)
        balise.is_group = attributes.get("isBaliseGroup", "").strip() in TRUE
        own_type = _word(attributes, "type")
        balise.own_type = "controlled" if own_type == "transparent" else own_type
        balise.kind = attributes.get("baliseGroupType") if balise.is_group else None
        balise.group = self._reference(attributes, "belongsToBaliseGroup")

    def _balise_group(self, node: str, _: str, __: Attributes) -> None:
        if node:
            self._network.located[node] = Balise(node, self._document, "baliseGroup", is_group=True)

    def _functional_type(self, _: str, parent: str, attributes: Attributes) -> None:
        group = self._network.located.get(parent)
        if group and group.name == "baliseGroup":
            group.kind = group.kind or attributes.get("value")

    def _etcs(self, _: str, parent: str, attributes: Attributes) -> None:
        if isinstance(balise := self._network.located.get(parent), Balise):
            balise.is_etcs = True
            balise.position = self._number(attributes.get("positionInGroup"))


@lru_cache(maxsize=1024)
def _with_terms(known: frozenset[str], terms: frozenset[str], syntax: Syntax) -> frozenset[str]:
    return known | heritable(map(syntax.iri, terms))


def _word(attributes: Attributes, name: str) -> str | None:
    text = attributes.get(name)
    return text and sys.intern(text)


def _end(text: str | None) -> int | None:
    end = number(text)
    return int(end) if end is not None and end in (0, 1) else None
