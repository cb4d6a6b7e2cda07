"""What the schemas reject in the XML itself, and which of it the shapes have found already."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from pyoxigraph import NamedNode

from railml_rdf.lifting.iris import rdf_namespace, segment
from railml_rdf.rdf.namespaces import LIFT, RAIL, SH, SHAPE
from railml_rdf.rdf.triples import Term
from railml_rdf.rdf.vocabulary import property_name
from railml_rdf.reading.events import split_tag
from railml_rdf.runtime.notices import printable
from railml_rdf.staging import Part, text
from railml_rdf.staging.graph import StagedGraph
from railml_rdf.staging.parts import XmlCopy
from railml_rdf.validation.engines.results import Result
from railml_rdf.validation.findings.faults import Fault, FaultKind
from railml_rdf.validation.rules.shapes import Shapes

RULES = {
    "xsd-choice": "An element's children must form a combination that the schema allows.",
    "xsd-count": "A child must not occur more often than the schema allows.",
    "xsd-key": "Ids and keys must be unique where the schema says so, and a keyref must match one.",
    "xsd-order": "An element's children must be in the order that the schema gives.",
    "xsd-reference": "A reference (IDREF) in an extension must be the id of an element.",
    "xsd-required": "An element must have each attribute, child and text that the schema requires.",
    "xsd-root": "The root element must have the name and the namespace that the schema gives it.",
    "xsd-type": "xsi:type must name a type that the schema allows for the element.",
    "xsd-unknown-name": "An element must have only attributes and children that the schema allows.",
    "xsd-value": "A value must fit the type, the range and the list of values in the schema.",
}
# This one needs no schema, and only warns.
ROOT_SPELLING = "root-spelling"
ROOT_RULES = {
    ROOT_SPELLING: "The root element should be spelt <railML>, and have its version's namespace."
}
# No graph shows these, so no shape can have found them.
ONLY_IN_XML = ("xsd-order", "xsd-root", ROOT_SPELLING)


@dataclass(eq=False, slots=True)
class CheckedElement:
    """An element of the XML. `number` and `count` find its rows in the trace."""

    tag: str
    line: int
    number: int
    count: int
    parent: "CheckedElement | None"

    @staticmethod
    def name_in(tag: str) -> str:
        return split_tag(tag)[1]

    @property
    def name(self) -> str:
        return self.name_in(self.tag)

    @property
    def key(self) -> str:
        return f"{self.number}.{self.count}"

    @property
    def link(self) -> str:
        return rdf_namespace(split_tag(self.tag)[0]) + segment(self.name)


@dataclass(frozen=True, slots=True)
class Rejection:
    """Holds a fault in the XML. `name` is the attribute or child, or None for the text."""

    rule: str
    element: CheckedElement
    name: str | None
    message: str
    line: int
    child: CheckedElement | None = None

    @staticmethod
    def of_child(rule: str, child: CheckedElement, message: str) -> "Rejection":
        return Rejection(rule, child.parent or child, child.name, message, child.line, child)


@dataclass
class Verdict:
    """What the check against the schemas says of one XML file."""

    rejections: list[Rejection] = field(default_factory=list)
    # What could not be checked.
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Schema:
    """The XML schemas of one railML version."""

    version: str
    shapes: Shapes
    # What the schemas say and the shapes do not.
    gaps: list[str]
    files: list[str]
    judge: Callable[[list[XmlCopy]], list[Verdict]]


@dataclass(frozen=True, slots=True)
class PlacedRejection:
    """A rejection in the graph. An element that is only a value has its parent as `focus`."""

    rejection: Rejection
    focus: Term
    # The node around the element, and the value that the element gives to it, if it gives one.
    parent: Term | None
    value: Term | None
    child: Term | None

    def as_fault(self, graph: StagedGraph) -> Fault:
        rejection = self.rejection
        path = None
        if rejection.child:
            path = rejection.child.link
        elif self.focus == self.parent:
            path = rejection.element.link
        elif rejection.name and rejection.rule != "xsd-type":
            path = RAIL + segment(rejection.name)
        component = LIFT + "XmlSchemaConstraintComponent"
        severity = "warning" if rejection.rule == ROOT_SPELLING else "error"
        result = Result(SHAPE + rejection.rule, component, severity, self.focus, path, None, None)
        inner = f"in <{printable(rejection.element.name)}>, " if self.focus == self.parent else ""
        said = f"{graph.described(self.focus)}: {inner}{rejection.message}", rejection.line
        return Fault(
            result, rejection.rule, FaultKind.OTHER, self.focus, path, self.child, as_rejected=said
        )


def misspelt_root(part: Part, rejections: list[Rejection]) -> list[PlacedRejection]:
    """Returns the fault in the root's name or namespace, unless a schema has rejected that."""
    root = part.recognised
    if not root or not root.misspellings or any(each.rule == "xsd-root" for each in rejections):
        return []
    element = CheckedElement(root.tag, root.line, 0, 0, None)
    rejection = Rejection(ROOT_SPELLING, element, None, "; ".join(root.misspellings), root.line)
    return [PlacedRejection(rejection, NamedNode(part.roots[0]), None, None, None)]


