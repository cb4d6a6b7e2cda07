"""Staging: turns each input, railML or RDF, into temporary N-Triples files.

The SHACL engines and the stores read those files. Every input is read to its end first, so a bad
one is refused before anything else has changed.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count

from railml_rdf.lifting.documents import Run
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.network.placing import Placing
from railml_rdf.reading.rdf import sniff
from railml_rdf.reading.sources import Source, name_of, open_inputs, stem_of
from railml_rdf.runtime import scratch
from railml_rdf.runtime.garbage import collected_rarely, release
from railml_rdf.staging.networks import join_networks
from railml_rdf.staging.parts import Part, Watcher, sharing_ids
from railml_rdf.staging.places import add_places
from railml_rdf.staging.railml import stage_railml
from railml_rdf.staging.rdf import by_base, stage_rdf

__all__ = ["Part", "sharing_ids", "staged"]

_BYTES_WORTH_A_RELEASE = 2**26


@contextmanager
def staged(
    sources: list[Source],
    options: LiftOptions,
    *,
    trace: bool = False,
    apart: bool = False,
    recompute: bool = False,
    by_name: bool = False,
    as_stored: bool = False,
    with_network: bool = False,
    with_mileage: bool = False,
    derived: bool = True,
    unlogged: frozenset[str] = frozenset(),
    watcher: Watcher | None = None,
) -> Iterator[list[Part]]:
    """The parts, in the order of their inputs.

    - `trace` keeps each railML input's bytes and lines, and `with_network` keeps the model.
    - `with_mileage` leaves the levels and the mileage in the model, which take much memory.
    - Without `derived`, the model is resolved but gives no triples, and its gaps are not known.
    - `apart` lets inputs share a name.
    - `recompute` works out the places of RDF inputs again.
    - `by_name` reads inputs that share a base in the order of their names, so that the order in
      which they were given does not decide which of two elements with one id is the first.
    - `as_stored` takes RDF inputs as one network, and changes no IRI.
    """
    with scratch.folder() as folder, collected_rarely():
        run = Run(options, apart=apart)
        stems = (folder / str(number) for number in count())
        new_placing = partial(Placing, lean=not with_mileage)
        shared = new_placing()
        settled: set[Part] = set()

        def settle(placing: Placing, group: list[Part]) -> None:
            if watcher:
                watcher.are_stated(group)
            run.forget_ids()
            if recompute or any(not part.has_places for part in group):
                add_places(placing, group, recompute=recompute, as_triples=derived)
            for part in group:
                part.gaps = placing.network.gaps
                part.network = placing.network if with_network else None
            settled.update(group)

        given = list(range(len(sources)))
        turns = (
            sorted(given, key=lambda n: name_of(sources[n])) if by_name and options.base else given
        )
        of_source: list[list[Part]] = [[] for _ in sources]
        for turn in turns:
            for member, opened in enumerate(open_inputs(sources[turn])):
                document, format = sniff(opened)
                if format:
                    own = stage_rdf(document, format, run, next(stems))
                    of_source[turn] += own if as_stored else [p for o in own for p in by_base(o)]
                    continue
                placing = shared if options.base else new_placing()
                root_number = None if turns == given else 1 + turn + member * len(sources)
                part = stage_railml(
                    document, run, placing, next(stems), root_number, trace, unlogged, watcher
                )
                of_source[turn].append(part)
                if not options.base:
                    part.group = part
                    settle(placing, [part])
        parts = [part for own in of_source for part in own]
        for number, part in enumerate(parts):
            part.number = number
        waiting = [part for turn in turns for part in of_source[turn] if part not in settled]
        if turns != given:
            _keep_graph_names([part for part in waiting if part.document])
        if not as_stored:
            join_networks(waiting, options.base)
        for group in sharing_ids(waiting):
            settle(shared if any(part.document for part in group) else new_placing(), group)
        placing = shared = Placing()  # The models are large, and the work that follows is long.
        if sum(part.stated_bytes for part in parts) > _BYTES_WORTH_A_RELEASE:
            release()
        yield parts


def _keep_graph_names(parts: list[Part]) -> None:
    """Files of one name get their graphs in the order given, whichever was read first."""
    namesakes = defaultdict(list)
    for part in parts:
        namesakes[stem_of(part.file)].append(part)
    for same in namesakes.values():
        graphs = [part.graph for part in same]
        for part, graph in zip(sorted(same, key=lambda part: part.number), graphs, strict=True):
            part.graph = graph
