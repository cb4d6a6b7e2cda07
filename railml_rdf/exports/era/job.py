"""What the parts of the mapping share: one network, the settings and the result."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from urllib.parse import quote

from pyoxigraph import Literal

from railml_rdf.exports.era.omissions import Omission
from railml_rdf.exports.era.settings import Settings
from railml_rdf.exports.era.triples import TYPE, Triples, iri, typed
from railml_rdf.network import extents
from railml_rdf.network.mileage import Trends
from railml_rdf.rdf.namespaces import ERA, RDFS, TIME
from railml_rdf.reading.toml import dotted
from railml_rdf.staging import Part, text
from railml_rdf.staging.graph import StagedGraph

_NAMES = (
    *extents.NAMES,
    *("beginsInOP", "belongsToParent", "belongsToPlatform", "code", "constructionType"),
    *("contactLineType", "designator", "electrificationInterfaceType", "electrificationSystemRef"),
    *("endsInOP", "entry", "frequency", "from", "function", "height", "isBasicSpeedProfile"),
    *("isTemporary", "isValid", "lengthNode", "mainDirection", "maxSpeed", "opOperation"),
    *("opOperations", "operationalType", "ownsInfrastructureElement", "ownsPlatform"),
    *("ownsPlatformEdge", "ownsSignal", "refersTo", "register", "to", "type"),
    *("validForSpeedProfile", "value", "voltage"),
)
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


@dataclass
class Result:
    # Where the IRIs start that belong to no element.
    base: str
    triples: Triples = field(default_factory=Triples)
    left_out: list[Omission] = field(default_factory=list)
    incomplete: list[Omission] = field(default_factory=list)
    uopids: set[str] = field(default_factory=set)


def era_iri(element: str) -> str:
    return f"{element}/era"


def _named_in_english(part: Part) -> Iterator[str]:
    for subject, _, name, _ in text.select(part.path, [RDFS + "label"]):
        if isinstance(name, Literal) and (name.language or "").partition("-")[0] == "en":
            yield subject.value


class Job:
    def __init__(self, parts: list[Part], settings: Settings, result: Result) -> None:
        """`parts` share their ids."""
        assert parts[0].network
        self.network = parts[0].network
        self.graph = StagedGraph(parts, _NAMES)
        self.trends = Trends(self.network)
        self.versions = {version for part in parts for version in part.versions}
        self.named_in_english = {node for part in parts for node in _named_in_english(part)}
        self.settings = settings
        self.result = result
        self.out = result.triples
        self._file = ", ".join(dict.fromkeys(part.file for part in parts))
        self._said: set[tuple[str, str, str, str]] = set()

    def id(self, node: str) -> str | None:
        return self.graph.id(node)

    def segment(self, node: str) -> str:
        """What stands for an element within another's IRI."""
        id = self.id(node)
        return quote(id if id and "~" not in node[-12:] else node, safe="")

    def setting(self, table: str, node: str, key: str) -> str | None:
        return self.settings.of(table, self.id(node), key)

    def to_set(self, table: str, node: str, key: str) -> str:
        """The remedy that is a line of the settings."""
        return f"set {dotted(table, self.id(node) or '*', key)} = …"

    def leave_out(self, what: str, node: str, cause: str, remedy: str) -> None:
        self._note(self.result.left_out, what, node, cause, remedy)

    def lacks(self, what: str, node: str, cause: str, remedy: str) -> None:
        self._note(self.result.incomplete, what, node, cause, remedy)

    def _note(self, notes: list[Omission], what: str, node: str, cause: str, remedy: str) -> None:
        if (what, node, cause, remedy) not in self._said:
            self._said.add((what, node, cause, remedy))
            notes.append(Omission(what, cause, remedy, node, self.id(node), self._file))

    def designator(self, node: str, register: str | None) -> str | None:
        graph = self.graph
        own = (d for d in graph.all(node, "designator") if graph.one(d, "register") == register)
        return min(filter(None, (graph.one(each, "entry") for each in own)), default=None)

    def identifier(self, table: str, node: str, key: str = "id") -> str | None:
        """As the settings or the chosen register have it."""
        register = self.settings.get("id-register")
        return self.setting(table, node, key) or (register and self.designator(node, register))

    def stated_length(self, node: str, *types: str) -> float | None:
        """Of the first of these types that it states, if it states just one."""
        graph = self.graph
        for wanted in types:
            own = (n for n in graph.all(node, "lengthNode") if graph.one(n, "type") == wanted)
            if len(values := {graph.number(each, "value") for each in own} - {None}) == 1:
                return value if (value := values.pop()) and value > 0 else None
        return None

    def current(self, railml_class: str, what: str | None = None) -> list[str]:
        """Its elements, but for those that are no longer valid. With `what`, those are reported."""
        nodes = []
        for node in sorted(self.graph.instances(railml_class)):
            if self._period(node):
                nodes.append(node)
            elif what:
                self.leave_out(what, node, "no longer valid", "give an earlier --valid-from")
        return nodes

    def _period(self, node: str) -> tuple[str, str] | None:
        """The first time in which it is valid, from the export's date on. It may have no end."""
        start = self.settings.get("valid-from") or ""
        periods = []
        for period in self.graph.all(node, "isValid"):
            stated = (_DATE.match(self.graph.one(period, end) or "") for end in ("from", "to"))
            periods.append([date[0] if date else "" for date in stated])
        open_ones = [(max(a, start), b) for a, b in periods if not b or b >= max(a, start)]
        return min(open_ones, default=None) if periods else (start, "")

    def dated(self, node: str, element: str) -> str:
        """Gives an object the validity of its element."""
        out = self.out
        begin, end = self._period(element) or ("", "")
        period = f"{self.result.base}era/validity/{begin}{end and '_'}{end}"
        if period not in out:
            out.node(period, ERA + "TemporalFeature", element)
            out.state(period, TYPE[1:-1], iri(TIME + "Interval"))
            for name, date in ("hasBeginning", begin), ("hasEnd", end):
                if date:
                    instant = out.node(
                        f"{self.result.base}era/date/{date}", TIME + "Instant", element
                    )
                    out.state(instant, TIME + "inXSDDate", typed(date, "date"))
                    out.state(period, TIME + name, iri(instant))
        out.add(node, validity=iri(period))
        return node
