"""Makes the queries of shapes whole, and able to run once for all focus nodes.

An engine parses and plans a query again for each node, and ERA has over 100 for one track.
"""

import re
from dataclasses import dataclass

from pyoxigraph import NamedNode, Store

from railml_rdf.rdf.namespaces import OWL, QUERY_PREFIXES, SH, XSD
from railml_rdf.runtime.notices import printable
from railml_rdf.validation.engines.store import FOCUS
from railml_rdf.validation.rules.given import CannotRunError, GivenWithQueries

_IRI = r"<[^<>\"{}|^`\\\s]*>"
_TOKEN = re.compile(
    rf"(?P<iri>{_IRI})|(?P<comment>#[^\r\n]*)"
    r"|(?P<text>(?P<quote>\"{3}|'{3}|[\"'])(?:\\.|[^\\])*?(?P=quote))"
    r"|(?P<variable>[?$]\w+)"
    r"|(?P<name>(?P<prefix>[^\W\d_][\w.-]*|_|):(?:[\w:%.-]*[\w:%-])?)"
    r"|(?P<word>\w+)",
    re.DOTALL,
)
# In a query whose terms have been masked as ?xxx: a brace, or the plain triples after a dot.
_STEP = re.compile(
    r"(?:EXISTS\s*)?\{|\}"
    r"|\.\s*(?P<triples>\?x*(?:\s*(?:\?x*|(?:a|true|false)\b|[;,/|^*+]))+)"
    r"(?=\s*(?:\.(?!\d)|[{}]|FILTER|OPTIONAL|BIND))",
    re.IGNORECASE,
)
_DECLARATION = re.compile(rf"\s*(?:PREFIX\s+([\w.-]*):|BASE)\s*({_IRI})", re.IGNORECASE)


@dataclass(frozen=True)
class Select:
    prologue: str
    body: str

    def __str__(self) -> str:
        return self.prologue + self.body

    def for_each(self, lists: NamedNode) -> str:
        """The query with `$this` bound to each listed node in turn, as SHACL defines it."""
        nodes = f"GRAPH {FOCUS} {{ {FOCUS} {lists} ?this }}"
        body = _stepwise(self.body)
        return f"{self.prologue}SELECT * {{ {nodes} LATERAL {{ {body}\n}} }}"


def _stepwise(query: str) -> str:
    """Within EXISTS, makes each triple pattern start from what those before it have bound.

    The store plans nothing there, and would read every rdf:type for each operational point.
    """
    if "_:" in query:  # A blank node's label cannot be shared between groups.
        return query
    masked = _TOKEN.sub(lambda token: token["word"] or "?".ljust(len(token[0]), "x"), query)
    pieces, done, within = [], 0, [False]
    for step in _STEP.finditer(masked):
        if step[0] == "}":
            within = within[:-1] or within
        elif not step["triples"]:
            within.append(within[-1] or step[0] != "{")
        elif within[-1]:
            start, end = step.span("triples")
            pieces += [query[done:start], f" LATERAL {{ {query[start:end]} }} "]
            done = end
    return "".join(pieces) + query[done:]


def prepared(text: str, holder: str, given: GivenWithQueries, path: str | None = None) -> Select:
    """The query of `holder`, with its prefixes, its `$PATH`, and `$this` among its columns."""
    body = _TOKEN.sub(lambda token: " " if token["comment"] else token[0], text)
    prefixes, base = QUERY_PREFIXES | given.prefixes | _declared(holder, given), ""
    while declaration := _DECLARATION.match(body):
        if declaration[1] is None:
            base = f"BASE {declaration[2]} "
        else:
            prefixes[declaration[1]] = declaration[2][1:-1]
        body = body[declaration.end() :]
    used = {}
    for token in _TOKEN.finditer(body):
        if (prefix := token["prefix"]) not in (None, "_"):
            if prefix not in prefixes:
                raise CannotRunError(f"the prefix {prefix}: is not declared")
            used[prefix] = prefixes[prefix]
        _refuse_unsupported(token, prefixes)
    prologue = base + "".join(f"PREFIX {prefix}: <{iri}> " for prefix, iri in used.items())
    if path:
        body = _TOKEN.sub(lambda t: path if t[0] in ("$PATH", "?PATH") else t[0], body)
    elif any(token[0] == "$PATH" for token in _TOKEN.finditer(body)):
        raise CannotRunError("it uses $PATH outside a property shape")
    head = re.match(r"\s*SELECT\b\s*(?:DISTINCT\b|REDUCED\b)?([^{]*)", body, re.IGNORECASE)
    if not head:
        raise CannotRunError("its query is no SELECT")
    if not re.search(r"[?$]this\b|^\s*\*", head[1]):
        body = f"{body[: head.start(1)]} $this {body[head.start(1) :]}"
    select = Select(prologue, body)
    try:
        Store().query(select.for_each(FOCUS))
    except SyntaxError as error:
        raise CannotRunError("its query is not valid SPARQL") from error
    except RuntimeError as error:
        raise CannotRunError(printable(str(error)[:150])) from error
    return select


def _refuse_unsupported(token: re.Match[str], prefixes: dict[str, str]) -> None:
    if (token["word"] or "").upper() == "SERVICE":
        raise CannotRunError("it asks another server, with SERVICE")
    if (token["variable"] or "")[1:] in ("shapesGraph", "currentShape"):
        raise CannotRunError(f"{token[0]} is not supported")
    # A function that fails only leaves its result unbound, so the constraint would pass.
    if (token["iri"] or token["name"]) and re.match(r"\s*\(", token.string[token.end() :]):
        iri = token[0][1:-1] if token["iri"] else prefixes.get(token["prefix"], XSD)
        if iri.startswith(QUERY_PREFIXES["geof"]):
            raise CannotRunError(f"{token[0]} is not supported")


def _declared(holder: str, given: GivenWithQueries) -> dict[str, str]:
    index = given.index
    sources = list(index.values(holder, SH + "prefixes"))
    for source in sources:
        sources += [
            other for other in index.values(source, OWL + "imports") if other not in sources
        ]
    return {
        prefix: namespace
        for source in sources
        for declaration in index.values(source, SH + "declare")
        for prefix in index.values(declaration, SH + "prefix")
        for namespace in index.values(declaration, SH + "namespace")
    }
