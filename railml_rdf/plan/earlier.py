"""Finds where an element of an earlier revision would stand on the plan of a later one."""

from collections.abc import Callable
from dataclasses import replace

from railml_rdf.network.model import Network, Position
from railml_rdf.plan.layout import Plan, Symbol


def spot_of(network: Network, element: str) -> Position | None:
    located = network.located.get(element)
    return located.place if located else None


class Transfer:
    """Moves symbols from the `old` plan to the `new`. `later` gives an element's IRI there."""

    def __init__(
        self, network: Network, old: Plan, new: Plan, later: Callable[[str], str | None]
    ) -> None:
        self._network, self._old, self._new, self._later = network, old, new, later
        # A line that both have shows that their coordinates mean the same.
        self.fits = old.is_map and new.is_map and any(map(self._is_unmoved, old.lines))

    def symbol(self, symbol: Symbol) -> Symbol | None:
        spot = spot_of(self._network, symbol.element)
        is_on_same_line = spot and spot.element and self._is_unmoved(spot.element)
        if spot and spot.element and not is_on_same_line:
            line = self._new.lines.get(self._later(spot.element) or "")
            was = self._old.lines.get(spot.element)
            if line and was and spot.fraction is not None:
                point, angle = line.at(spot.fraction)
                turned = symbol.angle + angle - was.at(spot.fraction)[1]
                return replace(symbol, point=point, angle=turned)
        return symbol if self.fits or is_on_same_line else None

    def _is_unmoved(self, element: str) -> bool:
        was, now = self._old.lines.get(element), self._new.lines.get(self._later(element) or "")
        return bool(was and now and was.points == now.points)
