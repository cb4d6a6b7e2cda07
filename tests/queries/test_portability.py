"""Holds the shipped queries to the SPARQL that other stores evaluate rightly."""

from functools import cache

import pytest
from pyparsing import ParseResults
from rdflib import Variable
from rdflib.plugins.sparql.parser import parseQuery
from rdflib.plugins.sparql.parserutils import CompValue

from railml_rdf.queries.text import shipped_queries
from tests.support.inputs import ROOT

EXISTS = ("Builtin_EXISTS", "Builtin_NOTEXISTS")
TEXTS = shipped_queries() | {f"earlier/{n}": text for n, text in shipped_queries("earlier").items()}
SHIPPED = pytest.mark.parametrize("name", TEXTS)


@cache
def parsed(text):
    return parseQuery(text)


def below(node, stop_at=()):
    """All of a parse tree under the node. It does not go on under the kinds in `stop_at`."""
    if isinstance(node, CompValue | list | ParseResults):
        for child in node.values() if isinstance(node, CompValue) else node:
            yield child
            if not is_a(child, *stop_at):
                yield from below(child, stop_at)


def is_a(node, *kinds):
    return isinstance(node, CompValue) and node.name in kinds


def parts(node, *kinds, stop_at=()):
    return [part for part in below(node, stop_at) if is_a(part, *kinds)]


def variables(node, stop_at=()):
    return {str(term) for term in below(node, stop_at) if isinstance(term, Variable)}


def bound_in(node):
    """The variables of its own triple patterns."""
    return variables(parts(node, "TriplesBlock", stop_at=EXISTS))


def hidden_from_exists(text):
    """The variables that an expression inside an EXISTS takes from outside that EXISTS."""

    def hidden(node, outer):
        for exists in parts(node, *EXISTS, stop_at=EXISTS):
            own = bound_in(exists)
            expressions = parts(exists, "Filter", "Bind", stop_at=EXISTS)
            yield from variables(expressions, stop_at=EXISTS) - own
            # An EXISTS within an EXISTS joins with that one alone.
            yield from (variables(expressions) & outer) - own
            yield from hidden(exists, outer | own)

    tree = parsed(text)
    return set(hidden(tree, variables(tree, stop_at=EXISTS)))


def nested_optionals(text):
    """A subquery is evaluated on its own, so it starts afresh."""
    return [
        inner
        for optional in parts(parsed(text), "OptionalGraphPattern")
        for inner in parts(optional, "OptionalGraphPattern", stop_at=["SubSelect"])
    ]


@SHIPPED
def test_no_filter_inside_exists_uses_an_outer_variable(name):
    """QLever evaluates an EXISTS on its own, and joins the result."""
    assert hidden_from_exists(TEXTS[name]) == set()


@pytest.mark.parametrize("name", shipped_queries())
def test_a_query_is_short(name):
    """What does not fit belongs in the model of the track."""
    text = (ROOT / "railml_rdf" / "queries" / f"{name}.rq").read_text(encoding="utf-8")
    lines = [line for line in text.splitlines() if line.strip()]
    assert len([line for line in lines if not line.lstrip().startswith(("#", "PREFIX"))]) <= 30
    assert max(map(len, lines)) <= 120


@SHIPPED
def test_no_optional_is_nested(name):
    """Virtuoso loses the inner one's values."""
    assert nested_optionals(TEXTS[name]) == []


@pytest.mark.parametrize(
    ("pattern", "hidden"),
    [
        ("FILTER NOT EXISTS { ?s <p> ?other FILTER (STR(?other) < STR(?o)) }", {"o"}),
        ("OPTIONAL { ?s <q> ?v FILTER (true && EXISTS { ?s <q> ?w FILTER (?w < ?v) }) }", {"v"}),
        ("FILTER EXISTS { ?s <q> ?v FILTER EXISTS { ?v <q> ?o } }", {"o"}),
        ("FILTER EXISTS { ?s <q> ?v FILTER EXISTS { ?s <q> ?w FILTER (?w < ?v) } }", {"v"}),
        ("FILTER EXISTS { ?s <q> ?v FILTER (?v != ?s) FILTER EXISTS { ?v <q> ?w } }", set()),
    ],
)
def test_outer_variables_are_found(pattern, hidden):
    assert hidden_from_exists(f"ASK {{ ?s <p> ?o {pattern} }}") == hidden


def test_a_nested_optional_is_found():
    assert (
        len(nested_optionals("ASK { ?s ?p ?o OPTIONAL { ?o ?q ?v OPTIONAL { ?v ?r ?w } } }")) == 1
    )
