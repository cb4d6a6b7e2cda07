"""Finds the line measure (the kilometre) of a place, as far as the file states it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import pairwise

from railml_rdf.network.location.extents import Span
from railml_rdf.network.location.positions import is_at_its_pos
from railml_rdf.network.model import NetElement, Network, Position

# No station's own mileage runs for so many metres.
_LONGEST_STATION = 10_000.0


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
            for at in located.positions:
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


class StatedMeasures:
    """Looks up what is stated of the mileage on each net element, also by what stands on it."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._measured: dict[NetElement | None, list[Position]] = defaultdict(list)
        self._changes: dict[NetElement | None, list[tuple[str | None, Position]]]
        self._changes = defaultdict(list)
        for located in network.located.values():
            for at in located.positions:
                if at.measure:
                    self._measured[network.element_of(at)].append(at)
                if located.name == "mileageChange":
                    # A stretch does not say where on its net element the mileage jumps.
                    place = at if at in located.spots else replace(at, fraction=None)
                    self._changes[network.element_of(at)].append((located.kind, place))
        self._ranges = lru_cache(4096)(self._ranges_on)

    def changes_on(self, element: NetElement, system: str) -> list[tuple[str | None, Position]]:
        """Returns the type and the place of each mileage change that may be one of this system."""
        if not (changes := self._changes.get(element)):
            return []
        return [(kind, at) for kind, at in changes if not at.measure or at.measure[1] == system]

    def jumps_somewhere(self, element: NetElement, system: str) -> bool:
        """Tells whether the mileage changes at an unknown place on a net element, or in a part."""
        if not self._changes:
            return False
        if any(at.fraction is None for _, at in self.changes_on(element, system)):
            return True
        parts = self._network.micro_parts(element.node) if element.parts else ()
        return any(self.changes_on(part, system) for part in parts if part is not element)

    def marks_of_others(self, element: NetElement, system: str) -> Iterator[tuple[float, float]]:
        """Yields the fraction and the measure of each location on it that has both, if they agree.

        A fraction that was worked out from the measure would add nothing.
        """
        for at in self._measured.get(element, ()):
            is_stated = at.intrinsic or is_at_its_pos(element, at)
            is_sound = is_stated and at.by_intrinsic is None and at.by_measure is None
            if at.measure and at.measure[1] == system and at.fraction is not None and is_sound:
                yield at.fraction, at.measure[2]

    def systems_on(self, element: NetElement) -> list[str]:
        """Returns the systems in which a net element, or what stands on it, has a measure."""
        return list(self._ranges(element))

    def main_systems(self, spans: list[Span]) -> list[str]:
        """Returns the system that a line or a track counts in, or several if nothing decides.

        One that the spans themselves state goes first. Otherwise it is the one that reaches
        farthest, as a line's does beyond a station's own: along the spans, by its own account, or
        in the whole network.
        """
        along = self._widths(span.element for span in spans)
        systems = _widest(_stated_by(spans) or along, along)
        if systems[1:]:
            declared = self._network.declared_spans
            in_metres = {each: declared.get(each, 0) * self._unit(each) for each in systems}
            systems = _widest(_widest(systems, in_metres), self._in_network)
        return systems

    def systems_of_line(self, spans: list[Span]) -> list[str]:
        """Returns a line's main system, and then any that counts on another part of it."""
        along = self._widths(span.element for span in spans)
        long = {system for system, metres in along.items() if metres > _LONGEST_STATION}
        main = sorted(self.main_systems(spans))[:1]
        return main + sorted((_stated_by(spans) | long).difference(main))

    @cached_property
    def _in_network(self) -> dict[str, float]:
        return self._widths(self._network.elements.values())

    def _widths(self, elements: Iterable[NetElement]) -> dict[str, float]:
        """Returns the metres between the lowest and the highest measure of each system."""
        measures: dict[str, list[float]] = defaultdict(list)
        for element in elements:
            for system, bounds in self._ranges(element).items():
                measures[system] += bounds
        return {each: (max(own) - min(own)) * self._unit(each) for each, own in measures.items()}

    def _ranges_on(self, element: NetElement) -> dict[str, list[float]]:
        found = {each: [own.lowest, own.highest] for each, own in (element.scales or {}).items()}
        measures = [at.measure for at in self._measured.get(element, ()) if at.measure]
        for _, system, measure in measures:
            low, high = found.get(system) or (measure, measure)
            found[system] = [min(low, measure), max(high, measure)]
        return {each: bounds for each, bounds in found.items() if each in self._network.units}

    def _unit(self, system: str) -> float:
        return self._network.units.get(system) or 1.0


def _stated_by(spans: list[Span]) -> set[str]:
    return {at.measure[1] for span in spans for at in (span.low, span.high) if at.measure}


def _widest(systems: Iterable[str], widths: dict[str, float]) -> list[str]:
    """Returns the widest systems. Two that measure the same track differ by their jumps."""
    own = {system: widths.get(system, 0) for system in systems}
    least = 0.9 * max(own.values(), default=0)
    return [system for system, width in own.items() if width >= least]


def is_even(network: Network, spans: Iterable[Span], system: str) -> bool:
    """Tells whether the system's measures have no known jump along the spans."""
    jumps = (span.element.has_mileage_change or _jumps(span.element, system) for span in spans)
    return system not in network.anchors and not any(jumps)


def _jumps(element: NetElement, system: str) -> bool:
    scale = (element.scales or {}).get(system)
    return bool(scale and scale.is_whole and not scale.span)
