"""Holds the model's data. Elements go by their IRIs, and nothing assumes that they are valid.

A net element has two ends: 0 at its start, and 1. A micro net element is a piece of one track,
where meso and macro ones consist of parts. A place on it is an offset, in metres from end 0, or a
fraction from 0 to 1. A measure is a place in a line's mileage, and a spot is a spotLocation.
Lengths are in metres. `document` is the number of the input that has the element.
"""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import Enum, StrEnum, auto
from typing import NamedTuple, TypeVar

from railml_rdf.network.model.links import Links
from railml_rdf.network.model.polylines import Course, Shape
from railml_rdf.network.model.scales import Scale
from railml_rdf.rdf.namespaces import GEO, LIFT, RAIL, RDF

_T = TypeVar("_T")
# The derived nodes whose IRIs are made as those of children without an id are.
NUMBERED = ("phase", "step")
_NOT_HERITABLE = (RDF + "type", RAIL + "id", RAIL + "belongsToParent", RAIL + "isBaliseGroup")


def grown(items: Sequence[_T], item: _T) -> Sequence[_T]:
    """Returns the items with one appended. Short sequences stay tuples, in half the memory."""
    if isinstance(items, list):
        items.append(item)
        return items
    return (*items, item) if len(items) < 8 else [*items, item]


class Gap(Enum):
    """Names something that the files leave open, so that a rule cannot judge an element."""

    UNPLACED_STOP = auto()
    UNPLACED_BORDER = auto()
    # A buffer stop or border on a net element, but at an unknown distance from its ends.
    UNMEASURED_MARKER = auto()
    UNMEASURED_BALISE = auto()
    # It does not join two different ends that exist.
    LOOSE_RELATION = auto()
    # A net element with a free end, for which something without a clear place may be meant.
    UNCLEAR_END = auto()
    UNKNOWN_NAVIGABILITY = auto()
    UNKNOWN_LENGTH = auto()
    UNKNOWN_UNIT = auto()
    UNJUDGED_ROUTE = auto()
    UNJUDGED_SECTION = auto()
    UNJUDGED_OVERLAP = auto()


class Role(StrEnum):
    """Says why an element is no object of its own on the railway."""

    TEMPLATE = auto()
    GROUP = auto()
    PART = auto()


# The first and the last day of a period, as ordinals.
Days = tuple[int, int]
ALWAYS: Days = (datetime.date.min.toordinal(), datetime.date.max.toordinal())


@dataclass(slots=True, eq=False)
class Mask:
    """Holds the days that a bitmask marks, and the rules that limit it to certain hours."""

    days: list[Days]
    # For each rule: whether it is negated, and whether its hours cover noon.
    rules: dict[str, tuple[bool, bool]] = field(default_factory=dict)

    @property
    def covers_noon(self) -> bool:
        wanted = [covers for is_negated, covers in self.rules.values() if not is_negated]
        return (True, True) not in self.rules.values() and any(wanted or [True])


@dataclass(slots=True, eq=False)
class State:
    """Holds a stated state, of the element `about`. If that is None, it is for a file or a list."""

    node: str
    document: int
    value: str | None
    about: str | None = None
    around: "State | None" = None
    # None if it is not limited in time.
    periods: list[Days] | None = None
    masks: Sequence[Mask] = ()

    @property
    def days(self) -> list[Days]:
        marked = [days for mask in self.masks if mask.covers_noon for days in mask.days]
        return [ALWAYS] if self.periods is None else self.periods + marked


class Anchor(NamedTuple):
    """A measure from which a mileage runs evenly, for the distance `to_next`."""

    sequence: float | None
    measure: float | None
    to_next: float | None


