"""Which relations belong to which switch, and how a way passes it."""

from functools import cached_property, lru_cache
from typing import NamedTuple

from railml_rdf.network.extents import spots_of
from railml_rdf.network.links import BRANCHES
from railml_rdf.network.model import End, Network, Relation, Role, Thing
from railml_rdf.network.ways import Way


class Passage(NamedTuple):
    switch: Thing
    # The index of the span after which it is passed.
    after: int
    position: str | None
    is_facing: bool | None


class Fork(NamedTuple):
    """An ordinary switch. Its tip is the end that both branches share."""

    tip: End
    left: Relation
    right: Relation

    def leg(self, position: str) -> End:
        ends = (self.left if position == "left" else self.right).ends
        assert ends
        return ends[2:] if ends[:2] == self.tip else ends[:2]


class Switches:
    """A slip is one switch, and has no fork."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self.fork = lru_cache(maxsize=1024)(self._fork)

    @cached_property
    def _relations(self) -> dict[str, Relation]:
        return {relation.node: relation for relation in self._network.relations}

    def _fork(self, switch: Thing) -> Fork | None:
        links = self._network.links
        left = self._relations.get(links.one(switch.node, "leftBranch") or "")
        right = self._relations.get(links.one(switch.node, "rightBranch") or "")
        if not (left and right and left.ends and right.ends) or switch.kind == "switchCrossingPart":
            return None
        shared = {left.ends[:2], left.ends[2:]} & {right.ends[:2], right.ends[2:]}
        return Fork(shared.pop(), left, right) if len(shared) == 1 else None

    def branches(self, switch: Thing) -> dict[Relation, str | None]:
        """With their positions. One that names no branch has the relations at its spot."""
        network = self._network
        found: dict[Relation, str | None] = {
            relation: position
            for name, position in BRANCHES.items()
            for node in network.links.all(switch.node, name)
            if (relation := self._relations.get(node))
        }
        for at in () if found else spots_of(network, switch.node):
            if (element := network.element_of(at)) and at.fraction in (0, 1):
                found |= dict.fromkeys(element.relations(int(at.fraction == 1)))
        return found

    @cached_property
    def _at(self) -> dict[Relation, tuple[Thing, str | None]]:
        things, roles = self._network.things, self._network.roles
        found: dict[Relation, tuple[Thing, str | None]] = {}
        for node in sorted(node for node, thing in things.items() if thing.name == "switchIS"):
            switch, is_part = things[node], roles.get(node) == Role.PART
            whole = things[switch.parent or ""] if is_part else switch
            for relation, position in self.branches(switch).items():
                if relation not in found or (position and not is_part and not found[relation][1]):
                    found[relation] = whole, None if is_part else position
        return found

    def passed(self, way: Way) -> list[Passage]:
        found = []
        for index, relation in enumerate(way.relations):
            if known := self._at.get(relation):
                span, fork = way.spans[index], self.fork(known[0])
                is_facing = fork.tip == (span.element, span.rises) if fork else None
                found.append(Passage(known[0], index, known[1], is_facing))
        return found
