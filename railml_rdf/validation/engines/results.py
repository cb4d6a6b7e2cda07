"""Describes what a SHACL engine reports, in a form that is the same for each engine."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from railml_rdf.rdf.triples import Term


@dataclass(frozen=True)
class Result:
    shape: str
    component_iri: str
    severity: str
    focus: Term
    # Only a path that is a single property.
    path: str | None
    value: Term | None
    message: str | None
    # The variables of a query that Oxigraph has answered.
    bindings: Mapping[str, Term] | None = field(default=None, compare=False)
    # The SPARQL constraint or validator that holds that query.
    query: str | None = None

    @property
    def component(self) -> str:
        """Returns the constraint component's short name, such as `MinCount`."""
        return self.component_iri.rpartition("#")[2].removesuffix("ConstraintComponent")
