"""Writes the net elements with their mileage and coordinates, the relations, and the switches."""

from dataclasses import replace
from decimal import Decimal

from railml_rdf.upgrading import tables
from railml_rdf.upgrading.drawings import Drawing
from railml_rdf.upgrading.joints import Fork, Joints, Pair
from railml_rdf.upgrading.layout import Piece, Placed, Track
from railml_rdf.upgrading.sides import OTHER_SIDE, TRACK, stated_side
from railml_rdf.upgrading.source import Node, decimal
from railml_rdf.upgrading.target import Element, Value, element
from railml_rdf.upgrading.writer import Writer

_JUMPS = tables.one_of("", missing="gap", overlapping="overlap")


def shares_mileage(joints: Joints) -> bool:
    """Some exporters start each track at 0, so that the absPos of most joined ends differ."""
    pairs = (
        (joints.holders[a].measure, joints.holders[b].measure) for a, b in joints.partners.items()
    )
    agree = [abs(a - b) <= 1 for a, b in pairs if a is not None and b is not None]
    return 2 * sum(agree) >= len(agree)


def write_network(
    writer: Writer, tracks: list[Track], joints: Joints, maps: dict[str, Drawing], name: str
) -> None:
    """`maps` are the drawings in a reference system, by the id of that."""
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
            own = element(
                "associatedPositioningSystem", *points, id=target.new_id(f"{piece.id}_ends")
            )
            courses = (_course(writer, piece, system, drawing) for system, drawing in maps.items())
            target.add(
                "netElements",
                element("netElement", own, *courses, id=piece.id, length=piece.length),
            )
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
            navigability="Both" if relation.is_navigable else "None",
        )
        target.add("netRelations", made)
        resources.append(relation.id)
    if resources:
        listed = (element("networkResource", ref=id) for id in resources)
        level = element(
            "level", *listed, id=target.new_id(f"{name}_micro"), descriptionLevel="Micro"
        )
        target.add("networks", element("network", level, id=target.new_id(f"{name}_network")))


def _measures(writer: Writer, track: Track) -> tuple[dict[Decimal | None, Decimal | None], ...]:
    """By position: the stated absPos just below it, and just above. Also writes the jumps."""
    above = {
        each.pos: each.measure for each in (*track.forks, *track.ends) if each.measure is not None
    }
    below: dict[Decimal | None, Decimal | None] = dict(above)
    jumped: dict[Decimal | None, Decimal | None] = {}
    for jump in track.jumps:
        id, before = writer.id_of(jump), jump.node.take("absPosIn", decimal)
        below[jump.pos], jumped[jump.pos] = before, jump.measure
        ids = [writer.target.new_id(f"{id}_{side}") for side in ("from", "to")]
        kind = jump.node.take("type", _JUMPS)
        if jump.pos is None or not kind:
            writer.target.fault(jump.node, "lacks a pos or a type, and gives no mileageChange")
            continue
        spots = [
            writer.spot(
                own,
                replace(jump, measure=measure),
                None,
                track.piece_at(jump.pos, is_ahead=bool(n)),
            )
            for n, (own, measure) in enumerate(zip(ids, (before, jump.measure), strict=True))
        ]
        ends: dict[str, Value] = {"from": ids[0], "to": ids[1]}
        writer.write(
            "mileageChanges", "mileageChange", jump.node, spots, states=None, type=kind, **ends
        )
    return below, {**above, **jumped}


def _course(writer: Writer, piece: Piece, system: str, drawing: Drawing) -> Element | None:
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


