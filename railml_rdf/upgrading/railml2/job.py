"""Carries one railML 2 infrastructure over, part by part."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain

from railml_rdf.upgrading.railml2 import drawings
from railml_rdf.upgrading.railml2.balises import write_balises
from railml_rdf.upgrading.railml2.changes import WaysOnward
from railml_rdf.upgrading.railml2.curves import write_curves
from railml_rdf.upgrading.railml2.drawings import OldDrawing
from railml_rdf.upgrading.railml2.joints import Joints
from railml_rdf.upgrading.railml2.layout import Placed, Track, changes_of, cut
from railml_rdf.upgrading.railml2.managers import Managers
from railml_rdf.upgrading.railml2.metadata import write_metadata
from railml_rdf.upgrading.railml2.objects import Objects, track_of
from railml_rdf.upgrading.railml2.protection import write_train_protection
from railml_rdf.upgrading.railml2.sides import reading_of
from railml_rdf.upgrading.railml2.source import OldDocument, OldElement, decimal
from railml_rdf.upgrading.railml2.speeds import Speeds
from railml_rdf.upgrading.railml2.target import NewDocument, XmlElement, element
from railml_rdf.upgrading.railml2.topology import SwitchWriter, write_network
from railml_rdf.upgrading.railml2.writer import Writer, states_of, validity

# In metres. The tip, the centre and the frog of a switch lie within this of each other.
_SAME_PLACE = 50


class UpgradeJob:
    def __init__(self, source: OldDocument, infrastructure: OldElement, course: str | None) -> None:
        self.target = target = NewDocument(source.ids)
        self._writer = writer = Writer(target)
        self.id = target.id(infrastructure)
        nodes = infrastructure.all("tracks", "track")
        self.tracks = tracks = [cut(node, number, target) for number, node in enumerate(nodes, 1)]
        self.joints = joints = Joints(tracks, target)
        points = infrastructure.all("operationControlPoints", "ocp")
        lines = infrastructure.all("trackGroups", "line")
        writer.know([*nodes, *points, *lines])
        by_node = {track.node: track for track in tracks}
        on_lines = {}
        for line in lines:
            listed = filter(None, (track_of(writer, each) for each in line.all("trackRef")))
            on_lines[line] = [by_node[node] for node in dict.fromkeys(listed)]
        line_of = {track: target.id(line) for line in reversed(lines) for track in on_lines[line]}
        owners, why_several = _owners_of_mileage(tracks, line_of, joints, self.id)
        systems = dict[str, str]()
        for track, owner in owners.items():
            if owner not in systems:
                systems[owner] = target.new_id(f"{owner}_mileage")
            writer.systems[track] = systems[owner]
            for placed in *track.ends, *track.junctions, *track.jumps:
                writer.placed[placed.node] = placed
            # Their pos is taken later, since a schematic has no place for it.
            for node in track.node.all("trackElements", "geoMappings", "geoMapping"):
                writer.placed[node] = Placed(node, track, decimal(node.get("pos")), None)

        objects, onward = Objects(writer, tracks, joints.nodes), WaysOnward(joints)
        with_coordinates = [node for node in _within(infrastructure) if node.first("geoCoord")]
        drawn = drawings.from_coordinates(with_coordinates)
        write_balises(writer, tracks)
        managers = Managers(writer, source.root, infrastructure)
        objects.write_tracks(managers.of_tracks(tracks, onward))
        profiles = infrastructure.all("speedProfiles", "speedProfile")
        Speeds(writer, onward, profiles).write(changes_of(tracks, "speed"))
        objects.write_gauges(onward)
        objects.write_electrification(onward)
        write_curves(writer, tracks, onward)
        write_train_protection(writer, tracks, onward)
        objects.write_lines(on_lines, managers)
        objects.write_points(points)
        drawn += self._visualizations(source.root, points)
        for drawing in drawn:
            drawing.draw_tracks(writer.placed, joints)
        self.course, self.reason = (
            (course, "it was asked for") if course else reading_of(tracks, joints, drawn)
        )
        SwitchWriter(writer, joints, self.course).write()
        write_network(writer, tracks, joints, self._maps(drawn), self.id)
        for drawing in drawn:
            self._write_drawing(drawing)
        self._write_mileages()
        split = f"The mileage is split into {len(writer.measures):,} positioning systems"
        self.mileage = f"{split}: {why_several}." if len(writer.measures) > 1 else None
        self._write_states(infrastructure)
        write_metadata(target, source.root, infrastructure)

    def _visualizations(self, root: OldElement, points: list[OldElement]) -> Iterator[OldDrawing]:
        by_id = defaultdict(list)
        for node in *self._writer.placed, *points:
            if node.id:
                by_id[node.id].append(node)
        for view in root.all("infrastructureVisualizations", "visualization"):
            yield drawings.from_visualization(view, by_id)

    def _maps(self, drawn: list[OldDrawing]) -> dict[str, OldDrawing]:
        maps = {}
        for drawing in drawn:
            if drawing.system and drawing.lines:
                maps[id := self.target.new_id(drawing.system)] = drawing
                valid, crs = element("isValid"), drawing.system
                system = element("geometricPositioningSystem", valid, id=id, crsDefinition=crs)
                self.target.add(system)
        return maps

    def _write_drawing(self, drawing: OldDrawing) -> None:
        """Writes a schematic. A drawing in a reference system is written with its elements."""
        writer, target = self._writer, self.target
        for node in drawing.points:
            is_shown = node in writer.written or node in drawing.vertices
            if is_shown and drawing.node:
                drawing.take_position(node)
            elif is_shown and (coordinate := node.first("geoCoord")):
                node.is_carried = coordinate.is_carried = True
                # Only a GML point has a third number.
                is_point = drawing.system and node in writer.written
                if coordinate.left.pop("coord").split()[2:] and not is_point:
                    coordinate.left["coord (height)"] = "stated"
                if drawing.system:
                    coordinate.left.pop("epsgCode", None)
                    node.take("pos", decimal)
        if drawing.system:
            return
        id = target.id(drawing.node) if drawing.node else target.new_id(f"{self.id}_schematic")

        def projection(kind: str, shown: str, points: list[drawings.OldPoint]) -> XmlElement:
            coordinates = (element("coordinate", x=x, y=y) for x, y in points)
            new = target.new_id(f"{id}_{shown}")
            return element(f"{kind}ElementProjection", *coordinates, id=new, refersToElement=shown)

        lines = (
            projection("linear", piece.id, [point for _, point in vertices])
            for track in drawing.lines
            for piece in track.pieces
            if (vertices := drawing.of_piece(piece))
        )
        spots = (
            projection("spot", writer.written[n], [p])
            for n, p in drawing.points.items()
            if n in writer.written
        )
        if len(view := element("infrastructureVisualization", *lines, *spots, id=id)):
            target.add(view)

    def _write_mileages(self) -> None:
        for id, (lowest, highest) in self._writer.measures.items():
            system = element(
                "linearPositioningSystem",
                element("isValid"),
                id=id,
                linearReferencingMethod="absolute",
                startMeasure=lowest,
                endMeasure=highest,
                units="metres",
            )
            self.target.add(system)

    def _write_states(self, infrastructure: OldElement) -> None:
        target = self.target
        for value, start, end in states_of(infrastructure):
            id = target.new_id(f"{self.id}_state")
            target.add(element("infrastructureState", validity(start, end), id=id, value=value))
        if self._writer.states:
            id = target.new_id(f"{self.id}_states")
            target.add(element("infrastructureState", *self._writer.states, id=id))


def _owners_of_mileage(
    tracks: list[Track], lines: dict[Track, str], joints: Joints, infrastructure: str
) -> tuple[dict[Track, str], str]:
    """Gives the id of what each track's mileage belongs to, and the reason if there are several.

    That is its line, or else the infrastructure. Without a common mileage, it is the track.
    """
    owners = {track: lines.get(track, infrastructure) for track in tracks}
    jumps = {(track, jump.pos) for track in tracks for jump in track.jumps}
    joined = ((joints.holders[a], joints.holders[b]) for a, b in joints.partners.items())
    at_nodes = (
        (ends[node], other)
        for node, ends in joints.nodes.meeting.items()
        for other in ends.values()
        # The like ends of parallel tracks agree even if each track counts from 0.
        if (other.node.name, other.measure) != (ends[node].node.name, ends[node].measure)
    )
    agree = [
        _agree(a.measure, b.measure)
        for a, b in chain(joined, at_nodes)
        if a.measure is not None
        and b.measure is not None
        and jumps.isdisjoint([(a.track, a.pos), (b.track, b.pos)])
        # Where two lines meet, the mileage may well differ.
        and len({lines.get(a.track), lines.get(b.track)} - {None}) < 2
    ]
    if 2 * sum(agree) < len(agree):
        count = f"{agree.count(False) // 2:,} of {len(agree) // 2:,}"
        reason = f"each track has its own, since joined tracks differ in absPos ({count} joints)"
        return {track: track.id for track in tracks}, reason
    return owners, "each line has its own, and the tracks of no line share one"


def _agree(a: Decimal, b: Decimal) -> bool:
    """Says whether two measures name one place."""
    # Some exporters start each track at 0, which even on a short track is no rounding.
    return abs(a - b) <= (_SAME_PLACE if a and b else 1)


def _within(node: OldElement) -> Iterator[OldElement]:
    pending = [node]
    while pending:
        yield (each := pending.pop())
        pending += reversed(each.children)
