"""Collects the elements of the railML 3.2 document, gives out their ids, and writes it."""

import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise
from typing import TypeAlias

from lxml import etree

from railml_rdf.runtime.notices import quoted
from railml_rdf.upgrading.ids import IdMaker, as_xml_name
from railml_rdf.upgrading.railml2.source import OldElement

XmlElement: TypeAlias = etree._Element
XmlValue = str | Decimal | int | None

GML = "https://www.railml.org/schemas/3.2/gml"
_NAMESPACE = "https://www.railml.org/schemas/3.2"
_FUNCTIONAL = """
    balises baliseGroups borders bufferStops crossings derailersIS electrifications levelCrossingsIS
    lines operationalPoints overCrossings platformEdges signalsIS speeds stoppingPlaces switchesIS
    tracks trackGauges trainDetectionElements trainProtectionElements underCrossings mileageChanges
""".split()  # noqa: SIM905
# Where each list stands, in the order that the schema asks for.
_PLACES = [
    "common/electrificationSystems",
    "common/organizationalUnits",
    "common/speedProfiles",
    "common/positioning/geometricPositioningSystems",
    "common/positioning/linearPositioningSystems",
    *(f"infrastructure/topology/{name}" for name in ("netElements", "netRelations", "networks")),
    "infrastructure/geometry/horizontalCurves",
    "infrastructure/geometry/gradientCurves",
    *(f"infrastructure/functionalInfrastructure/{name}" for name in _FUNCTIONAL),
    "infrastructure/infrastructureStates",
    "interlocking/assetsForInterlockings/assetsForInterlocking/signalsIL",
    "metadata",
    "visualizations/infrastructureVisualizations",
]
_DEPTHS = {place.rpartition("/")[2]: place.count("/") + 2 for place in _PLACES}
# The list of any other element has its name with an s.
_LISTS = {
    "derailerIS": "derailersIS",
    "electrificationSection": "electrifications",
    "levelCrossingIS": "levelCrossingsIS",
    "signalIL": "signalsIL",
    "signalIS": "signalsIS",
    "speedSection": "speeds",
    "switchIS": "switchesIS",
}


def element(tag: str, /, *children: XmlElement | None, **attributes: XmlValue) -> XmlElement:
    """Makes an element, without the children and attributes that are None."""
    stated = {
        key: format(value, "f") if isinstance(value, Decimal) else str(value)
        for key, value in attributes.items()
        if value is not None
    }
    made = etree.Element(tag, stated)
    made.extend([child for child in children if child is not None])
    return made


class NewDocument:
    def __init__(self, kept_ids: set[str]) -> None:
        self.faults: list[tuple[int, str]] = []
        self.ids = set[str]()
        self._maker = IdMaker(self.ids, kept_ids)
        self._ids: dict[OldElement, str] = {}
        # Each element is held as text, which takes a fraction of the memory of a tree.
        self._lists: dict[str, list[bytes]] = defaultdict(list)

    def fault(self, node: OldElement, cause: str) -> None:
        subject = f"{node.name} {quoted(node.id)}" if node.id else node.name
        self.faults.append((node.line, f"{subject} {cause}"))

    def id(self, node: OldElement, otherwise: str = "") -> str:
        """Returns an element's id, or `otherwise`. The element counts as carried from now on."""
        if node not in self._ids:
            node.is_carried = True
            if node.id and node.id == as_xml_name(node.id) and node.id not in self.ids:
                self.ids.add(id := node.id)
            else:
                id = self.new_id(node.id or otherwise or node.name)
                if node.id:
                    self.fault(node, f"has an id that is taken or no XML name, and becomes {id}")
            self._ids[node] = id
        return self._ids[node]

    def lines(self) -> dict[str, int]:
        """Returns the line in the old file for each id that was given to one of its elements."""
        return {id: node.line for node, id in self._ids.items()}

    def new_id(self, wanted: str) -> str:
        id = self._maker.make(wanted)
        self.ids.add(id)
        return id

    def add(self, made: XmlElement, into: str = "") -> None:
        """Puts an element into a list, by default the one that railML has for it."""
        name = into or _LISTS.get(tag := str(made.tag)) or f"{tag}s"
        depth = _DEPTHS[name]
        etree.indent(made, level=depth)
        self._lists[name].append(b"  " * depth + etree.tostring(made, encoding="utf-8") + b"\n")

    def chunks(self, infrastructure: str) -> Iterator[bytes]:
        """Yields the document. The lists take the root's namespace as they are put in."""
        ids = {"common": self.new_id("common"), "infrastructure": infrastructure}
        ids["assetsForInterlocking"] = self.new_id(f"{infrastructure}_assets")
        root = etree.Element(f"{{{_NAMESPACE}}}railML", version="3.2", nsmap={None: _NAMESPACE})  # type: ignore[dict-item]
        made, filled = {"": root}, []
        for place in _PLACES:
            steps = place.split("/")
            if not (members := self._lists[steps[-1]]):
                continue
            for around, name in pairwise(["", *steps]):
                if name not in made:
                    stated = {"id": ids[name]} if name in ids else {}
                    made[name] = etree.SubElement(made[around], f"{{{_NAMESPACE}}}{name}", stated)
            made[steps[-1]].append(etree.Comment("list"))
            filled.append(members)
        etree.indent(root)
        frame = etree.tostring(root, encoding="UTF-8", xml_declaration=True) + b"\n"
        for text, members in zip(re.split(rb" *<!--list-->\n", frame), [*filled, []], strict=True):
            yield text
            yield from (b"".join(members[n : n + 1000]) for n in range(0, len(members), 1000))
