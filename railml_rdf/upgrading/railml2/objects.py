"""Writes the tracks, lines and operational points, and what stands on or covers them."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from railml_rdf.upgrading.railml2 import tables
from railml_rdf.upgrading.railml2.changes import PiecePart, WaysOnward
from railml_rdf.upgrading.railml2.layout import Placed, Track, changes_of
from railml_rdf.upgrading.railml2.managers import Managers
from railml_rdf.upgrading.railml2.nodes import MacroscopicNodes
from railml_rdf.upgrading.railml2.source import OldElement, decimal
from railml_rdf.upgrading.railml2.stops import write_stop_post
from railml_rdf.upgrading.railml2.target import XmlElement, XmlValue, element
from railml_rdf.upgrading.railml2.writer import NewState, Writer, states_of, taken

# In the order that railML 3.2 wants them.
_OWNING = {"track": "ownsTrack", "signal": "ownsSignal", "stopPost": "ownsStoppingPlace"}


class Objects:
    def __init__(self, writer: Writer, tracks: list[Track], nodes: MacroscopicNodes) -> None:
        self._writer, self._target, self._tracks = writer, writer.target, tracks
        self._nodes = nodes
        self._spots: dict[OldElement, list[XmlElement | None]] = defaultdict(list)
        self._owned: dict[OldElement, list[OldElement]] = defaultdict(list)
        for mapping in tables.LEVEL_CROSSING, tables.PLATFORM_EDGE:
            writer.know(n for track in tracks for n in track.node.all(*mapping.path.split("/")))

    def write_tracks(self, managers: dict[Track, str]) -> None:
        untyped: list[OldElement] = []
        for track in self._tracks:
            kind, last = track.node.take("type", tables.TRACK_TYPE), track.pieces[-1]
            untyped += [] if kind else [track.node]
            states = states_of(track.node, (track.pieces[0].begin, last.end))
            length = None if last.length is None else last.end - track.pieces[0].begin
            self._writer.write(
                "track",
                track.node,
                [self._writer.stretch(track.id, _whole(track))],
                _length(length),
                states=states,
                type=kind or "mainTrack",
                mainDirection=track.node.take("mainDir", tables.DIRECTION),
                infrastructureManagerRef=managers.get(track),
            )
            self._write_ends(track, states)
            for mapping in tables.ELEMENTS:
                for placed in track.placed(*mapping.path.split("/")):
                    self._write_object(mapping, placed)
            for placed in track.placed("ocsElements", "stopPosts", "stopPost"):
                write_stop_post(self._writer, placed)
                self._give_to_its_point(placed.node)
        if untyped:
            cause = "has no type that railML 3.2 knows, and becomes a mainTrack"
            self._target.fault(untyped[0], f"{cause} (tracks like this: {len(untyped):,})")

    def _write_ends(self, track: Track, states: list[NewState]) -> None:
        writer = self._writer
        for end, placed in enumerate(track.ends):
            pos = placed.pos if end else track.pieces[0].begin
            for node in placed.node.children:
                if node.name not in ("bufferStop", "openEnd", "macroscopicNode"):
                    continue
                side, here = ("begin", "end")[end], replace(placed, node=node, pos=pos)
                if node.name == "macroscopicNode" and (
                    point := writer.referred(node, "ocpRef", "ocp")
                ):
                    id = self._target.new_id(f"{point.id}_at_{track.id}_{side}")
                    self._spots[point].append(writer.spot(id, here, "both"))
                if node in self._nodes.meeting:
                    node.is_carried = True
                    continue
                self._target.id(node, f"{track.id}_{node.name}_{side}")
                spot = writer.spot_of(here, "normal" if end else "reverse")
                if node.name == "bufferStop":
                    writer.write("bufferStop", node, [spot], states=states_of(node) or states)
                else:
                    writer.write("border", node, [spot], type="area", isOpenEnd="true")

    def _write_object(self, mapping: tables.ElementMapping, placed: Placed) -> None:
        writer, node = self._writer, placed.node
        id = writer.id_of(placed)
        if mapping.name == "underCrossing" and node.get("kind") == "crossing":
            del node.left["kind"]
            mapping = tables.BRIDGE_OVER_THE_TRACK
        is_axle_counter = node.name == "trainDetector" and _counts_axles(node)
        attributes = {**mapping.fixed, **_as_faced(node, mapping.attributes)}
        if is_axle_counter:
            attributes["type"] = "axleCounter"
        children = list(_protection(node)) if mapping is tables.LEVEL_CROSSING else []
        if node.name == "signal":
            children += self._of_signal(node)
            self._write_function(node, id)
        length = node.take("length", tables.not_negative) if mapping.has_length else None
        extent = (placed.pos, placed.pos + length) if length and placed.pos is not None else None
        if extent:
            direction = node.take("dir", tables.DIRECTION) or "both"
            location = writer.stretch(id, placed.track.between(*extent), direction, placed)
        else:
            location = writer.spot_of(placed)
        self._give_to_its_point(node)
        states = states_of(node, extent)
        writer.write(
            mapping.name, node, [location], *children, _length(length), states=states, **attributes
        )

    def _give_to_its_point(self, node: OldElement) -> None:
        for name in "ocpStationRef", "ocpRef":
            if point := self._writer.referred(node, name, "ocp"):
                self._owned[point].append(node)

    def _write_function(self, signal: OldElement, id: str) -> None:
        """Writes what railML 3.2 keeps of a signal in the interlocking."""
        kind = signal.get("type")
        function = signal.take("type", tables.SIGNAL_TYPE)
        if function in (None, "main"):
            function = signal.take("function", tables.MAIN_FUNCTION) or function
        # No function says that a signal is a distant one too, and an `other:` one hides the type.
        if kind == "combined" or (kind == "main" and str(function).startswith("other:")):
            signal.left["type"] = kind
        sight = signal.take("sight", tables.not_negative)
        if function or sight is not None:
            values = {"function": function, "sightDistance": sight}
            new = self._target.new_id(f"{id}_il")
            self._target.add(element("signalIL", element("refersTo", ref=id), id=new, **values))

    def _of_signal(self, signal: OldElement) -> Iterator[XmlElement]:
        for old, new in tables.SIGNAL_KINDS.items():
            child = signal.first(old)
            if child and old == "levelCrossing":
                yield from self._of_crossing_signal(child)
            elif child:
                child.is_carried = True
                yield element(new)
            elif old == "type" and signal.get(old) in tables.MOVEMENT_SIGNALS:
                yield element(new)
        for reference in signal.all("baliseGroupRef"):
            if group := self._writer.referred(reference, "ref", "baliseGroup"):
                yield element("protectedByBaliseGroup", ref=self._target.id(group))
        construction = _as_faced(signal, tables.SIGNAL_CONSTRUCTION)
        if signal.take("virtual", tables.FLAG) == "true":
            construction["type"] = "virtual"
        if construction:
            yield element("signalConstruction", **construction)

    def _of_crossing_signal(self, node: OldElement) -> Iterator[XmlElement]:
        """Yields the signal's role, if it has the type and the ref that railML 3.2 demands."""
        kind = node.take("type", tables.CROSSING_SIGNAL)
        if kind and (crossing := self._writer.referred(node, "ref", "levelCrossing")):
            reference = element("refersToLevelCrossing", ref=self._target.id(crossing))
            yield element(tables.SIGNAL_KINDS[node.name], reference, type=kind)
        else:
            # Or the summary would seem to say that a level crossing was lost.
            node.name = f"signal/{node.name}"

    def write_lines(self, lines: dict[OldElement, list[Track]], managers: Managers) -> None:
        for line, tracks in lines.items():
            parts = (part for track in tracks for part in _whole(track))
            location = self._writer.stretch(self._target.id(line), parts)
            parent = self._writer.referred(line, "belongsToParent", "line")
            attributes = {**taken(line, tables.LINE), "infrastructureManagerRef": managers.of(line)}
            parent_id = self._target.id(parent) if parent else None
            self._writer.write(
                "line", line, [location], belongsToParent=parent_id, states=None, **attributes
            )

    def write_points(self, points: list[OldElement]) -> None:
        writer, spots = self._writer, self._spots
        for track in self._tracks:
            for placed in track.placed("trackTopology", "crossSections", "crossSection"):
                if point := writer.referred(placed.node, "ocpRef", "ocp"):
                    direction = placed.node.take("dir", tables.DIRECTION)
                    spots[point].append(writer.spot(writer.id_of(placed), placed, direction))
        for point in points:
            self._target.id(point, f"ocp_{point.get('code') or point.get('name')}")
            tracks = (track_of(writer, each) for each in point.all("propEquipment", "trackRef"))
            parts = [*filter(None, tracks), *self._owned[point]]
            parts.sort(key=lambda node: [node.name != name for name in _OWNING])
            owned = [
                element(_OWNING.get(n.name, "ownsInfrastructureElement"), ref=self._target.id(n))
                for n in parts
            ]
            properties = point.first("propOperational")
            operation = _operation(properties) if properties else {}
            parent = writer.referred(point, "parentOcpRef", "ocp")
            writer.write(
                "operationalPoint",
                point,
                spots[point],
                element("opEquipment", *owned) if owned else None,
                element("opOperations", element("opOperation", **operation)) if operation else None,
                belongsToParent=self._target.id(parent) if parent else None,
                timezone=point.take("timezone", str),
            )

    def write_gauges(self, ways: WaysOnward) -> None:
        for change, parts in self._undirected(ways, "gauge"):
            change.node.left.setdefault("value", tables.STANDARD_GAUGE)
            if (value := change.node.take("value", tables.from_millimetres)) is not None:
                location = self._writer.stretch(self._writer.id_of(change), parts, start=change)
                self._writer.write("trackGauge", change.node, [location], value=value)

    def write_electrification(self, ways: WaysOnward) -> None:
        systems: dict[tuple[XmlValue, XmlValue], str] = {}
        for change, parts in self._undirected(ways, "electrification"):
            node = change.node
            # The schema's default, which a stated voltage would contradict.
            if not decimal(node.get("voltage")):
                node.left.setdefault("type", "none")
            if not (kind := node.take("type", tables.CONTACT_LINE)):
                self._target.fault(node, "has no type that railML 3.2 knows, and gives no section")
                continue
            volts = node.take("voltage", tables.VOLTAGE)
            hertz = node.take("frequency", tables.FREQUENCY)
            supply = volts, hertz
            if supply != (None, None) and supply not in systems:
                systems[supply] = id = self._target.new_id(f"supply_{volts or 0}V_{hertz or 0}Hz")
                system = element("electrificationSystem", id=id, voltage=volts, frequency=hertz)
                self._target.add(system)
            reference = systems.get(supply)
            self._writer.write(
                "electrificationSection",
                node,
                [self._writer.stretch(self._writer.id_of(change), parts, start=change)],
                element("electrificationSystemRef", ref=reference) if reference else None,
                contactLineType=kind,
                isInsulatedSection=node.take("isolatedSection", tables.FLAG),
            )

    def _undirected(self, ways: WaysOnward, kind: str) -> Iterator[tuple[Placed, list[PiecePart]]]:
        changes = ways.for_all_trains(changes_of(self._tracks, kind))
        return ((change.placed, change.parts) for change in changes)


