"""Records when elements are valid, and the states that the files give them."""

import datetime
import re
from collections.abc import Callable

from railml_rdf.lifting.observers import Attributes, Observer
from railml_rdf.network.model import ALWAYS, Days, Mask, Network, State, grown

_MOMENT = re.compile(r"\s*(\d{4}-\d\d-\d\d)(?:T(\d\d:\d\d))?")
_NOON = "12:00"
TRUE = ("true", "1")


class StateSurvey:
    """Records one input's states and validity. Its observers work as those of `Survey`."""

    def __init__(
        self, network: Network, document: int, reference: Callable[[Attributes, str], str | None]
    ) -> None:
        self._network, self._document, self._reference = network, document, reference
        # The state whose periods are being read, and the element that holds one of them.
        self._timed: tuple[State, str] | None = None
        self._mask = "", Mask([])

    def outer_observers(self) -> dict[str, Observer]:
        return {"infrastructureState": self._general_state, "state": self._general_state}

    def inner_observers(self) -> dict[str, Observer]:
        return {
            "elementState": self._element_state,
            "validityTime": self._time,
            "validity": self._time,
            "period": self._period,
            "periodBitmask": self._bitmask,
            "periodRule": self._rule,
            "times": self._rule,
        }

    def is_valid(self, _: str, parent: str, attributes: Attributes) -> None:
        self._network.validity.setdefault(parent, []).append(_days(attributes))

    def _general_state(self, node: str, _: str, attributes: Attributes) -> None:
        self._network.states[node] = State(node, self._document, attributes.get("value"))

    def _element_state(self, node: str, parent: str, attributes: Attributes) -> None:
        """Records an elementState: within its element in railML 3.3, and in a list before that."""
        around = self._network.states.get(parent)
        about = self._reference(attributes, "refersToElement") or ("" if around else parent)
        state = State(node, self._document, attributes.get("value"), about, around)
        self._network.states[node] = state

    def _time(self, node: str, parent: str, _: Attributes) -> None:
        if state := self._network.states.get(parent):
            # A period that only recurs, such as every Sunday, adds no days.
            state.periods = state.periods or []
            self._timed = state, node

    def _state_of(self, holder: str) -> State | None:
        return self._timed[0] if self._timed and self._timed[1] == holder else None

    def _period(self, _: str, parent: str, attributes: Attributes) -> None:
        rules = self._mask[1].rules
        if (state := self._state_of(parent)) and state.periods is not None:
            state.periods.append(_days(attributes))
        elif parent in rules and _covers_noon(attributes):
            rules[parent] = rules[parent][0], True

    def _bitmask(self, node: str, parent: str, attributes: Attributes) -> None:
        if (state := self._state_of(parent)) and (start := _moment(attributes.get("fromDate"))):
            runs = re.finditer("1+", attributes.get("bitmask", "").strip())
            days = [(start[0] + r.start(), min(start[0] + r.end() - 1, ALWAYS[1])) for r in runs]
            self._mask = node, Mask(days)
            state.masks = grown(state.masks, self._mask[1])

    def _rule(self, node: str, parent: str, attributes: Attributes) -> None:
        if parent == self._mask[0]:
            self._mask[1].rules[node] = attributes.get("isNegated", "").strip() in TRUE, False


def _covers_noon(hours: Attributes) -> bool:
    """Tells whether the hours include noon. They may run over midnight."""
    start, end = hours.get("from", "00:00").strip()[:5], hours.get("to", "24:00").strip()[:5]
    start = "00:00" if start == "24:00" else start
    return start <= _NOON <= end if start < end else start <= _NOON or end >= _NOON


def _days(attributes: Attributes) -> Days:
    """Returns a period's days. With times of day, those are the days whose noon it covers."""
    start, end = _moment(attributes.get("from")), _moment(attributes.get("to"))
    return (
        start[0] + (start[1] > _NOON) if start else ALWAYS[0],
        end[0] - (end[1] < _NOON) if end else ALWAYS[1],
    )


def _moment(text: str | None) -> tuple[int, str] | None:
    match = _MOMENT.match(text or "")
    try:
        day = datetime.date.fromisoformat(match[1] if match else "").toordinal()
    except ValueError:
        return None
    return day, (match and match[2]) or _NOON
