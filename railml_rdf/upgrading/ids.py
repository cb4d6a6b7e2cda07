"""Makes the ids of the elements that an upgrade adds."""

import re
from collections.abc import Container

from railml_rdf.reading.events import is_xml_name

_UNUSUAL = re.compile(r"[^-.\w]", re.ASCII)


def as_xml_name(text: str) -> str:
    name = _UNUSUAL.sub(lambda found: found[0] if is_xml_name(f"a{found[0]}a") else "_", text)
    return name if is_xml_name(name[:1]) else f"_{name}"


class IdMaker:
    """Makes ids that are in none of some collections. The caller adds each one that it uses."""

    def __init__(self, *taken: Container[str]) -> None:
        self._taken = taken
        self._repeats: dict[str, int] = {}

    def make(self, wanted: str) -> str:
        """Adds a number only if the id is taken, so one source always gives the same ids."""
        id = wanted = as_xml_name(wanted)
        while any(id in each for each in self._taken):
            self._repeats[wanted] = number = self._repeats.get(wanted, 1) + 1
            id = f"{wanted}_{number}"
        return id
