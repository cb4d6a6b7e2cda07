"""Writes the infrastructure managers, and finds the one of each track."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from railml_rdf.upgrading.railml2.changes import WaysOnward
from railml_rdf.upgrading.railml2.layout import Piece, Placed, Track, changes_of
from railml_rdf.upgrading.railml2.source import OldElement
from railml_rdf.upgrading.railml2.target import element
from railml_rdf.upgrading.railml2.writer import Writer, names_of


class Managers:
    def __init__(self, writer: Writer, root: OldElement, infrastructure: OldElement) -> None:
        self._writer = writer
        listed = root.all("metadata", "organizationalUnits", "infrastructureManager")
        writer.know([*listed, *infrastructure.all("infraAttrGroups", "infraAttributes")])
        self._by_name = {node.get("name"): self._write(node) for node in listed}
        self._stated: dict[OldElement, str | None] = {}

    def _write(self, node: OldElement) -> str:
        id = self._writer.target.id(node, f"manager_{node.get('code') or node.get('name')}")
        children = *names_of(node), element("isInfrastructureManager")
        code = node.take("code", str)
        self._writer.target.add(element("organizationalUnit", *children, id=id, code=code))
        return id

    def of(self, node: OldElement) -> str | None:
        """Returns the id of the manager that an element refers to, or that it only names."""
        if node not in self._stated:
            found = self._writer.referred(node, "infrastructureManagerRef", "infrastructureManager")
            id = self._writer.target.id(found) if found else None
            if not id and (name := node.take("ownerName", str)):
                named = OldElement("infrastructureManager", node.line, {"name": name}, None)
                id = self._by_name[name] = self._by_name.get(name) or self._write(named)
            self._stated[node] = id
        return self._stated[node]

    def of_tracks(self, tracks: list[Track], ways: WaysOnward) -> dict[Track, str]:
        """Gives each track its manager. railML 3.2 has no place for that of a part of a track."""
        changes = ways.one_at_a_time([*self._of_groups(tracks), *changes_of(tracks, "owner")])
        managers: dict[Track, set[str | None]] = defaultdict(set)
        covered: dict[Piece, Decimal] = defaultdict(Decimal)
        for change in changes:
            if change.placed.node.name == "owner":
                change.parts = [p for p in change.parts if p[0].track is change.placed.track]
            for piece, begin, end in change.parts:
                managers[piece.track].add(self.of(change.placed.node))
                covered[piece] += abs(end - begin)
        found = {
            track: id
            for track, (id, *others) in managers.items()
            if id and not others and all(covered[p] >= p.end - p.begin for p in track.pieces)
        }
        lost = {c.placed.node for c in changes for p, _, _ in c.parts if p.track not in found}
        for change in changes:
            change.placed.node.is_carried = change.placed.node not in lost
        return found

    def _of_groups(self, tracks: list[Track]) -> Iterator[Placed]:
        """Yields the owner in each track's infraAttributes, as a change at its begin."""
        for track in tracks:
            for reference in track.node.all("infraAttrGroupRefs", "infraAttrGroupRef"):
                group = self._writer.known("infraAttributes", reference.get("ref"))
                if group and (owner := group.first("owner")):
                    yield Placed(owner, track, track.pieces[0].begin, None)
