"""Links the ends of net elements: which form joints, and the ways along the track."""

import heapq
import math
from collections.abc import Iterator

from railml_rdf.network.model import End, Gap, Joint, NetElement, Network, Position, Relation, grown

_MOST_STEPS = 500


def link(network: Network) -> None:
    """Gives each end its relations, and finds the joints. The order of the file does not matter."""
    relations = sorted(network.relations, key=lambda relation: relation.node)
    joined: set[tuple[NetElement, int, NetElement, int]] = set()
    for relation in relations:
        ends = ends_of(network, relation)
        if len(ends) == 2 and ends[0] != ends[1]:
            a, b = ends
            relation.is_sound = a + b not in joined and b + a not in joined
            joined.add(a + b)
        else:
            del ends[1:]
            if _may_be_micro(network, relation):
                network.gaps[Gap.LOOSE_RELATION].add(relation.node)
        for element, end in ends:
            if end:
                element.at_end = grown(element.at_end, relation)
            else:
                element.at_start = grown(element.at_start, relation)
    del joined
    seen: set[Relation] = set()
    for relation in relations:
        if relation not in seen and (joint := _joint_of(network, relation, seen)):
            network.joints.append(joint)
            if not all(each.navigability for each in joint.relations):
                network.gaps[Gap.UNKNOWN_NAVIGABILITY].add(joint.relations[0].node)


def loose_sides(network: Network) -> Iterator[tuple[NetElement, int | None]]:
    """The net elements that loose relations name, each with its end if that is stated."""
    loose = network.gaps[Gap.LOOSE_RELATION]
    for relation in network.relations if loose else ():
        for node, end in (relation.element_a, relation.end_a), (relation.element_b, relation.end_b):
            if relation.node in loose and (element := network.elements.get(node or "")):
                yield element, end


def ends_of(network: Network, relation: Relation) -> list[End]:
    """The ends that it names, as far as they exist."""
    a = network.elements.get(relation.element_a or "")
    b = network.elements.get(relation.element_b or "")
    ends = [] if a is None or relation.end_a is None else [(a, relation.end_a)]
    return ends if b is None or relation.end_b is None else [*ends, (b, relation.end_b)]


def _may_be_micro(network: Network, relation: Relation) -> bool:
    a = network.elements.get(relation.element_a or "")
    b = network.elements.get(relation.element_b or "")
    return (a is None or a.is_micro) and (b is None or b.is_micro)


def _joint_of(network: Network, first: Relation, seen: set[Relation]) -> Joint | None:
    """None also where a relation leads to an unknown end, since the joint's size is then open."""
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
    micro = [r for r in relations if r.is_sound and _may_be_micro(network, r)]
    return Joint(len(ends), sorted(micro, key=lambda relation: relation.node)) if micro else None


def to_end(element: NetElement, at: Position, end: int) -> float | None:
    """The metres from a position to one end of its net element."""
    if at.fraction == end:
        return 0.0
    if at.offset is None or not end:
        return at.offset
    return None if element.length is None else max(element.length - at.offset, 0.0)


def beyond(network: Network, element: NetElement, end: int) -> Iterator[End]:
    """The ends that a train can pass to or from, at one end of a net element."""
    for relation in element.relations(end):
        if relation.is_sound and relation.navigability != "None":
            a, b = ends_of(network, relation)
            yield b if a == (element, end) else a


def walk(
    network: Network, element: NetElement, at: Position, farthest: float
) -> Iterator[tuple[float, int, End | None]]:
    """The ends by which the track from a position enters net elements, nearest first.

    Each comes with its distance, and with the end by which the way left the first element. Where a
    length is unknown or the ways are too many to follow, the end is None, and nothing follows.
    """
    # The step number keeps the rest of an entry from being compared.
    pending: list[tuple[float, int, int, End | None]] = []
    steps = 0

    def leave(
        from_element: NetElement, by: int, metres: float | None, known: float, way: int
    ) -> None:
        nonlocal steps
        for entry in beyond(network, from_element, by):
            steps += 1
            if metres is None or steps > _MOST_STEPS:
                heapq.heappush(pending, (known, steps, way, None))
                return
            heapq.heappush(pending, (metres, steps, way, entry))

    for end in 0, 1:
        metres = to_end(element, at, end)
        if metres is None or metres <= farthest:
            leave(element, end, metres, 0.0, end)
    entered: set[End] = set()
    while pending and pending[0][0] <= farthest:
        metres, _, way, entry = heapq.heappop(pending)
        if entry in entered:
            continue
        yield metres, way, entry
        if entry is None:
            return
        entered.add(entry)
        length = entry[0].length
        leave(entry[0], 1 - entry[1], None if length is None else metres + length, metres, way)


def way_between(
    network: Network, start: Position, goal: Position, farthest: float
) -> tuple[float, int, int] | None:
    """The metres along the track, infinite beyond `farthest`, or None if they are unknown.

    With them come the end of its net element that the way leaves `start` towards, and the one that
    it reaches `goal` from.
    """
    first, last = network.element_of(start), network.element_of(goal)
    if first is None or last is None or start.offset is None or goal.offset is None:
        return None
    best = math.inf, 0, 0
    if first is last:
        is_ahead = goal.offset > start.offset
        best = abs(goal.offset - start.offset), int(is_ahead), int(not is_ahead)
        if first.length is None or best[0] <= first.length / 2:  # No way round a ring is shorter.
            return best
    for metres, way, entry in walk(network, first, start, farthest):
        if metres >= best[0]:
            break
        if entry is None:
            return best if best[0] < math.inf else None
        if entry[0] is last:
            rest = to_end(last, goal, entry[1])
            if rest is None:
                return None
            best = min(best, (metres + rest, way, entry[1]))
    return best
