"""Gives the ends of net elements their relations, and finds the joints.

A relation on the micro level is loose if it does not name two different ends that exist.
"""

from collections import defaultdict
from collections.abc import Iterator

from railml_rdf.network.location.extents import is_micro_relation
from railml_rdf.network.model import End, Gap, Joint, NetElement, Network, Relation, grown


def link(network: Network) -> None:
    """Fills in the relations at each end, and the joints. The order of the file does not matter."""
    relations = sorted(network.relations, key=lambda relation: relation.node)
    joined: set[tuple[NetElement, int, NetElement, int]] = set()
    for relation in relations:
        ends = ends_of(network, relation)
        if len(ends) == 2 and ends[0] != ends[1]:
            a, b = ends
            if (both := a + b) not in joined and b + a not in joined:
                joined.add(both)
                relation.ends = both
        else:
            del ends[1:]
            if is_micro_relation(network, relation):
                network.gaps[Gap.LOOSE_RELATION].add(relation.node)
        for element, end in ends:
            if end:
                element.at_end = grown(element.at_end, relation)
            else:
                element.at_start = grown(element.at_start, relation)
    del joined
    seen: set[Relation] = set()
    points = _points_at_ends(network)
    for relation in relations:
        if relation not in seen and (joint := _joint_of(network, relation, seen, points)):
            network.joints.append(joint)
            if not all(each.navigability for each in joint.relations):
                network.gaps[Gap.UNKNOWN_NAVIGABILITY].add(joint.relations[0].node)


def loose_sides(network: Network) -> Iterator[tuple[NetElement, int | None]]:
    """Yields the net elements that loose relations name, each with its end if that is stated."""
    loose = network.gaps[Gap.LOOSE_RELATION]
    for relation in network.relations if loose else ():
        for node, end in (relation.element_a, relation.end_a), (relation.element_b, relation.end_b):
            if relation.node in loose and (element := network.elements.get(node or "")):
                yield element, end


def ends_of(network: Network, relation: Relation) -> list[End]:
    """Returns the ends that a relation names, as far as they exist."""
    a = network.elements.get(relation.element_a or "")
    b = network.elements.get(relation.element_b or "")
    ends = [] if a is None or relation.end_a is None else [(a, relation.end_a)]
    return ends if b is None or relation.end_b is None else [*ends, (b, relation.end_b)]


def _points_at_ends(network: Network) -> dict[End, set[str]]:
    found = defaultdict(set)
    for located in network.located.values():
        for spot in located.spots if located.name == "operationalPoint" else ():
            if spot.fraction in (0, 1) and (element := network.element_of(spot)):
                found[element, int(spot.fraction == 1)].add(located.node)
    return dict(found)


def _joint_of(
    network: Network, first: Relation, seen: set[Relation], points: dict[End, set[str]]
) -> Joint | None:
    """Returns a relation's joint, unless that has under three ends, or one that is unknown.

    Ends that all have a spot of one operational point meet in a station, and not at a switch.
    """
    seen.add(first)
    relations, ends = [first], set()
    for relation in relations:
        for end in ends_of(network, relation):
            if end not in ends and end[0].is_micro:
                ends.add(end)
                more = [other for other in end[0].relations(end[1]) if other not in seen]
                seen.update(more)
                relations += more
    if len(ends) < 3 or any(len(ends_of(network, r)) < 2 for r in relations if not r.is_sound):
        return None
    if points and set.intersection(*(points.get(end, set()) for end in ends)):
        return None
    micro = [r for r in relations if r.is_sound and is_micro_relation(network, r)]
    return Joint(len(ends), sorted(micro, key=lambda relation: relation.node)) if micro else None
