"""Runs shapes in `shacl`, the fast engine written in Rust. No other module imports that."""

import re
from functools import lru_cache
from pathlib import Path

import shacl

from railml_rdf.rdf.namespaces import SH, XSD
from railml_rdf.rdf.triples import parse_term
from railml_rdf.staging import text
from railml_rdf.validation.engines.fast_shapes import rewritten
from railml_rdf.validation.engines.long_numbers import stand_ins
from railml_rdf.validation.engines.results import Result
from railml_rdf.validation.engines.spellings import Spellings
from railml_rdf.validation.rules.shapes import SEVERITIES


class UnsupportedShapesError(Exception):
    """The engine cannot run these shapes."""


@lru_cache(maxsize=8)
def _compiled(turtle: str) -> tuple[shacl.Shapes, frozenset[str]]:
    shapes = rewritten(turtle)
    if shapes.has_long_number:
        raise UnsupportedShapesError("they have a number with too many digits")
    return shacl.Shapes.from_turtle(shapes.turtle), shapes.classed


def run(turtle: str, data: Path) -> list[Result]:
    spellings = Spellings()
    if shorter := stand_ins(data, [XSD + "decimal"]):
        data = _shortened(data, shorter, spellings)
    try:
        shapes, classed = _compiled(turtle)
        report = shapes.validate_file(str(data))
    except (ValueError, RuntimeError) as error:
        raise UnsupportedShapesError(str(error).splitlines()[0][:100]) from error
    results = [_result(found, classed) for found in report.results]
    return list(map(spellings.restored, results)) if shorter else results


def _result(found: shacl.Result, classed: frozenset[str]) -> Result:
    shape, component = (found.source_shape or "").strip("<>"), found.component_iri.strip("<>")
    if shape in classed and component == SH + "NodeConstraintComponent":
        component = SH + "ClassConstraintComponent"
    path = re.fullmatch("<([^<>]*)>", found.path or "")
    return Result(
        shape=shape,
        component_iri=component,
        severity=SEVERITIES.get(found.severity_iri.strip("<>"), "error"),
        focus=parse_term(found.focus_node),
        path=path[1] if path else None,
        value=parse_term(found.value) if found.value else None,
        message=found.message,
    )


def _shortened(data: Path, shorter: dict[bytes, bytes], spellings: Spellings) -> Path:
    path = data.with_suffix(".short.nt")
    lines = text.with_values_replaced(data, XSD + "decimal", lambda n: shorter.get(n, n))
    with path.open("wb") as out:
        for line, replaced in lines:
            out.write(line)
            if replaced:
                spellings.add(*replaced)
    return path