@dataclass(slots=True, eq=False)
class NetElement:
    node: str
    document: int
    stated_length: float | None
    # Its coordinates: the positioning system and the fraction, then the measure, or x and y.
    marks: Sequence[tuple[str, float, float]] = ()
    vertices: Sequence[tuple[str, float, float, float]] = ()
    parts: list[str] | None = None

    is_micro: bool = False
    # The stated length, or else the distance between the measures at its ends.
    length: float | None = None
    measure_span: float | None = None
    has_mileage_change: bool = False
    scales: dict[str, Scale] | None = None
    course: Course | None = None
    at_start: Sequence["Relation"] = ()
    at_end: Sequence["Relation"] = ()

    def relations(self, end: int) -> Sequence["Relation"]:
        return self.at_end if end else self.at_start


End = tuple[NetElement, int]


@dataclass(slots=True, eq=False)
class Relation:
    """A netRelation. It is sound if it is the first by IRI to join two different, known ends."""

    node: str
    document: int
    navigability: str | None
    end_a: int | None
    end_b: int | None
    element_a: str | None = None
    element_b: str | None = None

    # Both ends, if it is sound.
    ends: tuple[NetElement, int, NetElement, int] | None = None

    @property
    def is_sound(self) -> bool:
        return self.ends is not None


@dataclass(slots=True, eq=False)
class Joint:
    """A place where three or more ends of micro net elements meet, with their relations."""

    ends: int
    relations: list[Relation]


@dataclass(slots=True, eq=False)
class Position:
    """A place on a net element: a spot, or where a linear or an area location begins or ends."""

    node: str
    element: str | None
    pos: float | None
    # As written, since a faulty one still counts as stated.
    intrinsic: str | None
    direction: str | None = None
    # The linearCoordinate, its system and its measure.
    measure: tuple[str, str, float] | None = None
    # The geometricCoordinate's system, x and y.
    coordinates: tuple[str, float, float] | None = None

    offset: float | None = None
    fraction: float | None = None
    # The offset by intrinsicCoord, and by the measure, where that names another place.
    by_intrinsic: float | None = None
    by_measure: float | None = None
    # The net element's lowest and highest measure, where the measure is not between them.
    outside: tuple[float, float] | None = None


@dataclass(slots=True, eq=False)
class Stretch:
    """The part of one net element that a linear or an area location covers."""

    location: str
    is_area: bool
    sequence: float | None
    # Whether railML 3.1 says that it runs against its net element.
    is_against: bool
    begin: Position
    end: Position

    # The metres by which it ends beyond its net element, if that is more than the tolerance.
    overrun: float | None = None

    @property
    def falls(self) -> bool:
        """Tells whether its begin lies farther along the net element than its end."""
        begin, end = self.begin, self.end
        if begin.fraction is not None and end.fraction is not None:
            return begin.fraction > end.fraction
        if begin.offset is not None and end.offset is not None:
            return begin.offset > end.offset
        return begin.fraction == 1 or end.fraction == 0


@dataclass(slots=True, eq=False)
class LocatedElement:
    """An element that has a location, or that may take the location of another."""

    node: str
    document: int
    # Its XML name, for the elements that the model tells apart.
    name: str = ""
    kind: str | None = None
    spots: Sequence[Position] = ()
    stretches: Sequence[Stretch] = ()
    refers_to: str | None = None
    parent: str | None = None
    template: str | None = None
    # The IRIs of the properties that it states and can hand down.
    properties: frozenset[str] = frozenset()

    inheritance: tuple["InheritedProperties", ...] = ()
    # Itself, or the element whose place it takes.
    source: "LocatedElement | None" = None
    # Its own point, or its lines.
    shape: Shape | None = None

    @property
    def is_located(self) -> bool:
        return bool(self.spots or self.shape or self.stretches)

    @property
    def positions(self) -> Sequence[Position]:
        """Returns its spots, and both ends of its stretches."""
        if not self.stretches:
            return self.spots
        return [*self.spots, *(at for each in self.stretches for at in (each.begin, each.end))]

    @property
    def spot(self) -> Position | None:
        """Returns its first own spot: on the micro level if it can, and then by IRI."""
        return self.spots[0] if self.spots else None

    @property
    def place(self) -> Position | None:
        return self.source.spot if self.source else None


