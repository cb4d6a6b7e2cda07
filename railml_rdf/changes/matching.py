"""Pairs the children of an element in one revision with those in the other, in linear time."""

from bisect import bisect_left
from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterator, Sequence
from itertools import zip_longest

from railml_rdf.changes.trees import Node

Pair = tuple[Node | None, Node | None]

# What more siblings than this have in common does not tell which is which.
_TELLING = 8


def by_content(old: list[Node], new: list[Node]) -> Iterator[Pair]:
    """Equal nodes first, then the most alike. A node without a partner comes with None."""
    same = dict(_equal([n.content for n in old], [n.content for n in new]))
    yield from ((old[i], new[j]) for i, j in same.items())
    taken = set(same.values())
    old = [node for i, node in enumerate(old) if i not in same]
    new = [node for j, node in enumerate(new) if j not in taken]
    if old and new and len(old) + len(new) > 2:
        alike = _most_alike(old, new)
        yield from alike.items()
        paired = set(alike.values())
        old, new = [n for n in old if n not in alike], [n for n in new if n not in paired]
    if len(old) == len(new) == 1:
        yield old[0], new[0]
    else:
        yield from ((node, None) for node in old)
        yield from ((None, node) for node in new)


def in_order(old: list[Node], new: list[Node]) -> Iterator[Pair]:
    """Those that keep their order stay, and the ones between them are paired by position."""
    i = j = 0
    kept = kept_in_order([n.content for n in old], [n.content for n in new])
    for next_i, next_j in [*kept, (len(old), len(new))]:
        yield from zip_longest(old[i:next_i], new[j:next_j])
        i, j = next_i + 1, next_j + 1


def kept_in_order(old: Sequence[Hashable], new: Sequence[Hashable]) -> list[tuple[int, int]]:
    """The places of a long common subsequence: the longest, if no item is repeated."""
    shortest = min(len(old), len(new))
    head = next((n for n in range(shortest) if old[n] != new[n]), shortest)
    tail = next((n for n in range(shortest - head) if old[~n] != new[~n]), shortest - head)
    pairs = _equal(old[head : len(old) - tail], new[head : len(new) - tail])
    ends: list[int] = []
    before: dict[int, int | None] = {}
    partner = {}
    for i, j in pairs:
        length = bisect_left(ends, j)
        partner[j], before[j] = i, ends[length - 1] if length else None
        ends[length : length + 1] = [j]
    middle = []
    last = ends[-1] if ends else None
    while last is not None:
        middle.append((head + partner[last], head + last))
        last = before[last]
    start = [(n, n) for n in range(head)]
    return [*start, *middle[::-1], *((len(old) - n, len(new) - n) for n in range(tail, 0, -1))]


def _equal(old: Sequence[Hashable], new: Sequence[Hashable]) -> Iterator[tuple[int, int]]:
    places: dict[Hashable, deque[int]] = defaultdict(deque)
    for j, item in enumerate(new):
        places[item].append(j)
    return ((i, places[item].popleft()) for i, item in enumerate(old) if places.get(item))


def _most_alike(old: list[Node], new: list[Node]) -> dict[Node, Node]:
    having = defaultdict(list)
    for j, node in enumerate(new):
        for trait in _traits(node):
            having[trait].append(j)
    scored = []
    for i, node in enumerate(old):
        sharing = (having.get(trait, ()) for trait in _traits(node))
        shared = Counter(j for few in sharing if len(few) <= _TELLING for j in few)
        scored += [(-count, i, j) for j, count in shared.items()]
    alike: dict[Node, Node] = {}
    taken = set()
    for _, i, j in sorted(scored):
        if old[i] not in alike and j not in taken:
            alike[old[i]] = new[j]
            taken.add(j)
    return alike


def _traits(node: Node) -> set[Hashable]:
    traits: set[Hashable] = set() if node.value is None else {node.value}
    for child in node.children:
        traits.add(child.content)
        traits.update((child.name, inner.content) for inner in child.children)
    return traits
