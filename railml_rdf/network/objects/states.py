"""Works out the state of each element on each day, from isValid and the states of all versions.

Outside its isValid, an element has no other state. Within it, its own states go before those of the
whole file, and of two that overlap, the one that begins later holds.
"""

import heapq
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, reduce
from itertools import chain, dropwhile, takewhile
from typing import NamedTuple

from railml_rdf.network.model import ALWAYS, Balise, Days, LocatedElement, Network, State
from railml_rdf.network.objects.inheritance import giver_of, holder_of
from railml_rdf.rdf.namespaces import RAIL

OPERATIONAL, NOT_YET, ENDED = "operational", "not yet in force", "no longer valid"
# The states of what cannot be used.
OUT_OF_USE = ("planned", "conceptual", "disabled", "closed", "dismantled", "withdrawn")


class Phase(NamedTuple):
    """Holds the state from one day to another, both included: None if the files state none."""

    first: int
    last: int
    state: str | None


def for_lists(network: Network) -> set[State]:
    """Returns the states that hold for their list and not for the file: an element repeats them."""
    states = network.states.values()
    return {s.around for s in states if s.around and s.value in (None, s.around.value)}


class States:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._stated: dict[str, list[Phase]] = defaultdict(list)
        self._of_file: dict[int | str, list[Phase]] = defaultdict(list)
        self._documents = {relation.node: relation.document for relation in network.relations}
        self._state_givers: dict[str, str] = {}
        self._timeline = cache(self._resolve)
        self._file_timelines = cache(self._resolve_file)
        lists = for_lists(network)
        for state in network.states.values():
            if state.about:
                self._stated[state.about] += phases_of(state)
            elif state.about is None and state not in lists:
                self._of_file[self._home(state.node, state.document)] += phases_of(state)

    def phases(self, node: str) -> list[Phase]:
        """Returns an element's timeline: phases that cover all days, in order."""
        return self._timeline(*self._givers(node), self._home(node, self.document(node)))

    def of_file(self, root: str, document: int) -> list[Phase]:
        return self._timeline(None, None, root if root in self._of_file else document)

    def with_own(self) -> Iterator[str]:
        """Yields the elements for which anything is stated, beyond that for their whole file."""
        network = self._network
        direct = network.validity.keys() | self._stated.keys()
        for node, located in network.located.items():
            may_share = located.inheritance or (self._stated and _above(located))
            if node in direct or (may_share and any(self._givers(node))):
                yield node
        others = chain(network.elements, (relation.node for relation in network.relations))
        yield from (node for node in others if node in direct)

    def on(self, node: str, day: int) -> str | None:
        return next(_from(self.phases(node), day)).state

    def first_days(self, node: str, day: int, counts: Callable[[str | None], bool]) -> Days | None:
        """Returns the first unbroken time, from a day on, in which its state counts."""
        phases = dropwhile(lambda phase: not counts(phase.state), _from(self.phases(node), day))
        counted = list(takewhile(lambda phase: counts(phase.state), phases))
        return (max(counted[0].first, day), counted[-1].last) if counted else None

    def document(self, node: str) -> int:
        known = self._network.located.get(node) or self._network.elements.get(node)
        return known.document if known else self._documents.get(node, 0)

    def _home(self, node: str, document: int) -> int | str:
        return self._network.roots.get(node, document)

    def _givers(self, node: str) -> tuple[str | None, str | None]:
        """Returns the elements whose isValid and whose states hold for this one."""
        valid, stated = holder_of(self._network, node, RAIL + "isValid"), self._state_giver(node)
        return (
            valid if valid in self._network.validity else None,
            stated if stated in self._stated else None,
        )

    def _state_giver(self, node: str) -> str:
        passed: dict[str, None] = {}
        stated, known = self._stated, self._state_givers
        while stated and not (node in stated or node in known or node in passed):
            passed[node] = None
            located = self._network.located.get(node)
            node = (located and _above(located)) or node
        giver = known.get(node, node)
        known.update(dict.fromkeys(passed, giver))
        return giver

    def _resolve(self, valid: str | None, stated: str | None, home: int | str) -> list[Phase]:
        of_element = self._stated.get(stated or "", [])
        valid_days = self._network.validity.get(valid or "", ())
        out_of_use, of_file = self._file_timelines(home)
        # On each day, the first of these that has a state holds.
        timelines = (
            _swept(_outside(valid_days)),
            _swept(of_element),
            out_of_use,
            _swept(_outside(_operational(of_element))),
            of_file,
        )
        return reduce(_filled, timelines)

    def _resolve_file(self, home: int | str) -> tuple[list[Phase], list[Phase]]:
        """Returns two timelines of a file: the states that put it out of use, and the others."""
        general = self._of_file.get(home, [])
        # A file that ends its operational time says only how far it looks ahead.
        not_begun = (gap for gap in _outside(_operational(general)) if gap.first == ALWAYS[0])
        others = _swept(phase for phase in general if phase.state not in OUT_OF_USE)
        out_of_use = _swept(phase for phase in general if phase.state in OUT_OF_USE)
        return out_of_use, _filled(others, _swept(not_begun))