def place(part: Part, rejections: list[Rejection]) -> list[PlacedRejection]:
    if not rejections or not part.trace:
        return []
    wanted = {each.key for r in rejections for each in (r.element, r.child) if each}
    nodes: dict[str, Term] = {}
    parents: dict[str, Term] = {}
    values: dict[str, Term] = {}
    for row in text.rows(part.trace, keys=wanted):
        if row.parent and row.key not in parents:
            parents[row.key] = NamedNode(row.parent)
        if row.node:
            nodes.setdefault(row.key, row.term)
        elif row.key not in nodes:
            values.setdefault(row.key, row.term)
    return [
        PlacedRejection(
            rejection,
            nodes.get(key) or parents[key],
            parents.get(key),
            values.get(key),
            nodes.get(rejection.child.key) if rejection.child else None,
        )
        for rejection in rejections
        for key in [rejection.element.key]
    ]


class Claims:
    """The attributes and children in which the shapes have found an error."""

    def __init__(self, faults: list[Fault], shapes: Shapes) -> None:
        self._by_name: dict[tuple[Term, str], list[tuple[FaultKind, Fault]]] = defaultdict(list)
        self._by_value: dict[tuple[Term | None, str, Term | None], list[Fault]] = defaultdict(list)
        self._by_kind: dict[tuple[Term | None, FaultKind], list[Fault]] = defaultdict(list)
        for fault in faults:
            self._by_kind[fault.focus, fault.kind].append(fault)
            if fault.result.severity != "error":
                continue
            is_count = shapes.index.values(fault.result.shape, SH + "maxCount")
            kind = min(fault.kind, FaultKind.TOO_MANY) if is_count else fault.kind
            name = "id" if fault.path == LIFT + "duplicateOf" else fault.name
            self._by_name[fault.focus, name].append((kind, fault))
            if fault.meant:
                self._by_name[fault.focus, property_name(fault.meant)].append(
                    (FaultKind.MISSING, fault)
                )
            if fault.kind != FaultKind.TOO_MANY:
                self._by_value[fault.focus, name, fault.value].append(fault)

    def cause_of(self, placed: PlacedRejection) -> Fault | None:
        """Returns the fault that says the same, if possible one of the same rule."""
        rule = placed.rejection.rule
        return min(self._causes(placed), key=lambda fault: fault.rule != rule, default=None)

    def _causes(self, placed: PlacedRejection) -> list[Fault]:
        rejection = placed.rejection
        rule, focus = rejection.rule, placed.focus
        if rule in ONLY_IN_XML or (rule == "xsd-key" and not rejection.name):
            return []
        named = self._by_name[focus, rejection.name or "value"]
        choices = self._by_kind[focus, FaultKind.CHOICE]
        if rule in ("xsd-count", "xsd-choice"):
            return choices + [fault for kind, fault in named if kind <= FaultKind.CHOICE]
        causes = [fault for _, fault in named]
        if rejection.child:
            return causes + self._by_kind[placed.child, FaultKind.MISPLACED]
        causes = [] if focus == placed.parent else causes + choices * (rule == "xsd-required")
        # The element's text or ref is a value of its parent, and so is the element as a whole.
        if rejection.name in (None, "ref") or focus == placed.parent:
            for value in placed.value, focus, None:
                causes += self._by_value[placed.parent, rejection.element.name, value]
        return causes
