"""Writes the tracks, lines and operational points, and what stands on or covers them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from railml_rdf.upgrading import tables
from railml_rdf.upgrading.changes import Part, Sections
from railml_rdf.upgrading.layout import Placed, Track
from railml_rdf.upgrading.source import Node, decimal
from railml_rdf.upgrading.target import Element, Value, element
from railml_rdf.upgrading.writer import Writer, names_of, states_of, taken

_OWNING = {"track": "ownsTrack", "signal": "ownsSignal"}


class Objects:
    def __init__(self, writer: Writer, tracks: list[Track]) -> None:
        self._writer, self._target, self._tracks = writer, writer.target, tracks
        self._owned: dict[Node, list[Node]] = defaultdict(list)

    def write_tracks(self) -> None:
        untyped: list[Node] = []
        for track in self._tracks:
            states, kind = states_of(track.node), track.node.take("type", tables.TRACK_TYPE)
            untyped += [] if kind else [track.node]
            last = track.pieces[-1]
            length = None if last.length is None else last.end - track.pieces[0].begin
            self._writer.write(
                *("tracks", "track", track.node, [self._writer.stretch(track.id, _whole(track))]),
                _length(length),
                states=states,
                type=kind or "mainTrack",
                mainDirection=track.node.take("mainDir", tables.DIRECTION),
            )
            for end, placed in enumerate(track.ends):
                for node in placed.node.children:
                    if node.name in ("bufferStop", "openEnd", "macroscopicNode"):
                        self._target.id(node, f"{track.id}_{node.name}_{('begin', 'end')[end]}")
                        pos = placed.pos if end else track.pieces[0].begin
                        spot = self._writer.spot_of(
                            replace(placed, node=node, pos=pos), ("reverse", "normal")[end]
                        )
                        if node.name == "bufferStop":
                            self._writer.write(
                                "bufferStops",
                                "bufferStop",
                                node,
                                [spot],
                                states=states_of(node) or states,
                            )
                        else:
                            self._writer.write(
                                "borders", "border", node, [spot], type="area", isOpenEnd="true"
                            )
            for kind_of_object in tables.KINDS:
                for placed in track.placed(*kind_of_object.path.split("/")):
                    self._write_object(kind_of_object, placed)
        if untyped:
            cause = "has no type that railML 3.2 knows, and becomes a mainTrack"
            self._target.fault(untyped[0], f"{cause} (tracks like this: {len(untyped):,})")

    def _write_object(self, kind: tables.Kind, placed: Placed) -> None:
        writer, node = self._writer, placed.node
        id = writer.id_of(placed)
        attributes = {**kind.fixed, **taken(node, kind.attributes)}
        children = list(self._of_signal(node)) if node.name == "signal" else []
        if node.name == "trainDetector" and node.take("axleCounting", tables.FLAG) != "false":
            attributes["type"] = "axleCounter"
        length = node.take("length", tables.not_negative) if kind.has_length else None
        if length and placed.pos is not None:
            parts = placed.track.between(placed.pos, placed.pos + length)
            location = writer.stretch(
                id, parts, node.take("dir", tables.DIRECTION) or "both", placed
            )
        else:
            location = writer.spot_of(placed)
        for name in "ocpStationRef", "ocpRef":
            if point := writer.referred(node, name, "ocp"):
                self._owned[point].append(node)
        writer.write(
            kind.list_name,
            kind.name,
            node,
            [location],
            *children,
            _length(length),
            states=None,
            **attributes,
        )

    def _of_signal(self, signal: Node) -> Iterator[Element]:
        for old, new in tables.SIGNAL_KINDS.items():
            if child := signal.first(old):
                child.is_carried = True
            if child or signal.get(old) in tables.MOVEMENT_SIGNALS:
                yield element(new)
        for reference in signal.all("baliseGroupRef"):
            if group := self._writer.referred(reference, "ref", "baliseGroup"):
                yield element("protectedByBaliseGroup", ref=self._target.id(group))
        construction = taken(signal, tables.SIGNAL_CONSTRUCTION)
        if signal.take("virtual", tables.FLAG) == "true":
            construction["type"] = "virtual"
        if construction:
            yield element("signalConstruction", **construction)

    def write_lines(self, lines: dict[Node, list[Track]]) -> None:
        for line, tracks in lines.items():
            parts = (part for track in tracks for part in _whole(track))
            location = self._writer.stretch(self._target.id(line), parts)
            parent = self._writer.referred(line, "belongsToParent", "line")
            own = taken(line, tables.LINE)
            self._writer.write(
                "lines",
                "line",
                line,
                [location],
                belongsToParent=self._target.id(parent) if parent else None,
                states=None,
                **own,
            )

    def write_points(self, points: list[Node]) -> None:
        writer, spots = self._writer, defaultdict(list)
        for track in self._tracks:
            for placed in track.placed("trackTopology", "crossSections", "crossSection"):
                if point := writer.referred(placed.node, "ocpRef", "ocp"):
                    direction = placed.node.take("dir", tables.DIRECTION)
                    spots[point].append(writer.spot(writer.id_of(placed), placed, direction))
        for point in points:
            self._target.id(point, f"ocp_{point.get('code') or point.get('name')}")
            tracks = (track_of(writer, each) for each in point.all("propEquipment", "trackRef"))
            owned = [
                element(
                    _OWNING.get(node.name, "ownsInfrastructureElement"), ref=self._target.id(node)
                )
                for node in sorted(
                    [*filter(None, tracks), *self._owned[point]],
                    key=lambda n: (n.name != "track", n.name != "signal"),
                )
            ]
            properties = point.first("propOperational")
            operation = taken(properties, tables.OPERATION) if properties else {}
            if properties and operation:
                properties.is_carried = True
            parent = writer.referred(point, "parentOcpRef", "ocp")
            writer.write(
                *("operationalPoints", "operationalPoint", point, spots[point]),
                element("opEquipment", *owned) if owned else None,
                element("opOperations", element("opOperation", **operation)) if operation else None,
                belongsToParent=self._target.id(parent) if parent else None,
                timezone=point.take("timezone", str),
            )

    def write_speeds(self, sections: Sections, profiles: list[Node]) -> None:
        writer = self._writer
        writer.know(profiles)
        for profile in profiles:
            own = taken(profile, tables.SPEED_PROFILE)
            self._target.add(
                "speedProfiles",
                element("speedProfile", *names_of(profile), id=self._target.id(profile), **own),
            )
        by_profile: dict[str, list[tuple[Placed, bool]]] = defaultdict(list)
        for change in self._changes("speed"):
            way = change.node.take("dir", tables.DIRECTION) or "both"
            key = (
                change.node.get("profileRef")
                or change.node.get("etcsTrainCategory")
                or change.node.get("trainCategory")
            )
            by_profile[key] += [(change, True)] * (way != "reverse")
            by_profile[key] += [(replace(change), False)] * (way != "normal")
        found: dict[Node, list[tuple[Placed, list[Part]]]] = defaultdict(list)
        for changes in by_profile.values():
            for change, parts in sections.of(changes, is_directed=True).items():
                found[change.node].append((change, parts))
        for node, ways in found.items():
            if node.take("vMax", tables.one_of("end")):
                node.is_carried = True
                node.left.pop("profileRef", None)
            elif (
                any(parts for _, parts in ways)
                and (speed := node.take("vMax", tables.not_negative)) is not None
            ):
                id = writer.id_of(ways[0][0])
                locations = [
                    writer.stretch(id, own, direction, change)
                    for change, parts in ways
                    for direction, own in _by_direction(parts).items()
                ]
                own_profile = writer.referred(node, "profileRef", "speedProfile")
                valid = (
                    element("validForSpeedProfile", ref=self._target.id(own_profile))
                    if own_profile
                    else None
                )
                writer.write(
                    "speeds",
                    "speedSection",
                    node,
                    locations,
                    valid,
                    maxSpeed=speed,
                    states=None,
                    **taken(node, tables.SPEED_SECTION),
                )

    def write_gauges(self, sections: Sections) -> None:
        for change, parts in self._undirected(sections, "gauge"):
            if (value := change.node.take("value", tables.from_millimetres)) is not None:
                location = self._writer.stretch(self._writer.id_of(change), parts, start=change)
                self._writer.write(
                    "trackGauges", "trackGauge", change.node, [location], value=value
                )

    def write_electrification(self, sections: Sections) -> None:
        systems: dict[tuple[Value, Value], str] = {}
        for change, parts in self._undirected(sections, "electrification"):
            node = change.node
            if not (kind := node.take("type", tables.CONTACT_LINE)):
                self._target.fault(node, "has no type that railML 3.2 knows, and gives no section")
                continue
            supply = volts, hertz = node.take("voltage", decimal), node.take("frequency", decimal)
            if supply != (None, None) and supply not in systems:
                systems[supply] = id = self._target.new_id(f"supply_{volts or 0}V_{hertz or 0}Hz")
                self._target.add(
                    "electrificationSystems",
                    element("electrificationSystem", id=id, voltage=volts, frequency=hertz),
                )
            self._writer.write(
                *("electrifications", "electrificationSection", node),
                [self._writer.stretch(self._writer.id_of(change), parts, start=change)],
                element("electrificationSystemRef", ref=systems[supply])
                if supply in systems
                else None,
                contactLineType=kind,
                isInsulatedSection=node.take("isolatedSection", tables.FLAG),
            )

    def _changes(self, kind: str) -> Iterator[Placed]:
        for track in self._tracks:
            yield from track.placed("trackElements", f"{kind}Changes", f"{kind}Change")

    def _undirected(self, sections: Sections, kind: str) -> Iterator[tuple[Placed, list[Part]]]:
        changes = [
            (c, c.node.take("dir", tables.DIRECTION) != "reverse") for c in self._changes(kind)
        ]
        return (each for each in sections.of(changes, is_directed=False).items() if each[1])


def track_of(writer: Writer, reference: Node) -> Node | None:
    """One exporter writes `id` in the place of `ref`."""
    if reference.id and not reference.get("ref"):
        reference.left["ref"] = reference.id
    return writer.referred(reference, "ref", "track")


def _whole(track: Track) -> list[Part]:
    return [(piece, piece.begin, piece.end) for piece in track.pieces]


def _by_direction(parts: list[Part]) -> dict[str, list[Part]]:
    """A location has one direction, and that turns where like ends meet."""
    found = defaultdict(list)
    for part in parts:
        found["normal" if part[1] <= part[2] else "reverse"].append(part)
    return found


def _length(value: Value) -> Element | None:
    return None if value is None else element("length", type="physical", value=value)