def track_of(writer: Writer, reference: OldElement) -> OldElement | None:
    """Returns the track that a reference names. One exporter writes `id` in the place of `ref`."""
    if reference.id and not reference.get("ref"):
        reference.left["ref"] = reference.id
    return writer.referred(reference, "ref", "track")


def _whole(track: Track) -> list[PiecePart]:
    return [(piece, piece.begin, piece.end) for piece in track.pieces]


def _as_faced(node: OldElement, attributes: tables.AttributeMap) -> dict[str, XmlValue]:
    """Takes the attributes, with left and right as seen in the element's own direction."""
    values = taken(node, attributes)
    if node.get("dir") != "down":
        return values
    return {name: tables.OTHER_SIDE.get(str(value), value) for name, value in values.items()}


def _counts_axles(detector: OldElement) -> bool:
    """Tells whether a detector counts axles. One that does not say does, if it could."""
    if stated := detector.take("axleCounting", tables.FLAG):
        return stated == "true"
    return (
        detector.get("detectionObject") in ("", "axle", "wheel")
        and detector.get("medium") != "manual"
        and tables.FLAG(detector.get("virtual")) != "true"
    )


def _protection(crossing: OldElement) -> Iterator[XmlElement]:
    """Yields the text of a level crossing's protection, and its meaning if that is plain."""
    if text := crossing.take("protection", str):
        yield element(
            "typeDesignator", rulebook=tables.REGISTER, entry=text, description="protection"
        )
        words = re.sub(r"[-_ ]", "", text.lower()).removesuffix("s")
        if values := tables.CROSSING_PROTECTION.get(words):
            yield element("protection", **values)


def _operation(properties: OldElement) -> dict[str, XmlValue]:
    kind, operation = properties.get("operationalType"), taken(properties, tables.OPERATION)
    properties.is_carried = bool(operation)
    # railML 3.2 does not tell a block post from a block signal.
    if operation.get("operationalType") == "block":
        properties.left["operationalType"] = kind
    return operation


def _length(value: XmlValue) -> XmlElement | None:
    return None if value is None else element("length", type="physical", value=value)
