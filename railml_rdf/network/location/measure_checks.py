"""Finds implausible measures: those that contradict their neighbours, or have the wrong unit."""

import math
from collections import defaultdict
from itertools import combinations
from statistics import fmean
from typing import NamedTuple

from railml_rdf.network.location.positions import MEASURE_TOLERANCE, measure_slack, runs_evenly
from railml_rdf.network.model import NetElement, Network, Position

# No railway has micro net elements of so many metres on average.
_IMPLAUSIBLE = 100_000.0
# On a curve, the inner track is shorter than the line that is measured.
SPAN_SLACK = 0.01
# So many places on either side of a spot are its neighbours.
_NEIGHBOURS = 3


def fits_length(span: float, length: float) -> bool:
    """Tells whether a difference of measures fits a length of track. Both are in metres."""
    return abs(span - length) <= MEASURE_TOLERANCE + SPAN_SLACK * length


def overlong_units(network: Network) -> dict[str, float]:
    """Returns the systems whose unit makes micro net elements implausibly long, with the mean."""
    spans: dict[str, list[float]] = defaultdict(list)
    # A stated length may bear the unit out.
    borne_out = set()
    for element in network.elements.values():
        for system, scale in element.scales.items() if element.scales and element.is_micro else ():
            if (span := scale.span) and (unit := network.units.get(system)):
                spans[system].append(span * unit)
                if element.stated_length and span * unit < 2 * element.stated_length:
                    borne_out.add(system)
    means = {system: fmean(metres) for system, metres in spans.items() if system not in borne_out}
    return {system: mean for system, mean in means.items() if mean > _IMPLAUSIBLE}


class _Mark(NamedTuple):
    """A place with its measure, and by how much the two may be off. All are in metres."""

    offset: float
    measure: float
    slack: float

    def miss(self, other: "_Mark", sign: int) -> float:
        """Returns how far its measure is off by the other's, if they rise (1) or fall (-1)."""
        return sign * (self.measure - other.measure) - (self.offset - other.offset)

    def allowance(self, other: "_Mark") -> float:
        return self.slack + other.slack + SPAN_SLACK * abs(self.offset - other.offset)

    def fits(self, other: "_Mark", sign: int) -> bool:
        return abs(self.miss(other, sign)) <= self.allowance(other)


def hold_against_neighbours(network: Network) -> None:
    """Sets `by_measure` by a place's neighbours, where its net element's ends have no measures."""
    rows: dict[tuple[NetElement, str], dict[_Mark, list[Position]]] = defaultdict(dict)
    for located in network.located.values():
        for at in located.positions:
            if at.measure and (element := network.element_of(at)) and _can_judge(element, at):
                _, system, measure = at.measure
                if (unit := network.units.get(system)) and runs_evenly(network, element, system):
                    mark = _Mark(at.offset or 0, measure * unit, measure_slack(at, element.length))
                    rows[element, system].setdefault(mark, []).append(at)
    for row in rows.values():
        stated = sorted(row)
        # Measures that are all whole hectometres, or tens of metres, may have been rounded.
        rounding = math.gcd(100, *(round(mark.measure) for mark in stated)) / 2
        marks = [mark._replace(slack=max(mark.slack, rounding)) for mark in stated]
        for number, mark in enumerate(marks):
            miss = _miss(mark, marks[max(number - _NEIGHBOURS, 0) : number + _NEIGHBOURS + 1])
            for at in row[stated[number]] if miss else ():
                at.by_measure = mark.offset + miss


def _can_judge(element: NetElement, at: Position) -> bool:
    """Tells whether an offset is known apart from the measure, and has not been judged yet."""
    assert at.measure
    scale = element.scales.get(at.measure[1]) if element.scales else None
    is_stated = at.offset == at.pos or bool(at.intrinsic and element.stated_length)
    is_judged = bool(scale and scale.is_whole) or (at.by_intrinsic, at.by_measure) != (None, None)
    return element.is_micro and at.offset is not None and is_stated and not is_judged


def _miss(mark: _Mark, near: list[_Mark]) -> float:
    """Returns how far a mark is off from neighbours that agree, or 0 if any bears it out.

    `near` includes the mark itself. Most of their pairs decide which way the measures run.
    """
    rising, falling = ([p for p in combinations(near, 2) if p[0].fits(p[1], s)] for s in (1, -1))
    sign, pairs = (1, rising) if len(rising) > len(falling) else (-1, falling)
    if len(rising) == len(falling) or any(mark in pair for pair in pairs):
        return 0.0
    a, b = max(pairs, key=lambda pair: pair[1].offset - pair[0].offset)
    # Beyond those two, the track may leave the line that is measured.
    beyond = max(a.offset - mark.offset, mark.offset - b.offset, 0)
    miss = mark.miss(a, sign)
    return miss if abs(miss) > mark.allowance(a) + beyond / 2 else 0.0
