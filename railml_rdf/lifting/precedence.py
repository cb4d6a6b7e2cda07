"""Keeps what is known of the order of some names."""

from collections.abc import Iterable, Sequence
from itertools import pairwise


class Precedence:
    """Knows which names come before which, also by way of others. It holds no contradiction."""

    def __init__(self, orders: Iterable[Sequence[str]] = ()) -> None:
        self._bits: dict[str, int] = {}
        # The names that come later than each, as a sum of their bits.
        self._later: dict[str, int] = {}
        for names in orders:
            self.add(names)

    def __contains__(self, name: str) -> bool:
        return name in self._bits

    def __len__(self) -> int:
        return len(self._bits)

    def is_before(self, first: str, second: str) -> bool:
        return bool(self._later.get(first, 0) & self._bits.get(second, 0))

    def implies(self, names: Sequence[str]) -> bool:
        return all(map(self.__contains__, names)) and all(map(self.is_before, names, names[1:]))

    def add(self, names: Sequence[str]) -> bool:
        """Takes in an order and returns True, unless it repeats a name or goes against the rest."""
        bits, later, earlier = self._bits, self._later, 0
        for name in names:
            if later.get(name, 0) & earlier:
                return False
            earlier |= bits.get(name, 0)
        if len(set(names)) < len(names):
            return False
        for name in names:
            bits.setdefault(name, 1 << len(bits))
            later.setdefault(name, 0)
        for first, second in reversed(list(pairwise(names))):
            if not self.is_before(first, second):
                following = bits[second] | later[second]
                for name, after in later.items():
                    if name == first or after & bits[first]:
                        later[name] = after | following
        return True

    def sorted(self, names: Iterable[str]) -> list[str]:
        """Sorts names as far as their order is known. Those of which nothing is known go last."""
        later = self._later
        return sorted(names, key=lambda n: (-later.get(n, 0).bit_count(), n not in later, n))
