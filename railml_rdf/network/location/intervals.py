"""Finds the intervals that overlap a given one, without looking at all of them."""

from collections.abc import Iterable, Iterator
from typing import Generic, TypeVar

_Key = TypeVar("_Key", str, int)


class IntervalIndex(Generic[_Key]):
    """Holds intervals, each as its low end, its high end and a key."""

    def __init__(self, intervals: Iterable[tuple[float, float, _Key]]) -> None:
        self._intervals: list[tuple[float, float, _Key]] = sorted(intervals)
        # How far each interval reaches, then each pair of them, each four, and so on.
        self._reach = [[high for _, high, _ in self._intervals]]
        while len(row := self._reach[-1]) > 1:
            self._reach.append([max(row[n : n + 2]) for n in range(0, len(row), 2)])

    def over(self, low: float, high: float) -> Iterator[_Key]:
        intervals, pending = self._intervals, [(len(self._reach) - 1, 0)]
        while pending:
            depth, index = pending.pop()
            row = self._reach[depth]
            if index < len(row) and row[index] >= low and intervals[index << depth][0] <= high:
                if depth:
                    pending += (depth - 1, 2 * index), (depth - 1, 2 * index + 1)
                else:
                    yield intervals[index][2]
