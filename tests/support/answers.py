"""Reads a query's answer as rows of plain values."""

import rdflib

import railml_rdf
from railml_rdf.rdf.namespaces import RAIL
from tests.support.graphs import BASE


def cell(term, base):
    if isinstance(term, rdflib.Literal) and term.datatype and term.datatype != rdflib.XSD.string:
        return round(float(term), 3)
    return term and str(term).removeprefix(base).removeprefix(RAIL)


def cells(result, base=BASE):
    rows = [tuple(None if term is None else cell(term, base) for term in row) for row in result]
    return sorted(rows) if result.type == "CONSTRUCT" else rows


def answer(name, source):
    return cells(railml_rdf.query(name, source, base=BASE))
