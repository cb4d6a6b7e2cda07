"""The one runner of SHACL. Only this module calls the engines, and the store that aids them."""

from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from railml_rdf.errors import RailMLError
from railml_rdf.rdf.triples import Term
from railml_rdf.runtime import scratch
from railml_rdf.runtime.choices import ENGINES, check_choice
from railml_rdf.runtime.notices import log
from railml_rdf.validation.engines.results import Result
from railml_rdf.validation.engines.store import DataGraph
from railml_rdf.validation.rules.given import GivenWithQueries
from railml_rdf.validation.rules.shapes import Shapes


def check_engine(engine: str) -> None:
    check_choice("--engine", engine, ENGINES)
    if engine == "fast" and not find_spec("shacl"):
        raise RailMLError("the fast engine is not installed here; use --engine pyshacl")


def is_fast(engine: str) -> bool:
    return engine != "pyshacl" and bool(find_spec("shacl"))


def run_engine(engine: str, shapes: Shapes, data: Path) -> list[Result]:
    if is_fast(engine):
        from railml_rdf.validation.engines import fast as fast_engine

        try:
            if shapes.needs_reference_engine:
                raise fast_engine.UnsupportedShapesError("they define a constraint component")
            return fast_engine.run(shapes.turtle, data)
        except fast_engine.UnsupportedShapesError as error:
            cause = f"the fast engine cannot run the shapes ({error})"
            if engine == "fast":
                raise RailMLError(f"{cause}; use --engine pyshacl") from error
            log.warning("warning: %s, so pySHACL runs them, which is slower", cause)
    from railml_rdf.validation.engines import reference as reference_engine

    return reference_engine.run(shapes.turtle, data)


@dataclass(frozen=True)
class Outcome:
    results: list[Result]
    # The nodes that some shape targets, and the constraints that could not be run.
    reached: frozenset[Term]
    notes: list[str]


def run_given(engine: str, given: GivenWithQueries, graph: DataGraph) -> Outcome:
    """For large sets of others' shapes, which may hold many queries and some that cannot run."""
    from railml_rdf.validation.engines.dividing import Division

    division = Division(graph, given)
    results = list(division.query_results())
    if division.reached:
        shapes = division.engine_shapes()
        with scratch.folder() as folder:
            graph.write(data := folder / "data.nt")
            results += division.worded(run_engine(engine, shapes, data))
    return Outcome(results, division.reached, division.notes())
