"""Finds the line measure (the kilometre) of a place, as far as the file states it."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise

from railml_rdf.network.location.extents import Span
from railml_rdf.network.model import NetElement, Network, Position


def measures_at(network: Network, at: Position) -> dict[str, float]:
    """By system: its own measure, or else those that its net element states for that end.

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
    """Which way the measures run on each net element, by all that is stated on it."""

    def __init__(self, network: Network) -> None:
        marks: dict[NetElement, dict[str, set[tuple[float, float]]]] = defaultdict(dict)
        for element in network.elements.values():
            for system, scale in (element.scales or {}).items():
                own = marks[element][system] = set()
                for measure in scale.lowest, scale.highest:
                    if (fraction := scale.fraction(measure, 0, is_even=False)) is not None:
                        own.add((fraction, measure))
        jumping = set()
        for thing in network.located.values():
            ends = (at for stretch in thing.stretches for at in (stretch.begin, stretch.end))
            for at in *thing.spots, *ends:
                on = network.element_of(at)
                if thing.name == "mileageChange" and at.fraction not in (0, 1):
                    jumping.add(on)
                elif on and at.measure and at.fraction is not None:
                    _, system, measure = at.measure
                    # A net element's own measures at both ends settle it.
                    if not (on.scales and system in on.scales and on.scales[system].is_whole):
                        marks[on].setdefault(system, set()).add((at.fraction, measure))
        self._rises = {
            element: {
                system: verdict
                for system, own in systems.items()
                if (verdict := _rises(element, system, sorted(own))) is not None
            }
            for element, systems in marks.items()
            if element not in jumping
        }

    def rises(self, element: NetElement, system: str | None) -> bool | None:
        """Whether they rise from its start to its end. With no system, all must agree."""
        own = self._rises.get(element, {})
        if system:
            return own.get(system)
        return next(iter(own.values())) if len(set(own.values())) == 1 else None


def _rises(element: NetElement, system: str, marks: list[tuple[float, float]]) -> bool | None:
    scale = (element.scales or {}).get(system)
    if scale and scale.is_whole and not scale.span:
        return None
    steps = {b > a for (here, a), (there, b) in pairwise(marks) if here != there and a != b}
    return steps.pop() if len(steps) == 1 else None


def main_system(spans: Iterable[Span]) -> str | None:
    """The positioning system that more of the spans are measured in than any other."""
    votes: Counter[str] = Counter()
    for span in spans:
        stated = {at.measure[1] for at in (span.low, span.high) if at.measure}
        votes.update(stated or set(span.element.scales or ()))
    best = votes.most_common(2)
    return best[0][0] if len(best) == 1 or (best and best[0][1] > best[1][1]) else None


def is_even(network: Network, spans: Iterable[Span], system: str) -> bool:
    """Whether no jump in the system's measures is known along the spans."""
    return system not in network.anchored and not any(
        span.element.has_mileage_change
        or (
            (scale := (span.element.scales or {}).get(system)) and scale.is_whole and not scale.span
        )
        for span in spans
    )
