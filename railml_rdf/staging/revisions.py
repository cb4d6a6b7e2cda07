"""Tells revisions of one network from graphs that make a network together.

Two graphs are *rivals* if they describe the same element on the track.
"""

from collections import Counter
from functools import cached_property

from railml_rdf.errors import InputError
from railml_rdf.network.placing import Placing
from railml_rdf.rdf.namespaces import RAIL
from railml_rdf.reading.sources import SourceKind
from railml_rdf.staging import text
from railml_rdf.staging.parts import Part
from railml_rdf.staging.places import survey_rdf


class PartElements:
    """Finds the elements in a part when they are first needed."""

    def __init__(self, part: Part) -> None:
        self.part, self.graph, self.path = part, part.graph, part.path

    @cached_property
    def ids(self) -> set[int]:
        return {hash(quad.subject) for quad in text.select(self.path, [RAIL + "id"])}

    @cached_property
    def track(self) -> set[str]:
        survey_rdf(placing := Placing(), Part(self.graph, self.graph, self.path))
        network = placing.network
        return {*network.elements, *network.located, *(each.node for each in network.relations)}


class CompatibleGraphs:
    """Collects graphs with no rival among them."""

    def __init__(self) -> None:
        self.members: list[PartElements] = []
        self._ids: set[int] = set()
        # The member that describes each element. Members are read only once an id repeats.
        self._holders: dict[str, PartElements] = {}
        self._listed = self._read = 0

    def add(self, new: PartElements) -> PartElements | None:
        """Adds the graph, unless it has a rival among the members, which is then returned."""
        for member in self.members[self._listed :]:
            self._ids |= member.ids
        self._listed = len(self.members)
        if self._ids and not self._ids.isdisjoint(new.ids):
            for member in self.members[self._read :]:
                self._holders |= dict.fromkeys(member.track, member)
            self._read = len(self.members)
            if shared := new.track & self._holders.keys():
                return self._holders[min(shared)]
        self.members.append(new)
        return None


def refusal(source: str, one: str, other: str) -> InputError:
    graphs = f"<{one}> and <{other}>" if one != other else f"two graphs that are named <{one}>"
    cause = f"{graphs} describe some of the same elements, as two revisions of one network do"
    return InputError(source, None, f"{cause}; choose {'with --graph' if one != other else 'one'}")


def revisions(parts: list[Part], *, may_be_several: bool) -> list[list[Part]]:
    """Sorts parts with one base into revisions. Separate files are one, as their XML would be."""
    sources = Counter(part.source for part in parts if not part.document)
    found = [CompatibleGraphs()]
    for part in sorted(parts, key=lambda part: part.graph):
        if part.kind == SourceKind.GRAPHS or sources[part.source] > 1:
            elements, number = PartElements(part), 0
            while rival := found[number].add(elements):
                if not may_be_several or rival.graph == part.graph:
                    raise refusal(part.source, rival.graph, part.graph)
                number += 1
                found += [] if found[number:] else [CompatibleGraphs()]
    later = [[each.part for each in revision.members] for revision in found[1:]]
    taken = {part for revision in later for part in revision}
    return [[part for part in parts if part not in taken], *later]
