"""Finds the moves that a train could make if the faulty relations allowed everything."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice, product

from railml_rdf.network.extents import is_micro_relation
from railml_rdf.network.joints import ends_of
from railml_rdf.network.markers import Markers
from railml_rdf.network.model import End, NetElement, Network, Relation
from railml_rdf.network.open_ends import open_ends
from railml_rdf.network.switches import Switches
from railml_rdf.network.walking import is_plain, joined

# No real joint has more relations at one end.
_LARGEST_JOINT = 8
_NAVIGABILITIES = ("Both", "None", "AB", "BA")

# A relation, and the end that a walk enters by it.
Move = tuple[Relation, End]


def unless_closed(element: NetElement, end: int, *, backwards: bool = False) -> Iterator[Move]:
    """The moves by sound relations. A navigability that is missing or faulty closes none."""
    for relation, entry in joined(element, end):
        from_a = relation.ends is not None and relation.ends[:2] == (element, end)
        if entry[0].is_micro and _may_pass(relation, from_a=from_a != backwards):
            yield relation, entry


def _may_pass(relation: Relation, *, from_a: bool) -> bool:
    return relation.navigability not in ("None", "BA" if from_a else "AB")


class Doubts:
    """It is false if no relation is in doubt.

    A relation to an unknown net element may be meant for any end that lacks a relation, or the
    track may go on in another file and come back by another such relation.
    """

    def __init__(self, network: Network, switches: Switches) -> None:
        self._network = network
        # The ends to which a faulty relation might join more track.
        self.unsure: set[End] = set()
        self._ahead: dict[End, list[Move]] = defaultdict(list)
        self._behind: dict[End, list[Move]] = defaultdict(list)
        self._lacks_navigability = any(
            r.ends and r.navigability not in _NAVIGABILITIES and not is_plain(r)
            for r in network.relations
        )
        one_sided: dict[Relation, tuple[list[End], bool]] = {}
        for relation in sorted((r for r in network.relations if not r.ends), key=lambda r: r.node):
            a = self._candidates(relation.element_a, relation.end_a)
            b = self._candidates(relation.element_b, relation.end_b)
            if a and b and (a != b or len(a) > 1):
                self._join(relation, a, b)
            elif (a or b) and is_micro_relation(network, relation):
                one_sided[relation] = a or b, bool(a)
        if one_sided:
            self._join_nearby(one_sided, switches)
            self._join_open_ends(one_sided)

    def __bool__(self) -> bool:
        return self._lacks_navigability or bool(self._ahead)

    def ahead(self, element: NetElement, end: int) -> Iterator[Move]:
        """Where a train that leaves by this end might come next."""
        yield from unless_closed(element, end)
        yield from self._ahead.get((element, end), ())

    def behind(self, element: NetElement, end: int) -> Iterator[Move]:
        """Where a train that enters by this end might come from."""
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
        for a, b in product(on_a, on_b):
            if a != b and b not in _neighbours(a):
                self.unsure.update((a, b))
            if a != b and _may_pass(relation, from_a=True):
                self._add(relation, a, b)
            if a != b and _may_pass(relation, from_a=False):
                self._add(relation, b, a)

    def _join_nearby(
        self, one_sided: dict[Relation, tuple[list[End], bool]], switches: Switches
    ) -> None:
        """The unknown end may be another end of the same joint, or of the same switch."""
        of_switch: dict[Relation, list[End]] = defaultdict(list)
        for thing in self._network.things.values():
            branches = list(switches.branches(thing)) if thing.name == "switchIS" else []
            for relation in one_sided.keys() & branches:
                for other in branches[:_LARGEST_JOINT]:
                    of_switch[relation] += ends_of(self._network, other)
        for relation, (known, is_a) in one_sided.items():
            related = [other for end in known for other in _neighbours(end)]
            near = [*of_switch[relation], *(other for end in related for other in _neighbours(end))]
            lacking = [end for end in dict.fromkeys(near) if end not in related]
            self._join(relation, *((known, lacking) if is_a else (lacking, known)))

    def _join_open_ends(self, one_sided: dict[Relation, tuple[list[End], bool]]) -> None:
        """Two made-up net elements stand between them, which saves a move for each pair."""
        outward, inward = NetElement("", 0, None), NetElement("", 0, None)
        made_up = Relation("", 0, None, None, None)
        self._add(made_up, (outward, 1), (inward, 0))
        for end in open_ends(self._network, Markers(self._network).markings):
            self.unsure.add(end)
            self._add(made_up, (outward, 1), end)
            self._add(made_up, end, (inward, 0))
        for relation, (known, is_a) in one_sided.items():
            self.unsure.update(known)
            for end in known:
                if _may_pass(relation, from_a=is_a):
                    self._add(relation, end, (outward, 0))
                if _may_pass(relation, from_a=not is_a):
                    self._add(relation, (inward, 1), end)


def _neighbours(end: End) -> list[End]:
    return [other for _, other in islice(joined(*end), _LARGEST_JOINT)]
