"""Holds what every step of the ERA export needs: the network, the settings and the result."""

import datetime
from dataclasses import dataclass, field, replace
from urllib.parse import quote

from pyoxigraph import Literal

from railml_rdf.exports.era.omissions import Omission
from railml_rdf.exports.era.settings import Settings
from railml_rdf.exports.era.triples import TYPE, Triples, iri, typed
from railml_rdf.network.location import extents
from railml_rdf.network.location.extents import Extent, Span
from railml_rdf.network.location.mileage import Trends
from railml_rdf.network.model import ALWAYS, Network, Position, Role
from railml_rdf.network.objects.inheritance import holder_of
from railml_rdf.network.objects.states import ENDED, NOT_YET, OPERATIONAL, OUT_OF_USE, States
from railml_rdf.rdf.namespaces import ERA, RDFS, TIME
from railml_rdf.reading.toml import dotted
from railml_rdf.runtime.notices import quoted
from railml_rdf.staging import Part
from railml_rdf.staging.graph import InheritingGraph

_ROLES = {
    Role.TEMPLATE: "it is a template, and those that are based on it have its values",
    Role.GROUP: "it only groups others, which have its values",
    Role.PART: "it is a part of a slip, which is one switch",
}


@dataclass
class EraOutput:
    # Where the IRIs start that belong to no element.
    base: str
    triples: Triples = field(default_factory=Triples)
    left_out: list[Omission] = field(default_factory=list)
    incomplete: list[Omission] = field(default_factory=list)
    remarks: list[Omission] = field(default_factory=list)
    uopids: set[str] = field(default_factory=set)


def era_iri(element: str) -> str:
    return f"{element}/era"


class Presence:
    """Decides which elements exist on the day of the export, from their states and periods."""

    def __init__(self, network: Network, settings: Settings) -> None:
        self._states = States(network)
        self.first_day = settings.get("valid-from") or ""
        self._day = datetime.date.fromisoformat(self.first_day or "0001-01-01").toordinal()
        self._absent = {NOT_YET, ENDED, *OUT_OF_USE} - {*(settings.get("states") or "").split()}

    def why_absent(self, node: str) -> tuple[str, str] | None:
        """Returns the cause and the remedy, if an element is not there."""
        state = self._states.on(node, self._day)
        if state is None or state not in self._absent:
            return None
        if state in OUT_OF_USE:
            return state, f'set states = ["{state}"]'
        return state, f"give {'a later' if state == NOT_YET else 'an earlier'} --valid-from"

    def unknown_state(self, node: str) -> str | None:
        """Returns the element's state if railML does not define it, such as a national one."""
        state = self._states.on(node, self._day)
        return None if state in (OPERATIONAL, NOT_YET, ENDED, *OUT_OF_USE) else state

    def period(self, node: str) -> tuple[str, str] | None:
        """Returns the first and last day of its present or next time. The last may be empty."""
        days = self._states.first_days(node, self._day, lambda state: state not in self._absent)
        if days is None:
            return None
        first, last = (str(datetime.date.fromordinal(day)) for day in days)
        return first, "" if days[1] == ALWAYS[1] else last


