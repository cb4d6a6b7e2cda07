"""Lists findings or changes for the page's script, which has a row for each of them."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

# The number of a plan, and that of an element on it.
Place = tuple[int, int]


class Sort(NamedTuple):
    """What many rows share. `level` is their sign in the list, and `mark` on the plan."""

    level: str
    mark: str
    rule: str
    element: str
    file: str


class Listing:
    def __init__(self) -> None:
        self._sorts: dict[Sort, int] = {}
        self._rows: list[tuple[object, ...]] = []

    def add(
        self,
        sort: Sort,
        line: int | None,
        message: str,
        places: list[Place],
        more: Sequence[object],
    ) -> None:
        """Adds a row. `more` is shown under it: numbered lines of XML, or sentences."""
        number = self._sorts.setdefault(sort, len(self._sorts))
        self._rows.append((number, line, message, places, more))

    def data(self) -> dict[str, Any]:
        return {"sorts": [sort._asdict() for sort in self._sorts], "findings": self._rows}


def ranks(groups: Sequence[Hashable]) -> list[int]:
    """Returns for each item how many equal ones come before it."""
    seen: Counter[Hashable] = Counter()
    found = []
    for group in groups:
        found.append(seen[group])
        seen[group] += 1
    return found
