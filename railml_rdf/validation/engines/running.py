"""Chooses the SHACL engine."""

from importlib.util import find_spec
from pathlib import Path

from railml_rdf.errors import RailMLError
from railml_rdf.runtime.choices import ENGINES, check_choice
from railml_rdf.runtime.notices import log
from railml_rdf.validation.engines.results import Result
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
