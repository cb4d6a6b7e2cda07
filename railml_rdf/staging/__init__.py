"""Turns each input, railML or RDF, into temporary N-Triples files. That is called *staging*.

The SHACL engines and the stores read those files. Every input is read to its end first, so a bad
one is refused before anything else has changed.

A *part* is what one input gives to one named graph. A *network* is a group of parts that share
their ids. Triples are *stated* if an input has them, and *derived* if the model of the track adds
them. The *trace* of a railML input has the line of each of its elements.
"""

import gc
import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import count
from os import PathLike
from pathlib import Path

from railml_rdf.lifting.documents import Run
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.network.placing import Placing
from railml_rdf.reading.rdf import sniff
from railml_rdf.reading.sources import GraphSource, InputCopy, Source, name_of, open_inputs, stem_of
from railml_rdf.runtime import scratch
from railml_rdf.runtime.garbage import catch_up, collected_rarely, not_collected, release
from railml_rdf.staging.needs import Need
from railml_rdf.staging.networks import join_networks
from railml_rdf.staging.parts import Part, Watcher, sharing_ids
from railml_rdf.staging.places import add_places
from railml_rdf.staging.railml import stage_railml
from railml_rdf.staging.rdf import by_base, stage_rdf

__all__ = ["Need", "Part", "sharing_ids", "staged"]


@contextmanager
def staged(
    sources: Sequence[Source | InputCopy],
    options: LiftOptions,
    needs: Need,
    watcher: Watcher | None = None,
) -> Iterator[list[Part]]:
    """Stages the inputs, and gives their parts in the same order. The files last until the exit."""
    # A model that is kept is no garbage, so a caller that does without the collector is spared it.
    is_spared = Need.MODEL in needs and not gc.isenabled()
    with scratch.folder() as folder, collected_rarely(), ExitStack() as building:
        building.enter_context(not_collected())
        run = Run(options, apart=Need.NAMESAKES in needs, exact=Need.EXACT in needs)
        stems = (folder / str(number) for number in count())
        settled: set[Part] = set()

        def new_placing() -> Placing:
            if settled:  # The model of an earlier network may be garbage.
                catch_up()
            return Placing(lean=Need.WHOLE_MODEL not in needs)

        def settle(placing: Placing, group: list[Part]) -> None:
            """Completes a network, once all its inputs are staged."""
            if watcher:
                watcher.are_stated(group)
            run.forget_ids()
            add_places(placing, group, needs)
            settled.update(group)

        shared = new_placing()
        given = list(range(len(sources)))
        by_name, as_stored = Need.VERDICT in needs and options.base, Need.AS_STORED in needs
        turns = sorted(given, key=lambda n: name_of(sources[n])) if by_name else given
        of_source: list[list[Part]] = [[] for _ in sources]
        for turn in turns:
            digest = hashlib.sha256() if Need.DIGEST in needs else None
            for member, opened in enumerate(open_inputs(sources[turn], digest)):
                document, format = sniff(opened)
                if format:
                    is_path = isinstance(sources[turn], str | PathLike) and Need.HELD in needs
                    file = Path(document.name) if is_path else None
                    for graph in stage_rdf(document, format, run, next(stems), file):
                        of_source[turn] += [graph] if as_stored else by_base(graph)
                    continue
                placing = shared if options.base else new_placing()
                root_number = None if turns == given else 1 + turn + member * len(sources)
                root_number = getattr(sources[turn], "root_number", None) or root_number
                part = stage_railml(
                    document, run, placing, next(stems), root_number, needs, watcher
                )
                of_source[turn].append(part)
                if not options.base:
                    part.group = part
                    settle(placing, [part])
            if digest and not isinstance(sources[turn], GraphSource):
                for part in of_source[turn]:
                    part.sha256 = digest.hexdigest()
        parts = [part for of_one in of_source for part in of_one]
        for number, part in enumerate(parts):
            part.number = number
        waiting = [part for turn in turns for part in of_source[turn] if part not in settled]
        if turns != given:
            _keep_graph_names([part for part in waiting if part.document])
        if not as_stored:
            join_networks(waiting, options.base, has_revisions=Need.REVISIONS in needs)
        for group in sharing_ids(waiting):
            settle(shared if any(part.document for part in group) else new_placing(), group)
        placing = shared = Placing()  # The models are large, and the work that follows is long.
        if not is_spared:
            release(sum(part.triples for part in parts))
        building.close()
        yield parts


def _keep_graph_names(parts: list[Part]) -> None:
    """Gives files of one name their graphs in the order given, whichever was read first."""
    namesakes = defaultdict(list)
    for part in parts:
        namesakes[stem_of(part.file)].append(part)
    for same in namesakes.values():
        graphs = [part.graph for part in same]
        for part, graph in zip(sorted(same, key=lambda part: part.number), graphs, strict=True):
            part.graph = graph
