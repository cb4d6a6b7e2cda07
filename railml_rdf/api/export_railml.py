"""The function `export_railml`, which writes a graph as railML again, whole or in part."""

import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from railml_rdf import cutting
from railml_rdf.cutting.region import Region
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.rdf.formats import RDF_EXTENSIONS, extension
from railml_rdf.reading.sources import Paths, Sources
from railml_rdf.restoring.documents import Restoration
from railml_rdf.restoring.files import RailMLFiles, grammar_for
from railml_rdf.runtime import scratch
from railml_rdf.runtime.garbage import not_collected
from railml_rdf.runtime.notices import by_name, counted, log, tallies
from railml_rdf.staging import Need, Part, sharing_ids, staged
from railml_rdf.stores import DEFAULT_TIMEOUT, Folder
from railml_rdf.stores.sources import GraphNames, given_sources
from railml_rdf.writing.output import Output
from railml_rdf.xsd import as_paths
from railml_rdf.xsd.grammar import Grammar

_MISLEADING = {*RDF_EXTENSIONS, ".zip", ".railmlx"} - {".xml"}


@dataclass(frozen=True)
class RailMLExport:
    """What `export_railml` wrote. `text` is the railML if no output was given, and otherwise None.

    `added`, `clipped` and `left_out` count by what it was. `derived` is the number of triples that
    are worked out from the others, and so are never written.
    """

    files: tuple[str, ...]
    elements: int
    added: dict[str, int]
    clipped: dict[str, int]
    left_out: dict[str, int]
    derived: int
    text: str | None = field(repr=False)

    def __str__(self) -> str:
        summary = f"wrote {counted(self.elements, 'element')}"
        summary += f" in {len(self.files):,} files" if self.files[1:] else ""
        if self.derived:
            summary += f"; {counted(self.derived, 'derived triple')} will be worked out again"
        counts = {"Added": self.added, "Clipped": self.clipped, "Left out": self.left_out}
        return summary + tallies(counts)


def export_railml(
    sources: Sources | None = None,
    output: Output | None = None,
    *,
    only: str | Iterable[str] = (),
    xsd: Paths = (),
    store: Folder | None = None,
    endpoint: str | None = None,
    graph: GraphNames = None,
    timeout: float = DEFAULT_TIMEOUT,
    base: str | None = None,
    railml: str | None = None,
    axis_order: str = "declared",
) -> RailMLExport:
    """Writes railML from RDF that `convert` wrote or a user has edited, or from railML.

    With `only`, it writes the part that lies in these operational points, lines, tracks or net
    elements. Several documents need a folder as their `output`. `xsd` places what the document's
    outline lacks, and RDF without an outline needs it.
    """
    inputs = given_sources(sources, store, endpoint, graph, timeout)
    xsd = as_paths(xsd or ())
    ids = [only] if isinstance(only, str) else list(only)
    options = LiftOptions(base=base, railml=railml, axis_order=axis_order)
    if isinstance(output, str | os.PathLike) and extension(os.fspath(output)) in _MISLEADING:
        log.warning("warning: %s: despite its name, this gets railML as plain XML", output)
    needs = Need.EXACT | Need.HELD | Need.NAMESAKES
    needs |= Need.MODEL | Need.AS_EDITED if ids else Need(0)
    added, clipped, left_out, derived = Counter[str](), Counter[str](), Counter[str](), 0

    def restore(group: list[Part], grammar: Grammar | None, region: Region | None) -> int:
        """Writes and counts one network. Returns the number of derived triples that were given."""
        restored = Restoration(group, grammar)
        restored.need_order()
        if region:
            cutting.cut(restored, region)
        for document in restored.documents:
            files.add(document)
        restored.log_warnings()
        added.update(restored.added)
        clipped.update(restored.clipped)
        left_out.update(restored.left_out + Counter(comments=sum(p.comments for p in group)))
        return restored.ledger.derived * any(not part.document for part in group)

    with scratch.folder() as folder:
        files = RailMLFiles(output, [*inputs, *xsd], "export railml", folder)
        with staged(inputs, options, needs) as parts:
            grammar, groups = grammar_for(xsd, parts), sharing_ids(parts)
            for group, chosen in zip(groups, cutting.chosen(groups, ids), strict=True):
                if ids and not chosen:
                    left_out["documents outside the part"] += sum(len(p.roots) for p in group)
                    continue
                region = cutting.region_of(group, chosen) if chosen else None
                with not_collected():  # The tree has gone again when the call returns.
                    derived += restore(group, grammar, region)
        text = files.deliver()
    counts = by_name(added), by_name(clipped), by_name(left_out)
    return RailMLExport(files.names, files.elements, *counts, derived, text)
