"""Finds the hops that a train could take if every doubt, a missing or faulty value, let it."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice, product

from railml_rdf.network.location.extents import is_micro_relation
from railml_rdf.network.model import End, NetElement, Network, Relation
from railml_rdf.network.topology.joints import ends_of
from railml_rdf.network.topology.markers import Markers, open_ends
from railml_rdf.network.topology.switches import Switches
from railml_rdf.network.topology.walking import Hop, is_plain, joined

# No real joint has more relations at one end.
_LARGEST_JOINT = 8
_NAVIGABILITIES = ("Both", "None", "AB", "BA")
_MADE_UP = Relation("", 0, None, None, None)


def unless_closed(element: NetElement, end: int, *, backwards: bool = False) -> Iterator[Hop]:
    """Yields the hops by sound relations. A navigability that is missing or faulty closes none."""
    for relation, entry in joined(element, end):
        from_a = relation.ends is not None and relation.ends[:2] == (element, end)
        if entry[0].is_micro and _may_pass(relation, from_a=from_a != backwards):
            yield relation, entry


def _may_pass(relation: Relation, *, from_a: bool) -> bool:
    return relation.navigability not in ("None", "BA" if from_a else "AB")


class TrackDoubts:
    """Adds the hops that faulty relations and net connectors may stand for.

    A relation to an unknown net element may be meant for any end that lacks a relation. By such a
    relation or a net connector, the track may also leave the files and come back.
    """

    def __init__(self, network: Network, switches: Switches) -> None:
        self._network, self._switches = network, switches
        # The ends at which there may be more track than the sound relations show.
        self.unsure: set[End] = set(network.connected)
        self._ahead: dict[End, list[Hop]] = defaultdict(list)
        self._behind: dict[End, list[Hop]] = defaultdict(list)
        self.lacks_navigability = any(
            r.ends and r.navigability not in _NAVIGABILITIES and not is_plain(r)
            for r in network.relations
        )
        # Made-up net elements stand between many ends, which saves a move for each pair. Faulty
        # relations lead onto the first and come from the last, and the other files lie between.
        self._outward, beyond, self._inward = (NetElement("", 0, None) for _ in range(3))
        self._add(_MADE_UP, (self._outward, 1), (beyond, 0))
        self._add(_MADE_UP, (beyond, 1), (self._inward, 0))
        for end in sorted(network.connected, key=lambda end: (end[0].node, end[1])):
            self._add(_MADE_UP, end, (beyond, 0))
            self._add(_MADE_UP, (beyond, 1), end)
        has_unknown_ends = False
        for relation in sorted((r for r in network.relations if not r.ends), key=lambda r: r.node):
            a = self._candidates(relation.element_a, relation.end_a)
            b = self._candidates(relation.element_b, relation.end_b)
            if a and b and (a != b or len(a) > 1):
                self._join(relation, a, b)
            elif (a or b) and is_micro_relation(network, relation):
                has_unknown_ends = True
                for end in a or b:
                    self._join_unknown(relation, end, is_a=bool(a))
        for end in dict.fromkeys(self._lacking_ends()) if has_unknown_ends else ():
            self.unsure.add(end)
            self._add(_MADE_UP, (self._outward, 1), end)
            self._add(_MADE_UP, end, (self._inward, 0))

    def ahead(self, element: NetElement, end: int) -> Iterator[Hop]:
        """Yields where a train that leaves by this end might come next."""
        yield from unless_closed(element, end)
        yield from self._ahead.get((element, end), ())

    def behind(self, element: NetElement, end: int) -> Iterator[Hop]:
        """Yields where a train that enters by this end might come from."""
        yield from unless_closed(element, end, backwards=True)
        yield from self._behind.get((element, end), ())

    def _candidates(self, node: str | None, end: int | None) -> list[End]:
        element = self._network.elements.get(node or "")
        if not element or not element.is_micro:
            return []
        return [(element, each) for each in (0, 1) if end in (each, None)]

    def _add(self, relation: Relation, source: End, target: End) -> None:
        self._ahead[source].append((relation, target))
        self._behind[target].append((relation, source))

    def _join(self, relation: Relation, on_a: list[End], on_b: list[End]) -> None:
        for a, b in (pair for pair in product(on_a, on_b) if pair[0] != pair[1]):
            # A repeated relation is barred together with the one that it repeats.
            repeated = _neighbours(a).get(b)
            self.unsure.update(() if repeated else (a, b))
            for source, target, from_a in (a, b, True), (b, a, False):
                if _may_pass(relation, from_a=from_a):
                    self._add(repeated or relation, source, target)

    def _join_unknown(self, relation: Relation, known: End, *, is_a: bool) -> None:
        """Adds hops for a relation with one unknown end, which may also be of the same joint."""
        self.unsure.add(known)
        related = _neighbours(known)
        near = [far for end in related for far in _neighbours(end) if far not in related]
        self._join(relation, *(([known], near) if is_a else (near, [known])))
        if _may_pass(relation, from_a=is_a):
            self._add(relation, known, (self._outward, 0))
        if _may_pass(relation, from_a=not is_a):
            self._add(relation, (self._inward, 1), known)

    def _lacking_ends(self) -> Iterator[End]:
        """Yields the ends with nothing at them, and those of a switch that lacks a branch."""
        network = self._network
        if all(relation.navigability != "None" for relation in network.relations):
            # Without these, nothing shows whether a joint is whole.
            yield from product((e for e in network.elements.values() if e.is_micro), (0, 1))
        yield from open_ends(network, Markers(network).markings)
        for switch in (each for each in network.located.values() if each.name == "switchIS"):
            sound = [relation for relation in self._switches.branches(switch) if relation.ends]
            if len(sound) < 2:
                yield from (end for relation in sound for end in ends_of(network, relation))


def _neighbours(end: End) -> dict[End, Relation]:
    return {other: relation for relation, other in islice(joined(*end), _LARGEST_JOINT)}
