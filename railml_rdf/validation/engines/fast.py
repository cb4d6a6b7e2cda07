"""The adapter for `shacl`, the Rust engine. Nothing else imports it."""

import re
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import shacl

from railml_rdf.rdf.namespaces import SH, XSD
from railml_rdf.rdf.triples import Term, parse_term
from railml_rdf.staging import text
from railml_rdf.validation.engines.fast_shapes import rewritten
from railml_rdf.validation.engines.results import Result
from railml_rdf.validation.rules.shapes import SEVERITIES

# The engine's decimals hold 18 digits after the point and 20 before it, and it calls longer ones
# invalid. Exporters that print floats write such values, so it is given them shortened.
_DIGITS = 18
_AS_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_DECIMAL = re.compile(rb"([+-]?)0*([0-9]*)\.?([0-9]*)")


class UnsupportedShapesError(Exception):
    """The engine cannot run these shapes."""


@lru_cache(maxsize=8)
def _compiled(turtle: str) -> tuple[shacl.Shapes, frozenset[str]]:
    shapes = rewritten(turtle)
    return shacl.Shapes.from_turtle(shapes.turtle), shapes.classed


def run(turtle: str, data: Path) -> list[Result]:
    originals: dict[tuple[Term, Term | None], Term] = {}
    if _may_have_long_decimals(data):
        shortened = data.with_suffix(".short.nt")
        originals = _shorten(data, shortened)
        data = shortened
    try:
        shapes, classed = _compiled(turtle)
        report = shapes.validate_file(str(data))
    except (ValueError, RuntimeError) as error:
        raise UnsupportedShapesError(str(error).splitlines()[0][:100]) from error
    results = (_result(found, classed) for found in report.results)
    return [
        replace(result, value=originals[key])
        if (key := (result.focus, result.value)) in originals
        else result
        for result in results
    ]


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


def _may_have_long_decimals(data: Path) -> bool:
    decimals = (b" ".join(text.literals(chunk, XSD + "decimal")) for chunk in text.chunks(data))
    return any(b"0" * (_DIGITS + 1) in each.translate(_AS_ZEROS) for each in decimals)


def _shorten(data: Path, shortened: Path) -> dict[tuple[Term, Term | None], Term]:
    """Writes the data with shorter decimals, and returns the originals by subject and stand-in."""
    originals: dict[tuple[Term, Term | None], Term] = {}
    with shortened.open("wb") as out:
        for line, replaced in text.with_values_replaced(data, XSD + "decimal", _shorter):
            out.write(line)
            if replaced:
                subject, original, stand_in = replaced
                originals[subject, stand_in] = original
    return originals


def _shorter(decimal: bytes) -> bytes:
    match = _DECIMAL.fullmatch(decimal)
    if not match or (len(match[2]) <= _DIGITS + 2 and len(match[3]) <= _DIGITS):
        return decimal
    sign, whole, fraction = match.groups()
    whole = whole if len(whole) <= _DIGITS + 2 else b"9" * (_DIGITS + 2)
    return b"%s%s.%s0" % (sign, whole or b"0", fraction[: _DIGITS - 1])
