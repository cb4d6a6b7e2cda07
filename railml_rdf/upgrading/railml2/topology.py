"""Writes the net elements with their mileage and coordinates, the relations, and the switches."""

from dataclasses import replace
from decimal import Decimal

from railml_rdf.upgrading.railml2 import tables
from railml_rdf.upgrading.railml2.drawings import OldDrawing
from railml_rdf.upgrading.railml2.joints import ArmPair, Joints, Junction
from railml_rdf.upgrading.railml2.layout import Piece, Placed, Track
from railml_rdf.upgrading.railml2.sides import TRACK, stated_side
from railml_rdf.upgrading.railml2.source import OldElement, decimal
from railml_rdf.upgrading.railml2.tables import OTHER_SIDE
from railml_rdf.upgrading.railml2.target import XmlElement, XmlValue, element
from railml_rdf.upgrading.railml2.writer import Writer

_JUMPS = tables.one_of("", missing="gap", overlapping="overlap")
_COURSES = "left", "straight", "right"
_COURSE = tables.one_of(" ".join(_COURSES))
# A way through a switch, with its connection unless it is the track itself.
_SwitchLeg = tuple[ArmPair, OldElement | None]


def write_network(
    writer: Writer, tracks: list[Track], joints: Joints, maps: dict[str, OldDrawing], name: str
) -> None:
    """Writes the topology. `maps` are the drawings in a reference system, by that system's id."""
    target, resources = writer.target, []
    for track in tracks:
        below, above = _measures(writer, track)
        for piece in track.pieces:
            measures = above.get(piece.begin), below.get(piece.end)
            points = [
                element(
                    "intrinsicCoordinate",
                    writer.measure(track, measure),
                    id=target.new_id(f"{piece.id}_{end}"),
                    intrinsicCoord=end,
                )
                for end, measure in enumerate(measures)
            ]
            ends_id = target.new_id(f"{piece.id}_ends")
            mileage = element("associatedPositioningSystem", *points, id=ends_id)
            courses = (_course(writer, piece, system, drawing) for system, drawing in maps.items())
            target.add(element("netElement", mileage, *courses, id=piece.id, length=piece.length))
            resources.append(piece.id)
    for relation in joints.relations.values():
        (a, on_a), (b, on_b) = relation.a, relation.b
        made = element(
            "netRelation",
            element("elementA", ref=a.id),
            element("elementB", ref=b.id),
            id=relation.id,
            positionOnA=on_a,
            positionOnB=on_b,
            navigability=relation.navigability,
        )
        target.add(made)
        resources.append(relation.id)
    if resources:
        listed = (element("networkResource", ref=id) for id in resources)
        level_id = target.new_id(f"{name}_micro")
        level = element("level", *listed, id=level_id, descriptionLevel="Micro")
        target.add(element("network", level, id=target.new_id(f"{name}_network")))


def _measures(writer: Writer, track: Track) -> tuple[dict[Decimal | None, Decimal | None], ...]:
    """Returns the stated absPos just below and just above each position, and writes the jumps."""
    measured = (each for each in (*track.junctions, *track.ends) if each.measure is not None)
    above = {each.pos: each.measure for each in measured}
    below = dict(above)
    jumped: dict[Decimal | None, Decimal | None] = {}
    for jump in track.jumps:
        id, before = writer.id_of(jump), jump.node.take("absPosIn", decimal)
        below[jump.pos], jumped[jump.pos] = before, jump.measure
        ids = [writer.target.new_id(f"{id}_{side}") for side in ("from", "to")]
        kind = jump.node.take("type", _JUMPS)
        if jump.pos is None or not kind:
            writer.target.fault(jump.node, "lacks a pos or a type, and gives no mileageChange")
            continue
        spots = []
        for at, measure, is_ahead in (ids[0], before, False), (ids[1], jump.measure, True):
            piece = track.piece_at(jump.pos, is_ahead=is_ahead)
            spots.append(writer.spot(at, replace(jump, measure=measure), None, piece))
        ends: dict[str, XmlValue] = {"from": ids[0], "to": ids[1]}
        writer.write("mileageChange", jump.node, spots, type=kind, states=None, **ends)
    above |= jumped
    for end, written in zip(track.ends, (above, below), strict=True):
        if track.holds(end.pos) and written.get(end.pos) == end.measure:
            end.node.take("absPos", decimal)
    return below, above


def _course(writer: Writer, piece: Piece, system: str, drawing: OldDrawing) -> XmlElement | None:
    if not piece.length or not (vertices := drawing.of_piece(piece)):
        return None
    id = writer.target.new_id(f"{piece.id}_{system}")
    points = (
        element(
            "intrinsicCoordinate",
            element("geometricCoordinate", positioningSystemRef=system, x=x, y=y),
            id=writer.target.new_id(f"{id}_{(pos - piece.begin).normalize():f}"),
            intrinsicCoord=round((pos - piece.begin) / piece.length, 9).normalize(),
        )
        for pos, (x, y) in vertices
    )
    return element("associatedPositioningSystem", *points, id=id)