def _above(located: LocatedElement) -> str | None:
    """Returns the element whose state this one shares, if it has none of its own."""
    if giver := giver_of(located.inheritance, RAIL + "elementState"):
        return giver.node
    return located.parent or (located.group if isinstance(located, Balise) else located.refers_to)


def phases_of(state: State) -> list[Phase]:
    """Returns a state's phases, within the time of its list. A missing value is the list's."""
    around = state.around or state
    days, limits = state.days, around.days
    value = (state.value or around.value or "").strip()
    if around is not state:
        days = [(max(a, c), min(b, d)) for a, b in days for c, d in limits]
    return [Phase(first, last, value) for first, last in days if value and first <= last]


def _operational(phases: list[Phase]) -> list[Days]:
    return [(phase.first, phase.last) for phase in phases if phase.state == OPERATIONAL]


def _outside(periods: Iterable[Days]) -> Iterator[Phase]:
    """Yields the days before, between and after some periods. Without a period, there are none."""
    day = None
    for first, last in sorted(periods):
        day = day or ALWAYS[0]
        if day < first <= last:
            yield Phase(day, first - 1, NOT_YET)
        day = max(day, last + 1) if first <= last else day
    if day and day <= ALWAYS[1]:
        yield Phase(day, ALWAYS[1], ENDED)


def _swept(stated: Iterable[Phase]) -> list[Phase]:
    """Makes a timeline of phases that may overlap: all days in order, each with one state."""
    waiting = sorted(stated, key=lambda phase: -phase.first)
    days = {day for phase in waiting for day in (phase.first, phase.last + 1)}
    current: list[tuple[int, bool, int, str]] = []
    timeline: list[Phase] = []
    for day in sorted({ALWAYS[0], *days} - {ALWAYS[1] + 1}):
        while waiting and waiting[-1].first <= day:
            first, last, state = waiting.pop()
            heapq.heappush(current, (-first, state == OPERATIONAL, last, state or ""))
        while current and current[0][2] < day:
            heapq.heappop(current)
        _change(timeline, day, current[0][3] if current else None)
    return timeline


def _filled(upper: list[Phase], lower: list[Phase]) -> list[Phase]:
    """Returns the upper timeline, with the states of the lower one on days where it has none."""
    timeline: list[Phase] = []
    for phase in upper:
        for each in [phase] if phase.state else _from(lower, phase.first):
            if each.first > phase.last:
                break
            _change(timeline, max(each.first, phase.first), each.state)
    return timeline


def _change(timeline: list[Phase], day: int, state: str | None) -> None:
    if timeline and timeline[-1].state != state:
        timeline[-1] = timeline[-1]._replace(last=day - 1)
    if not timeline or timeline[-1].state != state:
        timeline.append(Phase(day, ALWAYS[1], state))


def _from(timeline: list[Phase], day: int) -> Iterator[Phase]:
    start = bisect_right(timeline, day, key=lambda phase: phase.first) - 1
    return (timeline[number] for number in range(start, len(timeline)))
