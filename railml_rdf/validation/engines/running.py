"""Runs shapes on a graph. Only this module calls the engines, and has Oxigraph aid them."""

from collections.abc import Collection, Mapping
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
from railml_rdf.validation.rules.given import Given, standard_terms
from railml_rdf.validation.rules.shapes import NEWER_TERMS, Shapes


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
    # The focus nodes of each shape that targets any.
    targets: Mapping[str, frozenset[Term]]
    # Each shape or query that could not be run, with the cause.
    skipped: list[tuple[str, str]]


def run_given(engine: str, given: Given, graph: DataGraph) -> Outcome:
    """Runs all of a third party's shapes, which may hold many queries and some that cannot run."""
    return _run_divided(engine, given, graph, given.targeting(), None)


def run_queried(engine: str, shapes: Shapes, rules: frozenset[str], data: Path) -> Outcome:
    """Runs rules that depend on a query of the user's."""
    given = Given([quad.triple for quad in shapes.quads])
    around = {shape for rule in rules for shape in shapes.around(rule)}
    starts = given.active(shape for shape in shapes.targeted if shape in around)
    graph = DataGraph(data, given.properties_read(starts))
    return _run_divided(engine, given, graph, starts, rules)


def _run_divided(
    engine: str, given: Given, graph: DataGraph, starts: list[str], rules: Collection[str] | None
) -> Outcome:
    """Runs the rules' queries in Oxigraph, and their other constraints in the engine.

    Without `rules`, it runs all that the starts lead to, as far as they are SHACL 1.0.
    """
    from railml_rdf.validation.engines.dividing import Division

    supported = standard_terms() | (set() if rules is None else NEWER_TERMS)
    division = Division(graph, given, starts, supported)
    results = list(division.query_results(rules))
    if division.targets and (rules is None or division.needs_engine(rules)):
        shapes = division.engine_shapes()
        with scratch.folder() as folder:
            graph.write(data := folder / "data.nt")
            found = division.worded(run_engine(engine, shapes, data))
            results += (result for result in found if rules is None or result.shape in rules)
    return Outcome(results, division.targets, sorted(division.skipped))