class SwitchWriter:
    def __init__(self, writer: Writer, joints: Joints, reading: str) -> None:
        self._writer, self._joints, self._reading = writer, joints, reading
        # The connections whose speed and radius have been written.
        self._written: list[OldElement] = []

    def write(self) -> None:
        for junction in self._joints.junctions:
            (self._switch if junction.placed.node.name == "switch" else self._crossing)(junction)
            for connection in junction.turning:
                connection.take("passable", tables.FLAG)
        for connection in self._written:
            connection.take("maxSpeed", tables.not_negative)
            connection.take("radius", decimal)

    def _branch(
        self, name: str, pair: ArmPair, connection: OldElement | None = None
    ) -> XmlElement | None:
        if not (relation := self._joints.by_pair.get(pair)):
            return None
        self._written += [connection] if connection else []
        speed = tables.not_negative(connection.get("maxSpeed")) if connection else None
        radius = decimal(connection.get("radius")) if connection else None
        return element(
            name,
            netRelationRef=relation.id,
            branchingSpeed=speed,
            joiningSpeed=speed,
            radius=radius,
        )

    def _seen_from_toe(self, junction: Junction, branch: OldElement, side: str) -> str:
        is_turned = self._reading == TRACK and junction.turning[branch][1]
        return OTHER_SIDE[side] if is_turned else side

    def _two_ways(self, junction: Junction, branch: OldElement) -> dict[str, _SwitchLeg]:
        """Returns the branch and then its track by side, if the file tells which is which."""
        if not (side := stated_side(junction, branch)):
            return {}
        side = self._seen_from_toe(junction, branch, side)
        turning, straight = junction.turning[branch][0], junction.straight[0]
        return {side: (turning, branch), OTHER_SIDE[side]: (straight, None)}

    def _three_ways(self, junction: Junction) -> dict[str, _SwitchLeg]:
        """Returns the two outer legs. The track is the leg whose course no connection has."""
        turning = junction.turning
        legs: dict[str, _SwitchLeg] = {b.get("course"): (p, b) for b, (p, _) in turning.items()}
        free = [course for course in _COURSES if course not in legs]
        toes = {is_incoming for _, is_incoming in turning.values()}
        if len(turning) != 2 or len(free) != 1 or len(toes) != 1:
            return {}
        legs[free[0]] = junction.straight[0], None
        first = next(iter(turning))
        return {self._seen_from_toe(junction, first, side): legs[side] for side in OTHER_SIDE}

    def _sides(self, legs: dict[str, _SwitchLeg]) -> list[XmlElement | None]:
        return [self._branch(f"{side}Branch", *legs[side]) for side in sorted(legs)]

    def _switch(self, junction: Junction) -> None:
        writer, node, branches = self._writer, junction.placed.node, list(junction.turning)
        if not branches:
            spot, legs = writer.spot_of(junction.placed), {}
        else:
            first, *others = branches
            spot = self._at_toe(junction.placed, is_incoming=junction.turning[first][1])
            legs = self._three_ways(junction) if others else self._two_ways(junction, first)
            if not legs:
                cause = "names no side, so its branches are not called left and right"
                writer.target.fault(node, cause)
        courses = {}
        if legs and not branches[1:]:
            side = next(iter(legs))
            turns = OTHER_SIDE[side] if branches[0].get("course") == "straight" else side
            courses = {"branchCourse": turns, "continueCourse": OTHER_SIDE[turns]}
        if legs:
            stated = {branch.take("course", _COURSE) for branch in branches}
            # railML 3.2 has no straight course, but two outer branches leave only that.
            free = set(_COURSES if branches[1:] else OTHER_SIDE) - stated
            node.take("trackContinueCourse", lambda course: course in free or None)
        kind = node.take("type", tables.SWITCH_TYPE)
        writer.write(
            "switchIS", node, [spot], *self._sides(legs), type=kind, states=None, **courses
        )

    def _crossing(self, junction: Junction) -> None:
        writer, node = self._writer, junction.placed.node
        straight = [self._branch("straightBranch", pair) for pair in junction.straight]
        spot = writer.spot_of(junction.placed)
        if not junction.turning:
            node.take("type", tables.one_of("simpleCrossing"))
            writer.write("crossing", node, [spot], *straight)
            return
        turning = [
            self._branch("turningBranch", pair, arm) for arm, (pair, _) in junction.turning.items()
        ]
        kind = "doubleSwitchCrossing" if turning[1:] else "singleSwitchCrossing"
        del node.left["type"]
        writer.write("switchIS", node, [spot], *straight, *turning, type=kind)
        id = writer.target.id(node)
        for arm, (_, is_incoming) in junction.turning.items() if turning[1:] else ():
            part = OldElement(node.name, node.line, {}, None)
            writer.target.id(part, f"{id}_{'incoming' if is_incoming else 'outgoing'}")
            at = self._at_toe(replace(junction.placed, node=part), is_incoming=is_incoming)
            if sides := self._sides(self._two_ways(junction, arm)):
                arm.take("course", tables.one_of("left right"))
            writer.write(
                "switchIS", part, [at], *sides, type="switchCrossingPart", belongsToParent=id
            )

    def _at_toe(self, placed: Placed, *, is_incoming: bool) -> XmlElement | None:
        pos = placed.pos
        piece = None if pos is None else placed.track.piece_at(pos, is_ahead=is_incoming)
        return self._writer.spot_of(placed, "reverse" if is_incoming else "normal", piece)