class EraJob:
    def __init__(self, parts: list[Part], settings: Settings, result: EraOutput) -> None:
        """Starts the export of parts that share their ids."""
        self.graph = InheritingGraph(parts)
        self.network = self.graph.network
        self.presence = Presence(self.network, settings)
        self._absent = {
            element: absence
            for node, element in self.network.elements.items()
            if (absence := self.presence.why_absent(node))
        }
        self.trends = Trends(self.network)
        self.versions = {version for part in parts for version in part.versions}
        self.settings = settings
        self.result = result
        self.out = result.triples
        self._file = ", ".join(dict.fromkeys(part.file for part in parts))
        self._said: set[tuple[str, str, str, str]] = set()

    def id(self, node: str) -> str | None:
        return self.graph.id(node)

    def name_giver(self, node: str) -> str:
        """Returns the element itself, or the one whose names it inherits."""
        return holder_of(self.network, node, RDFS + "label")

    def has_english_name(self, node: str) -> bool:
        names = self.graph.values(self.name_giver(node), RDFS + "label")
        languages = (name.language or "" for name in names if isinstance(name, Literal))
        return any(language.partition("-")[0] == "en" for language in languages)

    def segment(self, node: str) -> str:
        """Returns what stands for an element within another's IRI."""
        id = self.id(node)
        return quote(id if id and "~" not in node[-12:] else node, safe="")

    def setting(self, table: str, node: str, key: str) -> str | None:
        return self.settings.of(table, self.id(node), key)

    def to_set(self, table: str, node: str, key: str) -> str:
        """Returns the remedy that is a line of the settings."""
        return f"set {dotted(table, self.id(node) or '*', key)} = …"

    def leave_out(self, what: str, node: str, cause: str, remedy: str) -> None:
        self._note(self.result.left_out, what, node, cause, remedy)

    def lacks(self, what: str, node: str, cause: str, remedy: str) -> None:
        self._note(self.result.incomplete, what, node, cause, remedy)

    def remark(self, what: str, node: str, cause: str, text: str) -> None:
        self._note(self.result.remarks, what, node, cause, text)

    def _note(self, notes: list[Omission], what: str, node: str, cause: str, remedy: str) -> None:
        if (what, node, cause, remedy) not in self._said:
            self._said.add((what, node, cause, remedy))
            notes.append(Omission(what, cause, remedy, node, self.id(node), self._file))

    def designator(self, node: str, register: str | None) -> str | None:
        graph = self.graph
        listed = (d for d in graph.all(node, "designator") if graph.one(d, "register") == register)
        return min(filter(None, (graph.one(each, "entry") for each in listed)), default=None)

    def identifier(self, table: str, node: str, key: str = "id") -> str | None:
        """Returns an element's identifier, as the settings or the chosen register have it."""
        register = self.settings.get("id-register")
        return self.setting(table, node, key) or (register and self.designator(node, register))

    def stated_length(self, node: str, *types: str) -> float | None:
        """Returns the length of the first of these types for which it states just one."""
        graph = self.graph
        for wanted in types:
            lengths = (n for n in graph.all(node, "lengthNode") if graph.one(n, "type") == wanted)
            if len(values := {graph.number(each, "value") for each in lengths} - {None}) == 1:
                return value if (value := values.pop()) and value > 0 else None
        return None

    def current(
        self, railml_class: str, what: str | None = None, *, or_later: bool = False
    ) -> list[str]:
        """Returns a class's objects that are there on the day, and reports others as `what`.

        `or_later` also gives those that only begin later, and is for what changes no other value.
        """
        nodes, what = [], what or railml_class
        for node in sorted(self.graph.instances(railml_class)):
            if role := self.network.roles.get(node):
                self.remark(what, node, "no object of its own", _ROLES[role])
            elif self.is_there(what, node, or_later=or_later):
                nodes.append(node)
        return nodes

    def is_there(self, what: str, node: str, *, or_later: bool = False) -> bool:
        """Says whether an element and any of its net elements are there, and reports it if not."""
        absence = self.presence.why_absent(node)
        may_begin_later = or_later and absence and absence[0] == NOT_YET
        later = self.presence.period(node) if may_begin_later else None
        is_absent = bool(absence and not later)
        if not is_absent and self._absent:
            extent = extents.extent_of(self.network, node)
            spots, spans = extents.spots_of(self.network, node), extent.spans if extent else ()
            on = {*map(self.network.element_of, spots), *(span.element for span in spans)}
            if on and on <= self._absent.keys():
                cause, remedy = min(self._absent[each] for each in on if each)
                absence = absence or (f"on a net element that is {cause}", remedy)
                is_absent = True
        if absence and is_absent:
            self.leave_out(what, node, *absence)
        elif later:
            text = f"it is written with its own validity, from {later[0]}"
            self.remark(what, node, NOT_YET, text)
        elif state := self.presence.unknown_state(node):
            self.remark(what, node, "taken as operational", f"its state is {quoted(state)}")
        return not is_absent

    def extent(self, node: str) -> Extent | None:
        """Returns an element's extent, as far as its net elements are there."""
        extent = extents.extent_of(self.network, node)
        return replace(extent, spans=self.present(extent.spans)) if extent else None

    def present(self, spans: list[Span]) -> list[Span]:
        return [span for span in spans if span.element not in self._absent]

    def spots(self, node: str) -> list[Position]:
        spots = extents.spots_of(self.network, node)
        return [at for at in spots if self.network.element_of(at) not in self._absent]

    def dated(self, node: str, element: str) -> str:
        """Gives an object the validity of its element."""
        out = self.out
        begin, end = self.presence.period(element) or ("", "")
        period = f"{self.result.base}era/validity/{begin}{end and '_'}{end}"
        if period not in out:
            out.node(period, ERA + "TemporalFeature", element)
            out.state(period, TYPE[1:-1], iri(TIME + "Interval"))
            for name, date in ("hasBeginning", begin), ("hasEnd", end):
                if date:
                    instant = f"{self.result.base}era/date/{date}"
                    out.node(instant, TIME + "Instant", element)
                    out.state(instant, TIME + "inXSDDate", typed(date, "date"))
                    out.state(period, TIME + name, iri(instant))
        out.add(node, validity=iri(period))
        return node
