"""A small network as plain data, written as railML in any version and with any way of locating.

border --- west (800 m) ---+--- east (600 m) --- stop_east
                           +--- siding (200 m) --- stop_siding
"""

from dataclasses import dataclass, field

from tests.support.inputs import document


@dataclass
class Element:
    length: float | None
    # The measures of its start and end, in metres, and their longitudes and latitudes.
    measures: tuple | None = None
    line: tuple | None = None
    parts: tuple = ()
    level: str | None = "Micro"
    listed: tuple = ()


@dataclass
class Relation:
    a: tuple
    b: tuple
    navigability: str = "Both"
    level: str | None = "Micro"


@dataclass
class Thing:
    name: str
    on: str | None
    offset: float = 0
    direction: str | None = None
    attributes: str = ""
    children: str = ""
    # Stated on the spot, whatever the style.
    also: str = ""
    measure: float | None = None
    point: tuple | None = None


def balise(on, offset, position, group="group", more=""):
    etcs = "" if position is None else f'<isEurobalise positionInGroup="{position}"/>'
    return Thing("balise", on, offset, None, f'belongsToBaliseGroup="{group}" {more}', etcs)


def group(on, offset=0, number=1):
    etcs = f'<applicationType value="ETCS"/><isEurobaliseGroup countryID="1" groupID="{number}"/>'
    return Thing("baliseGroup", on, offset, children=etcs)


def stretch(ends, *measures):
    """A speed section on `east`."""
    inner = "".join(
        f'<linearCoordinate{end} positioningSystemRef="km" measure="{measure}"/>'
        for end, measure in zip(("Begin", "End"), measures, strict=False)
    )
    own = f'<associatedNetElement netElementRef="east" keepsOrientation="true" {ends}>{inner}</associatedNetElement>'
    return Thing(
        "speedSection", None, children=f'<linearLocation id="along">{own}</linearLocation>'
    )


def asset(name, attributes="", **references):
    """An element of the interlocking. Each reference has one id, or several with spaces between."""
    children = "".join(
        f'<{key} ref="{id}"/>' for key, ids in references.items() for id in ids.split()
    )
    return Thing(name, None, attributes=attributes, children=children)


def in_position(name, switch, position):
    """The position may be "not left" or "not right"."""
    negated = 'isNegated="true"' * position.startswith("not ")
    return f'<{name} inPosition="{position.split()[-1]}" {negated}><refersToSwitch ref="{switch}"/></{name}>'


def overlap(limits, given="", **positions):
    required = "".join(
        f"<requiresSwitchInPosition {given}>{in_position('relatedSwitchAndPosition', *each)}</requiresSwitchInPosition>"
        for each in positions.items()
    )
    return Thing("overlap", None, children=required + asset("", isLimitedBy=limits).children)


def route(entry, exit, sections="", overlap="", released="", **positions):
    named = "".join(in_position("facingSwitchInPosition", *each) for each in positions.items())
    named += asset("", hasReleaseGroup=released).children
    overlap = overlap and f'<hasOverlap ref="{overlap}"/>'
    ends = f'<routeEntry><refersTo ref="{entry}"/></routeEntry><routeExit><refersTo ref="{exit}"/>{overlap}</routeExit>'
    return Thing("route", None, children=named + asset("", hasTvdSection=sections).children + ends)


def detector(on, offset):
    return Thing("trainDetectionElement", on, offset, attributes='type="axleCounter"')


def section(detectors, stops=""):
    return asset(
        "tvdSection", hasDemarcatingTraindetector=detectors, hasDemarcatingBufferstop=stops
    )


def switch(left, right):
    branches = f'<leftBranch netRelationRef="{left}"/><rightBranch netRelationRef="{right}"/>'
    return Thing("switchIS", None, children=branches)


