"""The function `load`, which puts railML or its RDF into a triple store."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass
from functools import partial

from railml_rdf.errors import RailMLError
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.reading.sources import Paths, Source, Sources, as_list
from railml_rdf.staging import Need, Part, staged
from railml_rdf.stores import DEFAULT_TIMEOUT, Folder, embedded
from railml_rdf.stores.records import NOT_VALIDATED, verdict
from railml_rdf.validation.gate.checker import Checker
from railml_rdf.validation.gate.report import Report, ValidationError
from railml_rdf.xsd import as_paths, compiled_from, shapes_from

_NEEDS = Need.DIGEST | Need.REVISIONS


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
    store: Folder | None = None,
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
    shapes: Sources = (),
    xsd: Paths = (),
    ignore: str | Iterable[str] = (),
    baseline: Source | None = None,
    fail_on: str = "error",
    engine: str = "auto",
) -> Load:
    """Loads each input into its own named graph, replacing it, in a folder or at an endpoint.

    Every input is read and validated before the store is touched. Data that fails raises
    `ValidationError`. The arguments from `shapes` on are those of `validate`.
    """
    inputs = as_list(sources)
    options = LiftOptions(base=base, graph=graph, railml=railml, axis_order=axis_order)
    xsd = as_paths(xsd or ())
    staging: AbstractContextManager[tuple[Report | None, list[Part]]] = _unchecked(inputs, options)
    if validate:
        staging = Checker(
            shapes=shapes,
            schema=shapes_from(xsd) if xsd else None,
            ignore=ignore,
            baseline=baseline,
            fail_on=fail_on,
            engine=engine,
        ).checked(inputs, options, _NEEDS)
    terms = compiled_from(xsd).terms if xsd else ""
    with (
        _destination(
            store, endpoint, query_endpoint, update_endpoint, timeout, append, terms
        ) as deliver,
        staging as (report, parts),
    ):
        if report is not None and not report.conforms:
            raise ValidationError(report)
        renewed = deliver(
            parts,
            verdict("passed", report.known, bool(ignore)) if report is not None else NOT_VALIDATED,
        )
    graphs: Counter[str] = Counter()
    for part in parts:
        graphs[part.graph] += part.triples
    return Load(dict(graphs), report, tuple(renewed))


@contextmanager
def _unchecked(inputs: list[Source], options: LiftOptions) -> Iterator[tuple[None, list[Part]]]:
    with staged(inputs, options, Need.RECOMPUTED | _NEEDS) as parts:
        yield None, parts


@contextmanager
def _destination(
    folder: Folder | None,
    endpoint: str | None,
    query_endpoint: str | None,
    update_endpoint: str | None,
    timeout: float,
    append: bool,
    terms: str,
) -> Iterator[Callable[[list[Part], str], list[str]]]:
    if endpoint is None and (query_endpoint, update_endpoint) != (None, None):
        raise RailMLError("--query-endpoint and --update-endpoint go with --endpoint")
    if folder is not None and endpoint is None:
        embedded.check_loadable(folder)
        yield partial(embedded.load, folder, append=append, terms=terms)
        return
    if folder is not None or endpoint is None:
        raise RailMLError("give either --store or --endpoint")
    from railml_rdf.stores import delivery
    from railml_rdf.stores.http import Connection
    from railml_rdf.stores.remote import RemoteStore

    with closing(Connection(endpoint, timeout, query_endpoint, update_endpoint)) as connection:
        remote = RemoteStore(connection)
        yield partial(delivery.load, remote, append=append, terms=terms)
