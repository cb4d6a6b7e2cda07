"""Finds the line measure (the kilometre) of a place, as far as the file states it."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise

from railml_rdf.network.location.extents import Span
from railml_rdf.network.model import NetElement, Network, Position


def measures_at(network: Network, at: Position) -> dict[str, float]:
    """Returns a place's measure by system: its own, or else those of the end that it is at.

    None is interpolated, since measures may jump and need not be proportional to length.
    """
    if at.measure:
        return {at.measure[1]: at.measure[2]}
    element = network.element_of(at)
    if not element or not element.scales or at.fraction not in (0, 1):
        return {}
    return {
        system: measure
        for system, scale in sorted(element.scales.items())
        for measure in (scale.lowest, scale.highest)
        if scale.fraction(measure, 0, is_even=False) == at.fraction
    }


class Trends:
    """Finds which way the measures run on each net element, from all that is stated on it."""

    def __init__(self, network: Network) -> None:
        marks: dict[NetElement, dict[str, set[tuple[float, float]]]] = defaultdict(dict)
        for element in network.elements.values():
            for system, scale in (element.scales or {}).items():
                stated = marks[element][system] = set()
                for measure in scale.lowest, scale.highest:
                    if (fraction := scale.fraction(measure, 0, is_even=False)) is not None:
                        stated.add((fraction, measure))
        jumping = set()
        for located in network.located.values():
            ends = (at for stretch in located.stretches for at in (stretch.begin, stretch.end))
            for at in *located.spots, *ends:
                on = network.element_of(at)
                if located.name == "mileageChange" and at.fraction not in (0, 1):
                    jumping.add(on)
                elif on and at.measure and at.fraction is not None:
                    _, system, measure = at.measure
                    # A net element's own measures at both ends settle it.
                    if not (on.scales and system in on.scales and on.scales[system].is_whole):
                        marks[on].setdefault(system, set()).add((at.fraction, measure))
        self._rises = {
            element: {
                system: verdict
                for system, stated in systems.items()
                if (verdict := _rises(element, system, sorted(stated))) is not None
            }
            for element, systems in marks.items()
            if element not in jumping
        }

    def rises(self, element: NetElement, system: str | None) -> bool | None:
        """Tells whether the measures rise from end 0 to end 1. With no system, all must agree."""
        by_system = self._rises.get(element, {})
        if system:
            return by_system.get(system)
        return next(iter(by_system.values())) if len(set(by_system.values())) == 1 else None


def _rises(element: NetElement, system: str, marks: list[tuple[float, float]]) -> bool | None:
    if _jumps(element, system):
        return None
    steps = {b > a for (here, a), (there, b) in pairwise(marks) if here != there and a != b}
    return steps.pop() if len(steps) == 1 else None


def main_system(spans: Iterable[Span]) -> str | None:
    """Returns the positioning system that more of the spans are measured in than any other."""
    votes: Counter[str] = Counter()
    for span in spans:
        stated = {at.measure[1] for at in (span.low, span.high) if at.measure}
        votes.update(stated or set(span.element.scales or ()))
    best = votes.most_common(2)
    return best[0][0] if len(best) == 1 or (best and best[0][1] > best[1][1]) else None


def is_even(network: Network, spans: Iterable[Span], system: str) -> bool:
    """Tells whether the system's measures have no known jump along the spans."""
    jumps = (span.element.has_mileage_change or _jumps(span.element, system) for span in spans)
    return system not in network.anchored and not any(jumps)


def _jumps(element: NetElement, system: str) -> bool:
    scale = (element.scales or {}).get(system)
    return bool(scale and scale.is_whole and not scale.span)