class Switches:
    def __init__(self, writer: Writer, joints: Joints, reading: str) -> None:
        self._writer, self._joints, self._reading = writer, joints, reading

    def write(self) -> None:
        for fork in self._joints.forks:
            (self._switch if fork.placed.node.name == "switch" else self._crossing)(fork)
            for connection in fork.turning:
                connection.left.pop("passable", None)

    def _branch(self, name: str, pair: Pair, connection: Node | None = None) -> Element | None:
        if not (relation := self._joints.by_pair.get(pair)):
            return None
        speed = tables.not_negative(connection.get("maxSpeed")) if connection else None
        radius = decimal(connection.get("radius")) if connection else None
        return element(
            name,
            netRelationRef=relation.id,
            branchingSpeed=speed,
            joiningSpeed=speed,
            radius=radius,
        )

    def _side(self, fork: Fork, branch: Node) -> str | None:
        """As seen from the toe."""
        side = stated_side(fork, branch)
        return (
            OTHER_SIDE.get(side or "")
            if self._reading == TRACK and fork.turning[branch][1]
            else side
        )

    def _sides(self, fork: Fork, branch: Node, other: Pair) -> list[Element | None]:
        """The left and the right branch, if the file tells which is which."""
        if not (side := self._side(fork, branch)):
            return []
        own = self._branch(f"{side}Branch", fork.turning[branch][0], branch)
        opposite = self._branch(
            f"{OTHER_SIDE[side]}Branch",
            other,
            next((b for b, t in fork.turning.items() if t[0] == other), None),
        )
        return [own, opposite][:: 1 if side == "left" else -1]

    def _switch(self, fork: Fork) -> None:
        node, branches = fork.placed.node, list(fork.turning)
        direction, children, courses = None, [], {}
        if branches:
            first = branches[0]
            direction = "reverse" if fork.turning[first][1] else "normal"
            # Of a three-way switch, the two outer branches are named.
            children = self._sides(
                fork, first, fork.turning[branches[-1]][0] if branches[1:] else fork.straight[0]
            )
            if (side := self._side(fork, first)) and not branches[1:]:
                turns = OTHER_SIDE[side] if first.get("course") == "straight" else side
                courses = {"branchCourse": turns, "continueCourse": OTHER_SIDE[turns]}
            elif not side:
                self._writer.target.fault(
                    node, "names no side, so its branches are not called left and right"
                )
        if children:
            node.left.pop("trackContinueCourse", None)
            _carried(branches)
        spot = self._writer.spot_of(fork.placed, direction)
        self._writer.write(
            "switchesIS",
            "switchIS",
            node,
            [spot],
            *children,
            states=None,
            type=node.take("type", tables.SWITCH_TYPE),
            **courses,
        )

    def _crossing(self, fork: Fork) -> None:
        writer, node = self._writer, fork.placed.node
        straight = [self._branch("straightBranch", pair) for pair in fork.straight]
        spot = writer.spot_of(fork.placed)
        if not fork.turning:
            node.take("type", tables.one_of("simpleCrossing"))
            writer.write("crossings", "crossing", node, [spot], *straight)
            return
        turning = [
            self._branch("turningBranch", pair, arm) for arm, (pair, _) in fork.turning.items()
        ]
        kind = "doubleSwitchCrossing" if turning[1:] else "singleSwitchCrossing"
        del node.left["type"]
        writer.write("switchesIS", "switchIS", node, [spot], *straight, *turning, type=kind)
        id = writer.target.id(node)
        for arm, (_, is_incoming) in fork.turning.items() if turning[1:] else ():
            part = Node(node.name, node.line, {}, None)
            own = writer.target.id(part, f"{id}_{'incoming' if is_incoming else 'outgoing'}")
            at = self._at_toe(own, fork.placed, is_incoming=is_incoming)
            sides = self._sides(fork, arm, fork.straight[0])
            writer.write(
                "switchesIS",
                "switchIS",
                part,
                [at],
                *sides,
                type="switchCrossingPart",
                belongsToParent=id,
            )
        _carried(list(fork.turning))

    def _at_toe(self, id: str, placed: Placed, *, is_incoming: bool) -> Element | None:
        piece = (
            None if placed.pos is None else placed.track.piece_at(placed.pos, is_ahead=is_incoming)
        )
        direction = "reverse" if is_incoming else "normal"
        return self._writer.spot(self._writer.target.new_id(f"{id}_at"), placed, direction, piece)


def _carried(branches: list[Node]) -> None:
    for branch in branches:
        branch.take("course", tables.one_of("left right straight"))
        branch.take("maxSpeed", tables.not_negative)
        branch.take("radius", decimal)