@dataclass
class Track:
    elements: dict = field(default_factory=dict)
    relations: dict = field(default_factory=dict)
    things: dict = field(default_factory=dict)
    # What the file calls its unit, if that is not the one that it uses.
    units: str | None = None

    @classmethod
    def sound(cls):
        # At the equator, 0.009 degrees are 1000.76 m.
        elements = {
            "west": Element(800, (1000, 1800), ((0, 0), (0.0072, 0))),
            "east": Element(600, (1800, 2400), ((0.0072, 0), (0.0126, 0))),
            "siding": Element(200, (1800, 2000), ((0.0072, 0), (0.0072, 0.0018))),
            "station": Element(None, parts=("east", "siding"), level="Meso"),
            "line": Element(None, parts=("west",), level="Meso"),
        }
        relations = {
            "main": Relation(("west", 1), ("east", 0)),
            "branch": Relation(("west", 1), ("siding", 0)),
            "across": Relation(("east", 0), ("siding", 0), "None"),
        }
        things = {
            "border": Thing("border", "west", 0, "reverse", 'isOpenEnd="true" type="area"'),
            "stop_east": Thing("bufferStop", "east", 600, "normal"),
            "stop_siding": Thing("bufferStop", "siding", 200, "normal"),
            "switch": switch("branch", "main"),
            "group": group("west", 796),
            "b0": balise("west", 796, 0),
            "b1": balise("west", 799, 1, more='distanceToPredecessorBaliseWithinGroup="3"'),
            "b2": balise("east", 3, 2, more='distanceToPredecessorBaliseWithinGroup="4"'),
        }
        return cls(elements, relations, things)

    def reverse(self, name):
        """The same railway, with one net element running the other way."""
        element = self.elements[name]
        element.measures = element.measures and element.measures[::-1]
        element.line = element.line and element.line[::-1]
        for relation in self.relations.values():
            relation.a, relation.b = (
                (on, 1 - end if on == name else end) for on, end in (relation.a, relation.b)
            )
        for thing in self.things.values():
            if thing.on == name:
                thing.offset = element.length - thing.offset
                thing.direction = {"normal": "reverse", "reverse": "normal"}.get(thing.direction)

    def xml(self, version="3.2", style="intrinsicCoord", unit=("metres", 1)):
        return document("".join(self.pieces(version, style, unit)), version)

    def pieces(self, version="3.2", style="intrinsicCoord", unit=("metres", 1)):
        """The positioning systems, the topology, and the things that stand on it."""
        systems = (
            '<geometricPositioningSystems><geometricPositioningSystem id="map" crsDefinition="epsg:4326">'
            "<isValid/></geometricPositioningSystem></geometricPositioningSystems><linearPositioningSystems>"
            f'<linearPositioningSystem id="km" units="{self.units or unit[0]}" startMeasure="-9999" endMeasure="99999" '
            'linearReferencingMethod="absolute"><isValid/></linearPositioningSystem></linearPositioningSystems>'
        )
        elements = "".join(_element(n, e, version, unit[1]) for n, e in self.elements.items())
        relations = "".join(
            f'\n<netRelation id="{name}" positionOnA="{r.a[1]}" positionOnB="{r.b[1]}" navigability="{r.navigability}">'
            f'<elementA ref="{r.a[0]}"/><elementB ref="{r.b[0]}"/></netRelation>'
            for name, r in self.relations.items()
        )
        levels = ""
        for level in "Micro", "Meso":
            resources = (self.elements | self.relations).items()
            own = "".join(
                f'<networkResource ref="{n}"/>' for n, r in resources if level in (r.level or "")
            )
            levels += own and f'<level id="{level}" descriptionLevel="{level}">{own}</level>'
        networks = levels and f'<networks><network id="net">{levels}</network></networks>'
        things = "".join(
            f"\n<{t.name}s>{self._thing(name, t, style, unit[1])}</{t.name}s>"
            for name, t in self.things.items()
            if version != "3.1" or not t.name.startswith("balise")
        )
        relations = relations.replace(' navigability=""', "")
        topology = f"<netElements>{elements}</netElements><netRelations>{relations}</netRelations>"
        if version == "3.3":
            things = things.replace(' keepsOrientation="true"', "")
        return [systems, topology + networks, things]

    def _thing(self, name, thing, style, size):
        spot = ""
        if thing.on:
            element = self.elements[thing.on]
            share, measure = thing.offset / element.length, thing.measure
            stated = {"pos": f'pos="{thing.offset}"', "intrinsicCoord": f'intrinsicCoord="{share}"'}
            if style == "measure":
                start, end = element.measures
                measure = start + share * (end - start)
            direction = f'applicationDirection="{thing.direction}"' if thing.direction else ""
            spot = f'<spotLocation id="{name}_at" netElementRef="{thing.on}" {direction} {stated.get(style, "")} {thing.also}>'
            if measure is not None:
                spot += f'<linearCoordinate positioningSystemRef="km" measure="{measure / size}"/>'
            if thing.point:
                spot += '<geometricCoordinate positioningSystemRef="map" x="{}" y="{}"/>'.format(
                    *thing.point
                )
            spot += "</spotLocation>"
        return f'<{thing.name} id="{name}" {thing.attributes}>{spot}{thing.children}</{thing.name}>'


def _element(name, element, version, size):
    def system(ref, child, values):
        own = "" if version == "3.3" else f'positioningSystemRef="{ref}"'
        points = "".join(
            f'<intrinsicCoordinate id="{name}_{ref}{end}" intrinsicCoord="{end}"><{child} {own} {value}/></intrinsicCoordinate>'
            for end, value in enumerate(values)
        )
        return f'<associatedPositioningSystem id="{name}_{ref}" positioningSystemRef="{ref}">{points}</associatedPositioningSystem>'

    body = "".join(f'<relation ref="{ref}"/>' for ref in element.listed)
    if element.parts:
        parts = "".join(f'<elementPart ref="{part}"/>' for part in element.parts)
        body += (
            f'<elementCollectionUnordered id="{name}_parts">{parts}</elementCollectionUnordered>'
        )
    body += system(
        "km", "linearCoordinate", [f'measure="{m / size}"' for m in element.measures or [0]]
    )
    if element.line:
        body += system("map", "geometricCoordinate", [f'x="{x}" y="{y}"' for x, y in element.line])
    length = "" if element.length is None else f'length="{element.length}"'
    return f'\n<netElement id="{name}" {length}>{body}</netElement>'
