"""Decides which elements exist on the day of the export, from their states and periods."""

import datetime

from railml_rdf.exports.era.settings import Settings
from railml_rdf.network.model import ALWAYS, Network
from railml_rdf.network.objects.states import ENDED, NOT_YET, OPERATIONAL, OUT_OF_USE, States


class Presence:
    def __init__(self, network: Network, settings: Settings) -> None:
        self._states = States(network)
        self.first_day = settings.get("valid-from") or ""
        self._day = datetime.date.fromisoformat(self.first_day or "0001-01-01").toordinal()
        self._absent = {NOT_YET, ENDED, *OUT_OF_USE} - {*(settings.get("states") or "").split()}

    def why_absent(self, node: str) -> tuple[str, str] | None:
        """The cause and the remedy, if an element is not there."""
        state = self._states.on(node, self._day)
        if state is None or state not in self._absent:
            return None
        if state in OUT_OF_USE:
            return state, f'set states = ["{state}"]'
        return state, f"give {'a later' if state == NOT_YET else 'an earlier'} --valid-from"

    def unknown_state(self, node: str) -> str | None:
        """A state that railML does not define, such as a national one."""
        state = self._states.on(node, self._day)
        return None if state in (OPERATIONAL, NOT_YET, ENDED, *OUT_OF_USE) else state

    def period(self, node: str) -> tuple[str, str] | None:
        """The first and the last day of its present or next time. The last is empty if it stays."""
        days = self._states.first_days(node, self._day, lambda state: state not in self._absent)
        if days is None:
            return None
        first, last = (str(datetime.date.fromordinal(day)) for day in days)
        return first, "" if days[1] == ALWAYS[1] else last
