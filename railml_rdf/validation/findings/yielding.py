"""Drops a rule's fault where another about the same elements says more, as lift:yieldsTo asks."""

from railml_rdf.rdf.namespaces import LIFT
from railml_rdf.rdf.triples import Term
from railml_rdf.staging.facts import Facts
from railml_rdf.validation.findings.faults import Fault, follow
from railml_rdf.validation.rules.shapes import Shapes


def without_yielding(faults: list[Fault], shapes: Shapes, facts: Facts) -> list[Fault]:
    """A rule that yields to itself keeps the first fault in the file."""
    index = shapes.index
    stronger = {shapes.rule_name(shape) for _, shape in index.pairs(LIFT + "yieldsTo")}

    def yields_to(fault: Fault) -> list[str]:
        return list(map(shapes.rule_name, index.values(fault.result.shape, LIFT + "yieldsTo")))

    def concerned(fault: Fault) -> set[Term]:
        paths = index.values(fault.result.shape, LIFT + "concerns")
        return {fault.focus, *(term for path in paths for term in follow(fault, path, facts))}

    first: dict[tuple[str, Term], Fault] = {}
    named = [(shapes.rule_name(fault.result.shape), fault) for fault in faults]
    for rule, fault in sorted(
        (pair for pair in named if pair[0] in stronger),
        key=lambda pair: (facts.order(pair[1].focus), pair[1].result.shape, str(pair[1].value)),
    ):
        for term in concerned(fault):
            first.setdefault((rule, term), fault)

    def yields(fault: Fault) -> bool:
        rules = yields_to(fault)
        terms = concerned(fault) if rules else ()
        return any(first.get((rule, term), fault) is not fault for rule in rules for term in terms)

    return [fault for fault in faults if not yields(fault)]
