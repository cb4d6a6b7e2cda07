"""Writes the train protection: its devices, and the sections that its changes open."""

from railml_rdf.upgrading.railml2 import tables
from railml_rdf.upgrading.railml2.changes import WaysOnward, by_opener
from railml_rdf.upgrading.railml2.layout import Track, changes_of
from railml_rdf.upgrading.railml2.source import OldElement
from railml_rdf.upgrading.railml2.target import XmlValue
from railml_rdf.upgrading.railml2.writer import Writer, taken

_NAME = "trainProtectionElement"
_SYSTEMS = "trainProtectionSystem", "system"


def write_train_protection(writer: Writer, tracks: list[Track], ways: WaysOnward) -> None:
    for track in tracks:
        for placed in track.placed("ocsElements", f"{_NAME}s", _NAME):
            if (values := _values(placed.node)) is not None:
                writer.write(_NAME, placed.node, [writer.spot_of(placed)], states=None, **values)
    sections = ways.for_each_direction(changes_of(tracks, "trainProtection"))
    for node, changes in by_opener(sections).items():
        # The schema's default, unless a medium, a system or an extension may contradict it.
        is_extended = any(":" in name and name != "xml:lang" for name in node.left)
        is_named = any(node.get(name) not in ("", "none") for name in ("medium", *_SYSTEMS))
        if not (is_extended or is_named):
            node.left.setdefault("monitoring", "none")
        if values := _values(node):
            writer.write(_NAME, node, writer.directed(changes), states=None, **values)


def _values(node: OldElement) -> dict[str, XmlValue] | None:
    """Takes the attributes. ETCS gives None, since railML 3.2 has other elements for it."""
    system = next(filter(None, (node.take(name, str) for name in _SYSTEMS)), None)
    if system and system.upper().startswith("ETCS"):
        return None
    values = taken(node, tables.TRAIN_PROTECTION)
    return {"trainProtectionSystem": system, **values} if system else values
