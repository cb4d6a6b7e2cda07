"""Records when elements are valid, and the states that the files give them."""

import datetime
import re
from collections.abc import Callable

from railml_rdf.lifting.observers import Attributes, Observer
from railml_rdf.network.model import ALWAYS, Days, Network, State

_MOMENT = re.compile(r"\s*(\d{4}-\d\d-\d\d)(?:T(\d\d:\d\d))?")
_NOON = "12:00"


class StateSurvey:
    """Its observers work as those of `Survey`."""

    def __init__(
        self, network: Network, document: int, reference: Callable[[Attributes, str], str | None]
    ) -> None:
        self._network, self._document, self._reference = network, document, reference
        # The state whose periods are being read, and the element that holds one of them.
        self._timed: tuple[State, str] | None = None

    def observers(self) -> dict[str, Observer]:
        return {
            "infrastructureState": self._general_state,
            "state": self._general_state,
            "elementState": self._element_state,
            "validityTime": self._time,
            "validity": self._time,
            "period": self._period,
            "periodBitmask": self._bitmask,
        }

    def is_valid(self, _: str, parent: str, attributes: Attributes) -> None:
        self._network.validity.setdefault(parent, []).append(_days(attributes))

    def _general_state(self, node: str, _: str, attributes: Attributes) -> None:
        self._network.states[node] = State(node, self._document, attributes.get("value"))

    def _element_state(self, node: str, parent: str, attributes: Attributes) -> None:
        """railML 3.3 has it within its element, and earlier versions in an infrastructureState."""
        around = self._network.states.get(parent)
        about = self._reference(attributes, "refersToElement") or ("" if around else parent)
        state = State(node, self._document, attributes.get("value"), about, around)
        self._network.states[node] = state

    def _time(self, node: str, parent: str, _: Attributes) -> None:
        if state := self._network.states.get(parent):
            # A period that only recurs, such as every Sunday, adds no days.
            state.periods = state.periods or []
            self._timed = state, node

    def _periods(self, holder: str) -> list[Days]:
        is_of_state = self._timed and self._timed[1] == holder
        periods = self._timed[0].periods if self._timed and is_of_state else None
        return [] if periods is None else periods

    def _period(self, _: str, parent: str, attributes: Attributes) -> None:
        self._periods(parent).append(_days(attributes))

    def _bitmask(self, _: str, parent: str, attributes: Attributes) -> None:
        if start := _moment(attributes.get("fromDate")):
            for run in re.finditer("1+", attributes.get("bitmask", "").strip()):
                last = min(start[0] + run.end() - 1, ALWAYS[1])
                self._periods(parent).append((start[0] + run.start(), last))


def _days(attributes: Attributes) -> Days:
    """With times of day, a period counts for the days whose noon it covers."""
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
