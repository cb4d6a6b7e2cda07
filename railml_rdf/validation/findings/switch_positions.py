"""Finds the child in which a route or an overlap names the switch that a fault is about."""

from railml_rdf.rdf.namespaces import LIFT, RAIL
from railml_rdf.rdf.triples import Term
from railml_rdf.staging.graph import StagedGraph
from railml_rdf.validation.findings.faults import Fault, follow
from railml_rdf.validation.rules.shapes import Shapes

_POSITIONS = (
    "facingSwitchInPosition",
    "trailingSwitchInPosition",
    "requiresSwitchInPosition/relatedSwitchAndPosition",
)


def switch_positions(faults: list[Fault], shapes: Shapes, graph: StagedGraph) -> dict[Fault, Term]:
    """Returns that child for each fault whose shape has a lift:positionOf."""
    found = {}
    by_switch: dict[Term, dict[Term, Term]] = {}
    for fault in faults:
        if to_switch := shapes.index.value(fault.result.shape, LIFT + "positionOf"):
            if fault.focus not in by_switch:
                children = [child for path in _POSITIONS for child in follow(fault, path, graph)]
                by_switch[fault.focus] = {
                    switch: child
                    for child in reversed(children)
                    for switch in graph.values(child, RAIL + "refersToSwitch")
                }
            for switch in follow(fault, to_switch, graph):
                if position := by_switch[fault.focus].get(switch):
                    found[fault] = position
    return found
