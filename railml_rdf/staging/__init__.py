"""Brings inputs, railML or RDF, into temporary N-Triples files for an engine or a store to read.

Staging reads every input to its end, so a bad one is refused before anything else has changed.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from railml_rdf.lifting.documents import Run
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.network.placing import Placing
from railml_rdf.reading.rdf import sniff
from railml_rdf.reading.sources import Source, open_inputs
from railml_rdf.runtime import scratch
from railml_rdf.runtime.garbage import collected_rarely, release
from railml_rdf.staging.parts import Part, Watcher, sharing_ids
from railml_rdf.staging.places import add_places
from railml_rdf.staging.railml import stage_railml
from railml_rdf.staging.rdf import stage_rdf

__all__ = ["Part", "sharing_ids", "staged"]

_BYTES_WORTH_A_RELEASE = 2**26


@contextmanager
def staged(
    sources: list[Source],
    options: LiftOptions,
    *,
    trace: bool = False,
    apart: bool = False,
    afresh: bool = False,
    with_network: bool = False,
    unlogged: frozenset[str] = frozenset(),
    watcher: Watcher | None = None,
) -> Iterator[list[Part]]:
    """`trace` keeps each railML input's bytes and lines. `apart` lets inputs share a name.

    `afresh` works out the places of RDF inputs again, and `with_network` keeps the model.
    """
    with scratch.folder() as folder, collected_rarely():
        run = Run(options, apart=apart)
        rdf_stems: set[str] = set()
        parts: list[Part] = []
        new_placing = partial(Placing, lean=not with_network)
        shared = new_placing()

        def settle(placing: Placing, group: list[Part]) -> None:
            if watcher:
                watcher.are_stated(group)
            run.forget_ids()
            if trace or afresh or any(not part.has_places for part in group):
                add_places(placing, group, afresh=afresh)
            group[0].gaps = placing.network.gaps
            for part in group:
                part.network = placing.network if with_network else None

        for source in sources:
            for opened in open_inputs(source):
                stem = folder / str(len(parts))
                document, format = sniff(opened)
                if format:
                    for part in stage_rdf(document, format, run, stem):
                        part.is_namesake = document.stem in rdf_stems
                        parts.append(part)
                    rdf_stems.add(document.stem)
                else:
                    placing = shared if options.base else new_placing()
                    part = stage_railml(document, run, placing, stem, trace, unlogged, watcher)
                    parts.append(part)
                    if not options.base:
                        settle(placing, parts[-1:])
        for group in sharing_ids(parts, options):
            if options.base or not group[0].document:
                settle(shared if options.base else new_placing(), group)
        placing = shared = Placing()  # The models are large, and the work that follows is long.
        if sum(part.stated_bytes for part in parts) > _BYTES_WORTH_A_RELEASE:
            release()
        for number, part in enumerate(parts):
            part.number = number
        yield parts
