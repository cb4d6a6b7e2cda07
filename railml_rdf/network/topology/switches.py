"""Finds which relations belong to which switch, and how a way passes it."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, cached_property
from itertools import chain
from typing import NamedTuple

from railml_rdf.network.location.extents import spots_of
from railml_rdf.network.model import End, LocatedElement, Network, Position, Relation, Role
from railml_rdf.network.model.links import BRANCHES
from railml_rdf.network.topology.joints import ends_of
from railml_rdf.network.topology.walking import either_way, joined
from railml_rdf.network.topology.ways import Way


class Passage(NamedTuple):
    """Records that a way passes a switch, in which position, and whether facing."""

    switch: LocatedElement
    # The index of the span after which it is passed.
    after: int
    position: str | None
    is_facing: bool | None


class Fork(NamedTuple):
    """The two branches of an ordinary switch. Its tip is the end that both share."""

    tip: End
    left: Relation
    right: Relation

    def leg(self, position: str) -> End:
        ends = (self.left if position == "left" else self.right).ends
        assert ends
        return ends[2:] if ends[:2] == self.tip else ends[:2]


class Switches:
    """Looks up the branches of switches. A slip is one switch, and has no fork."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self.fork = cache(self._fork)

    @cached_property
    def _relations(self) -> dict[str, Relation]:
        return {relation.node: relation for relation in self._network.relations}

    def _fork(self, switch: LocatedElement) -> Fork | None:
        links = self._network.links
        left = self._relations.get(links.one(switch.node, "leftBranch") or "")
        right = self._relations.get(links.one(switch.node, "rightBranch") or "")
        if not (left and right and left.ends and right.ends) or switch.kind == "switchCrossingPart":
            return None
        shared = {left.ends[:2], left.ends[2:]} & {right.ends[:2], right.ends[2:]}
        return Fork(shared.pop(), left, right) if len(shared) == 1 else None

    def branches(self, switch: LocatedElement) -> dict[Relation, str | None]:
        """Returns its branches with their positions, or else the relations at its spots."""
        found: dict[Relation, str | None] = {
            relation: position
            for name, position in BRANCHES.items()
            for node in self._network.links.all(switch.node, name)
            if (relation := self._relations.get(node))
        }
        return found or dict.fromkeys(self.at_spots(switch))

    def legs(self, node: str, at: Position) -> dict[End, bool]:
        """Returns the ends that meet at a switch or a crossing, if its spot is one of them.

        With each comes whether it lies on the same side as that one.
        """
        network = self._network
        switch, element = network.located[node], network.element_of(at)
        if switch.name not in ("switchIS", "crossing") or not element or at.fraction not in (0, 1):
            return {}
        own = element, int(at.fraction == 1)
        legs = dict.fromkeys(end for r in self.branches(switch) for end in ends_of(network, r))
        sides: dict[End, bool] = {}
        # Nothing may say how the second road of a crossing lies to the first.
        for first in (own, *legs) if own in legs else ():
            pending = [] if first in sides else [first]
            sides.setdefault(first, True)
            for end in pending:
                # A relation that no train can take joins two legs on one side.
                for relation, other in chain(either_way(*end), joined(*end)):
                    if other in legs and other not in sides:
                        sides[other] = sides[end] == (relation.navigability == "None")
                        pending.append(other)
        return sides

    def at_spots(self, located: LocatedElement) -> Iterator[Relation]:
        """Yields the relations at those of its spots that are ends of net elements."""
        for at in spots_of(self._network, located.node):
            if (element := self._network.element_of(at)) and at.fraction in (0, 1):
                yield from element.relations(int(at.fraction == 1))

    @cached_property
    def _at(self) -> dict[Relation, dict[LocatedElement, str | None]]:
        """Maps each relation to the switches that have it as a branch, with their positions."""
        located, roles = self._network.located, self._network.roles
        found: dict[Relation, dict[LocatedElement, str | None]] = defaultdict(dict)
        for node in sorted(node for node, each in located.items() if each.name == "switchIS"):
            switch, is_part = located[node], roles.get(node) == Role.PART
            whole = located[switch.parent or ""] if is_part else switch
            for relation, position in self.branches(switch).items():
                positions = found[relation]
                positions[whole] = positions.get(whole) or (None if is_part else position)
        return found

    def middle_roads(self, fork: Fork) -> list[Relation]:
        """Returns the relations at the tip that are no branch, as in a three-way switch."""
        return [relation for relation, _ in either_way(*fork.tip) if relation not in self._at]

    @cached_property
    def _with_tip(self) -> dict[End, list[LocatedElement]]:
        found = defaultdict(list)
        for switch in dict.fromkeys(switch for named in self._at.values() for switch in named):
            if fork := self.fork(switch):
                found[fork.tip].append(switch)
        return found

    def passed(self, way: Way) -> list[Passage]:
        """Returns the switches that a way passes, in order. Any road over a switch's tip counts."""
        found = []
        for index, relation in enumerate(way.relations):
            before, after = way.spans[index : index + 2]
            facing = self._with_tip.get((before.element, before.rises), [])
            trailing = self._with_tip.get((after.element, not after.rises), [])
            positions = self._at.get(relation, {})
            for switch in dict.fromkeys([*facing, *positions, *trailing]):
                is_facing = switch in facing or (False if switch in trailing else None)
                found.append(Passage(switch, index, positions.get(switch), is_facing))
        return found
