"""Pairs the items of one revision with those of the other, in linear time.

`content` gives what is equal for equal items, and `traits` what an edited item may have kept.
"""

from bisect import bisect_left
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import TypeVar

_Item = TypeVar("_Item")

# What more siblings than this have in common does not tell which is which.
_TELLING = 8


def by_content(
    old: list[_Item],
    new: list[_Item],
    content: Callable[[_Item], Hashable],
    traits: Callable[[_Item], Iterable[object]],
) -> Iterator[tuple[_Item | None, _Item | None]]:
    """Yields equal items first, then the most alike. One without a partner comes with None."""
    same = dict(_equal(list(map(content, old)), list(map(content, new)))) if old and new else {}
    yield from ((old[i], new[j]) for i, j in same.items())
    taken = set(same.values())
    old = [item for i, item in enumerate(old) if i not in same]
    new = [item for j, item in enumerate(new) if j not in taken]
    if old and new and len(old) + len(new) > 2:
        alike = _most_alike(old, new, traits)
        yield from alike.items()
        paired = set(alike.values())
        old, new = [n for n in old if n not in alike], [n for n in new if n not in paired]
    if len(old) == len(new) == 1:
        yield old[0], new[0]
    else:
        yield from ((item, None) for item in old)
        yield from ((None, item) for item in new)


def in_order(
    old: list[_Item], new: list[_Item], content: Callable[[_Item], Hashable]
) -> Iterator[tuple[_Item | None, _Item | None]]:
    """Skips the items that keep their order, and pairs those between them by position."""
    i = j = 0
    kept = kept_in_order(list(map(content, old)), list(map(content, new)))
    for next_i, next_j in [*kept, (len(old), len(new))]:
        yield from zip_longest(old[i:next_i], new[j:next_j])
        i, j = next_i + 1, next_j + 1


def kept_in_order(old: Sequence[Hashable], new: Sequence[Hashable]) -> list[tuple[int, int]]:
    """Returns the places of a long common subsequence: the longest, if no item is repeated."""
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


def _most_alike(
    old: list[_Item], new: list[_Item], traits: Callable[[_Item], Iterable[object]]
) -> dict[_Item, _Item]:
    having = defaultdict(list)
    for j, item in enumerate(new):
        for trait in traits(item):
            having[trait].append(j)
    scored = []
    for i, item in enumerate(old):
        sharing = (having.get(trait, ()) for trait in traits(item))
        shared = Counter(j for few in sharing if len(few) <= _TELLING for j in few)
        scored += [(-count, i, j) for j, count in shared.items()]
    alike: dict[_Item, _Item] = {}
    taken = set()
    for _, i, j in sorted(scored):
        if old[i] not in alike and j not in taken:
            alike[old[i]] = new[j]
            taken.add(j)
    return alike
