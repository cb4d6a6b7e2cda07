"""The options that say how railML is read, such as the base and the axis order."""

from dataclasses import dataclass

from railml_rdf.errors import RailMLError
from railml_rdf.lifting import iris
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.reading.root import VERSION
from railml_rdf.runtime.choices import AXIS_ORDERS, check_choice
from railml_rdf.runtime.notices import quoted


@dataclass(frozen=True)
class LiftOptions:
    base: str | None = None
    graph: str | None = None
    railml: str | None = None
    axis_order: str = "declared"

    def __post_init__(self) -> None:
        if self.base is not None:
            object.__setattr__(self, "base", iris.checked_base(self.base))
        if self.graph is not None:
            iris.checked_iri(self.graph, "--graph")
        if self.railml is not None:
            object.__setattr__(self, "railml", str(self.railml))
        if self.railml is not None and not VERSION.fullmatch(self.railml):
            known = ", ".join(vocabulary().versions)
            raise RailMLError(f"--railml must be one of {known}, not {quoted(self.railml)}")
        check_choice("--axis-order", self.axis_order, AXIS_ORDERS)