@dataclass(slots=True, eq=False)
class Balise(LocatedElement):
    """A balise or a balise group."""

    # What it hands down. A group's kind is its function instead.
    own_type: str | None = None
    is_group: bool = False
    is_etcs: bool = False
    position: float | None = None
    group: str | None = None


def heritable(iris: Iterable[str]) -> frozenset[str]:
    return frozenset(p for p in iris if p not in _NOT_HERITABLE and not p.startswith((LIFT, GEO)))


# An element, and the properties that another one inherits from it.
InheritedProperties = tuple[LocatedElement, frozenset[str]]


@dataclass(eq=False)
class Network:
    """Holds the model of all inputs that share their ids."""

    # Metres for one unit of each linear positioning system, where the unit is known.
    units: dict[str, float | None] = field(default_factory=dict)
    # The number of the input that has each of them.
    unit_documents: dict[str, int] = field(default_factory=dict)
    # The difference between the startMeasure and the endMeasure of each, in its own unit.
    declared_spans: dict[str, float] = field(default_factory=dict)
    # The linear systems that are no mileage, since their measures are fractions of a net element.
    fraction_systems: set[str] = field(default_factory=set)
    # The anchors of the linear systems that have any. The measures may jump at each.
    anchors: dict[str, list[Anchor]] = field(default_factory=dict)
    # The crsDefinition of each geometric positioning system, and the axis order of its input.
    systems: dict[str, tuple[str, str]] = field(default_factory=dict)
    elements: dict[str, NetElement] = field(default_factory=dict)
    relations: list[Relation] = field(default_factory=list)
    # Whether each resource of a described level is on the micro level, and those of each level.
    levels: dict[str, bool] = field(default_factory=dict)
    resources: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    located: dict[str, LocatedElement] = field(default_factory=dict)
    # The GML shapes of each element: their nodes and WKT literals.
    shapes: dict[str, list[tuple[str, str]]] = field(default_factory=dict)
    # railML 3.3's relations from a net connector to the end of a net element.
    connections: list[Relation] = field(default_factory=list)
    links: Links = field(default_factory=Links)
    validity: dict[str, list[Days]] = field(default_factory=dict)
    states: dict[str, State] = field(default_factory=dict)
    # The root of each element, where one input has several documents and states for a whole one.
    roots: dict[str, str] = field(default_factory=dict)

    # The IRIs of the children that have the name of a derived node, such as `phase`.
    taken: set[str] = field(default_factory=set)

    roles: dict[str, Role] = field(default_factory=dict)
    # The ends at a net connector, where the track goes on in another file, and the spots there.
    connected: set[End] = field(default_factory=set)
    on_connectors: dict[Position, str] = field(default_factory=dict)
    # The elements that are referred to but not among these, each with an input that refers to it.
    absent: dict[str, int] = field(default_factory=dict)
    # The linear systems whose unit makes the net elements implausibly long, with their mean length.
    overlong: dict[str, float] = field(default_factory=dict)
    joints: list[Joint] = field(default_factory=list)
    gaps: dict[Gap, set[str]] = field(default_factory=lambda: defaultdict(set))

    def element_of(self, position: Position | None) -> NetElement | None:
        return self.elements.get(position.element) if position and position.element else None

    def derived_node(self, owner: str, name: str, number: int) -> str:
        """Returns the IRI of a phase or a step, avoiding that of a child which the file has."""
        assert name in NUMBERED
        node = f"{owner}/{name}/{number}"
        return f"{node}~derived" if node in self.taken else node

    def micro_parts(self, node: str) -> list[NetElement]:
        """Returns the micro net elements that a net element is, or consists of."""
        found, seen, pending = [], {node}, [node]
        while pending:
            element = self.elements.get(pending.pop())
            if element and element.is_micro:
                found.append(element)
            elif element:
                parts = [part for part in dict.fromkeys(element.parts or ()) if part not in seen]
                seen.update(parts)
                pending += reversed(parts)
        return found
