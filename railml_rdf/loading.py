"""`load`: railML or its RDF into a triple store."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass
from typing import Unpack

from railml_rdf.errors import RailMLError
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.reading.sources import Sources, as_list
from railml_rdf.staging import Part, sharing_ids, staged
from railml_rdf.stores import DEFAULT_TIMEOUT, embedded
from railml_rdf.validating import Checks, checker_for
from railml_rdf.validation.gate.checker import SAID_BY_FINDINGS
from railml_rdf.validation.gate.report import Report, ValidationError
from railml_rdf.xsd import as_paths, compiled_from


@dataclass(frozen=True)
class Load:
    """What `load` did: the triples sent to each graph, and the report, if it validated.

    `renewed` are the graphs whose places then changed, to fit the others that share their base.
    """

    graphs: dict[str, int]
    report: Report | None
    renewed: tuple[str, ...] = ()


def load(
    sources: Sources,
    *,
    store: embedded.Folder | None = None,
    endpoint: str | None = None,
    graph: str | None = None,
    append: bool = False,
    validate: bool = True,
    timeout: float = DEFAULT_TIMEOUT,
    base: str | None = None,
    railml: str | None = None,
    axis_order: str = "declared",
    query_endpoint: str | None = None,
    update_endpoint: str | None = None,
    **checks: Unpack[Checks],
) -> Load:
    """Loads each input into its own named graph, replacing it, in a folder or at an endpoint.

    Every input is read and validated before the store is touched. Data that fails raises
    `ValidationError`. `checks` are those of `validate`.
    """
    inputs = as_list(sources)
    options = LiftOptions(base=base, graph=graph, railml=railml, axis_order=axis_order)
    if unknown := checks.keys() - Checks.__optional_keys__:
        raise TypeError(f"load() got an unexpected keyword argument {min(unknown)!r}")
    checks["xsd"] = xsd = as_paths(checks.get("xsd") or ())
    checker = checker_for(checks) if validate else None
    unlogged = SAID_BY_FINDINGS if validate else frozenset()
    terms = compiled_from(xsd).terms if xsd else ""
    with (
        _destination(
            store, endpoint, query_endpoint, update_endpoint, timeout, append, terms
        ) as deliver,
        checker.watching() if checker else nullcontext() as watcher,
        staged(inputs, options, trace=validate, unlogged=unlogged, watcher=watcher) as parts,
    ):
        report = checker.check(sharing_ids(parts, options)) if checker else None
        if report is not None and not report.conforms:
            raise ValidationError(report)
        renewed = deliver(parts)
    graphs: Counter[str] = Counter()
    for part in parts:
        graphs[part.graph] += part.triples
    return Load(dict(graphs), report, tuple(renewed))


@contextmanager
def _destination(
    folder: embedded.Folder | None,
    endpoint: str | None,
    query_endpoint: str | None,
    update_endpoint: str | None,
    timeout: float,
    append: bool,
    terms: str,
) -> Iterator[Callable[[list[Part]], list[str]]]:
    if endpoint is None and (query_endpoint, update_endpoint) != (None, None):
        raise RailMLError("--query-endpoint and --update-endpoint go with --endpoint")
    if folder is not None and endpoint is None:
        embedded.check_loadable(folder)
        yield lambda parts: embedded.load(folder, parts, append=append, terms=terms)
        return
    if folder is not None or endpoint is None:
        raise RailMLError("give either --store or --endpoint")
    from railml_rdf.stores import delivery
    from railml_rdf.stores.http import Connection
    from railml_rdf.stores.remote import RemoteStore

    with closing(Connection(endpoint, timeout, query_endpoint, update_endpoint)) as connection:
        remote = RemoteStore(connection)
        yield lambda parts: delivery.load(remote, parts, append=append, terms=terms)
