"""Moves each state from its list into its element, or else among the states of the whole file."""

import datetime
from itertools import pairwise

from railml_rdf.elements.element import Element
from railml_rdf.network.model import ALWAYS, State
from railml_rdf.network.objects.states import for_lists, phases_of
from railml_rdf.network.read.state_survey import TRUE
from railml_rdf.upgrading.railml3.draft import Draft
from railml_rdf.upgrading.railml3.model import surveyed

_TIME, _TEMPLATE = "validityTime", "basedOnTemplate"
_READ = "infrastructureState", "elementState", _TIME, "period", "periodBitmask", "periodRule"
_DAWN, _MIDNIGHT = "00:00:00", "24:00:00"


def move_states(draft: Draft) -> None:
    containers = list(draft.all("infrastructureStates"))
    everything = draft.root.walk() if containers else ()
    templates = {draft.target(e, _TEMPLATE) for e in everything if _TEMPLATE in e.attributes}
    for container in containers:
        network = surveyed(draft, "3.2", _READ, container)
        lists = for_lists(network)
        for around in draft.children(container, "infrastructureState"):
            names, times = draft.children(around, "name"), draft.children(around, _TIME)
            for state in draft.children(around, "elementState"):
                about = draft.target(state, "refersToElement")
                if cause := _why_not(draft, state, around, about, about in templates):
                    draft.leave_out(state, cause)
                elif about:
                    _take_from_list(draft, state, network.states[state.iri], names, times)
                    if draft.has(state) and _keeps_a_time(draft, state):
                        draft.move(state, about)
                        draft.changed("elementState moved into its element")
            if "value" not in around.attributes or network.states[around.iri] in lists:
                draft.leave_out(
                    around, "railML 3.3 has no such list; its members have its value and its times"
                )
            elif _keeps_a_time(draft, around):
                draft.move(around, draft.holder(draft.root, "common", "states"))
                draft.rename(around, "state")
                draft.changed("infrastructureState became common/states/state")
        if not draft.children(container):
            draft.remove(container)


def _why_not(
    draft: Draft, state: Element, around: Element, about: Element | None, is_template: bool
) -> str | None:
    if not about:
        return "it refers to no element of the file"
    if "value" not in state.attributes and "value" not in around.attributes:
        return "it has no value, which railML 3.3 demands"
    if is_template:
        return "in railML 3.3, it would hold for all that are based on its element"
    if not _can_have_states(draft, about):
        return f"no {about.xml_name} can have a state in railML 3.3"
    return None


def _can_have_states(draft: Draft, element: Element) -> bool:
    above = draft.parent(draft.parent(element))
    if ":" in element.name or above.name == "functionalInfrastructure":
        return ":" not in element.name
    while above.name != "interlocking" and above is not draft.root:
        above = draft.parent(above)
    return above is not draft.root or element.name == "genericArea"


def _take_from_list(
    draft: Draft, state: Element, read: State, names: list[Element], times: list[Element]
) -> None:
    """Gives a state the value, the names and the time limits that it had from its list."""
    around = draft.parent(state)
    state.attributes.setdefault("value", around.attributes.get("value", ""))
    del state.attributes["refersToElement"]
    own = draft.children(state, _TIME)
    for each in [] if draft.child(state, "name") else names:
        draft.copy(each, state, "")
    if not own:
        for each in times:
            draft.copy(each, state, "")
    elif times:
        _cut_to_list(draft, state, read, times)


def _cut_to_list(draft: Draft, state: Element, read: State, times: list[Element]) -> None:
    """Cuts a state's own times to those of its list. That is exact if all are plain periods."""
    own = draft.children(state, _TIME)
    periods, limits = ([draft.child(t, "period") for t in each] for each in (own, times))
    if all(periods) and all(limits):
        spans = [_shared(a.attributes, b.attributes) for a in periods for b in limits if a and b]
    elif all(limits) and _lies_within(read, own):
        return
    else:
        draft.left_out(state, _TIME, "only its whole days within those of its list are carried")
        spans = [_whole_days(first, last) for first, last, _ in phases_of(read)]
    for each in own:
        draft.remove(each)
    for span in spans:
        if span.get("from", "") <= span.get("to", "9"):
            draft.add(draft.add(state, _TIME), "period", **span)
    if not draft.child(state, _TIME):
        draft.leave_out(state, "it holds at no time of its list")


def _shared(*periods: dict[str, str]) -> dict[str, str]:
    starts, ends = (sorted(p[name] for p in periods if name in p) for name in ("from", "to"))
    return ({"from": starts[-1]} if starts else {}) | ({"to": ends[0]} if ends else {})


def _whole_days(first: int, last: int) -> dict[str, str]:
    ends = ("from", first, _DAWN), ("to", last, "23:59:59")
    return {
        name: f"{datetime.date.fromordinal(day)}T{hour}"
        for name, day, hour in ends
        if day not in ALWAYS
    }


def _lies_within(state: State, times: list[Element]) -> bool:
    limits = state.around.days if state.around else [ALWAYS]
    days = [*(state.periods or ()), *(days for mask in state.masks for days in mask.days)]
    recurs = any(each.name == "weekDayPeriod" for time in times for each in time.children)
    return all(any(c <= a and b <= d for c, d in limits) for a, b in days + [ALWAYS] * recurs)


def _keeps_a_time(draft: Draft, state: Element) -> bool:
    """Renames a state's times. If all are gone it is left out, or it would hold for ever."""
    times = draft.children(state, _TIME)
    for time in times:
        period = next(iter(draft.children(time, "period", "periodBitmask", "weekDayPeriod")), None)
        if period and _set_hours(draft, period):
            draft.rename(time, "validity")
        else:
            draft.leave_out(time, "it names no time in a way that railML 3.3 has")
    if times and not draft.child(state, "validity"):
        draft.leave_out(state, "none of its times is left")
    return draft.has(state)


def _set_hours(draft: Draft, period: Element) -> bool:
    """Joins a period's rules into one list of the hours that hold. Says whether any is left."""
    rules = draft.children(period, "periodRule")
    if not rules:
        return True
    spans: dict[bool, list[tuple[str, str]]] = {False: [], True: []}
    for rule in rules:
        is_negated = rule.attributes.get("isNegated", "").strip() in TRUE
        for each in draft.children(rule, "period"):
            start, end = each.attributes.get("from", _DAWN), each.attributes.get("to", _MIDNIGHT)
            spans[is_negated].append((start.strip(), end.strip()))
        draft.remove(rule)
    wanted = spans[False] or [(_DAWN, _MIDNIGHT)]
    times = draft.add(period, "times")
    for start, end in _without(wanted, spans[True]) if spans[True] else wanted:
        draft.add(times, "period", **{"from": start, "to": end})
    draft.changed("periodRule became times")
    return bool(times.children)


def _without(wanted: list[tuple[str, str]], barred: list[tuple[str, str]]) -> list[tuple[str, str]]:
    def covers(spans: list[tuple[str, str]], moment: str) -> bool:
        # Hours that do not end after their start run over midnight.
        return any(a <= moment < b if a < b else not b <= moment < a for a, b in spans)

    edges = sorted({_DAWN, _MIDNIGHT, *(edge for span in wanted + barred for edge in span)})
    return [(a, b) for a, b in pairwise(edges) if covers(wanted, a) and not covers(barred, a)]
