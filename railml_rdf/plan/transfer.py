"""Finds where an element of one revision would stand on the plan of another."""

from collections.abc import Callable
from dataclasses import replace

from railml_rdf.network.model import Network, Position
from railml_rdf.plan.layout import Plan, Symbol


def spot_of(network: Network, element: str) -> Position | None:
    located = network.located.get(element)
    return located.place if located else None


class Transfer:
    """Moves symbols from their `home` plan to another. `there` gives an element's IRI on that."""

    def __init__(
        self, network: Network, home: Plan, other: Plan, there: Callable[[str], str | None]
    ) -> None:
        self._network, self._home, self._other, self._there = network, home, other, there
        # A line that both have shows that their coordinates mean the same.
        self.fits = home.is_map and other.is_map and any(map(self._is_unmoved, home.lines))

    def symbol(self, symbol: Symbol) -> Symbol | None:
        spot = spot_of(self._network, symbol.element)
        is_on_same_line = spot and spot.element and self._is_unmoved(spot.element)
        if spot and spot.element and not is_on_same_line:
            line = self._other.lines.get(self._there(spot.element) or "")
            own = self._home.lines.get(spot.element)
            if line and own and spot.fraction is not None:
                point, angle = line.at(spot.fraction)
                turned = symbol.angle + angle - own.at(spot.fraction)[1]
                return replace(symbol, point=point, angle=turned)
        return symbol if self.fits or is_on_same_line else None

    def _is_unmoved(self, element: str) -> bool:
        own, line = self._home.lines.get(element), self._other.lines.get(self._there(element) or "")
        return bool(own and line and own.points == line.points)
