"""Runs shapes in pySHACL, the reference engine."""

import logging
from collections.abc import Iterable
from datetime import UTC, datetime, time
from functools import partialmethod
from pathlib import Path
from typing import Any

import pyoxigraph
import pyshacl
import rdflib
from pyshacl.errors import ReportableRuntimeError
from rdflib.namespace import SH

from railml_rdf.errors import RailMLError
from railml_rdf.lifting.literals import LEXICAL_FORMS, is_valid
from railml_rdf.rdf.namespaces import XSD, local_name
from railml_rdf.rdf.rdflib_terms import add_quads, rdflib_term
from railml_rdf.rdf.triples import Term
from railml_rdf.rdf.vocabulary import STRING
from railml_rdf.validation.engines.results import Result
from railml_rdf.validation.rules.shapes import NEWER_TERMS, SEVERITIES

_TIMES = {XSD + name for name in ("date", "dateTime", "time", "duration")}
_FLOATS = {XSD + "double", XSD + "float"}


class _Ordered(rdflib.Literal):
    """Lets Oxigraph compare a literal, since rdflib misplaces time zones, months and NaN."""

    def _is(self, operator: str, other: Any) -> bool:
        if not isinstance(other, rdflib.Literal):
            return False
        query = f"ASK {{ FILTER ({_term(self)} {operator} {_term(other)}) }}"
        return bool(pyoxigraph.Store().query(query))

    __lt__, __le__ = partialmethod(_is, "<"), partialmethod(_is, "<=")
    __gt__, __ge__ = partialmethod(_is, ">"), partialmethod(_is, ">=")

    def eq(self, other: Any) -> bool:
        if not (self._is("<=", other) or self._is(">", other)):
            raise TypeError("neither value comes first")
        return self._is("=", other)

    @property
    def value(self) -> Any:
        """Returns the value, in UTC if it is a time without a zone.

        pySHACL compares this only if `eq` finds an order, which then holds in any time zone.
        """
        value = super().value
        is_local = isinstance(value, datetime | time) and not value.tzinfo
        return value.replace(tzinfo=UTC) if is_local else value


def run(turtle: str, data: Path) -> list[Result]:
    shapes = _graph(pyoxigraph.parse(turtle, pyoxigraph.RdfFormat.TURTLE))
    if unknown := sorted(NEWER_TERMS.intersection(map(str, shapes.predicates()))):
        raise RailMLError(f"pySHACL cannot run sh:{local_name(unknown[0])}; use --engine fast")
    graph = _graph(pyoxigraph.parse(path=data, format=pyoxigraph.RdfFormat.N_TRIPLES))
    report = _validate(graph, shapes)
    return [
        _result(report, node)
        for node in report.objects(None, SH.result)
        if not _is_beyond_python(report, node, shapes)
    ]


def _graph(quads: Iterable[pyoxigraph.Quad]) -> rdflib.Graph:
    graph = rdflib.Graph()
    add_quads(graph, quads, _rdflib_term)
    return graph


def _rdflib_term(term: Any) -> rdflib.term.Identifier:
    datatype = term.datatype.value if isinstance(term, pyoxigraph.Literal) else STRING
    if datatype in _TIMES or (datatype in _FLOATS and term.value == "NaN"):
        return _Ordered(term.value, datatype=datatype, normalize=False)
    return rdflib_term(term)


def _validate(graph: rdflib.Graph, shapes: rdflib.Graph) -> rdflib.Graph:
    # pySHACL resets this setting, and prints the errors that it also raises.
    normalising = rdflib.NORMALIZE_LITERALS
    logger = logging.getLogger("pyshacl-validate")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        _, report, _ = pyshacl.validate(
            graph, shacl_graph=shapes, inplace=True, max_validation_depth=64
        )
    except RecursionError as error:
        raise RailMLError("pySHACL cannot follow so long a chain; use --engine fast") from error
    except MemoryError:
        raise
    except Exception as error:  # rdflib raises a bare Exception for some faults in shapes.
        report = error
    finally:
        rdflib.NORMALIZE_LITERALS = normalising
        logger.disabled = was_disabled
    if not isinstance(report, rdflib.Graph):
        cause = report.message if isinstance(report, ReportableRuntimeError) else report
        raise RailMLError(f"the shapes cannot be run: {str(cause).splitlines()[0]}")
    return report


def _is_beyond_python(report: rdflib.Graph, node: Any, shapes: rdflib.Graph) -> bool:
    """Says whether a valid value failed only as Python cannot hold it, like the year 10000."""
    value = report.value(node, SH.value)
    wanted = shapes.value(report.value(node, SH.sourceShape), SH.datatype)
    return (
        report.value(node, SH.sourceConstraintComponent) == SH.DatatypeConstraintComponent
        and isinstance(value, rdflib.Literal)
        and value.datatype == wanted
        and str(wanted).removeprefix(XSD) in LEXICAL_FORMS
        and is_valid(str(value), str(wanted))
    )


def _result(report: rdflib.Graph, node: Any) -> Result:
    path, value = report.value(node, SH.resultPath), report.value(node, SH.value)
    messages = sorted(map(str, report.objects(node, SH.resultMessage)))
    return Result(
        shape=str(report.value(node, SH.sourceShape)),
        component_iri=str(report.value(node, SH.sourceConstraintComponent)),
        severity=SEVERITIES.get(str(report.value(node, SH.resultSeverity)), "error"),
        focus=_term(report.value(node, SH.focusNode)),
        path=str(path) if isinstance(path, rdflib.URIRef) else None,
        value=None if value is None else _term(value),
        message=messages[0] if messages else None,
    )


def _term(node: Any) -> Term:
    if isinstance(node, rdflib.URIRef):
        return pyoxigraph.NamedNode(str(node))
    if isinstance(node, rdflib.BNode):
        return pyoxigraph.BlankNode(str(node))
    datatype = pyoxigraph.NamedNode(str(node.datatype)) if node.datatype else None
    return pyoxigraph.Literal(str(node), datatype=datatype, language=node.language)
