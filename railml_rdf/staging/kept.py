"""Keeps the derived triples of RDF where they cannot be worked out again, and says so."""

from pathlib import Path

from pyoxigraph import NamedNode

from railml_rdf.network.model import Network
from railml_rdf.rdf.namespaces import LIFT, local_name
from railml_rdf.runtime.notices import counted, log
from railml_rdf.staging import text
from railml_rdf.staging.graph import StagedGraph
from railml_rdf.staging.parts import Part

_KEPT = "%s: warning: %s, so %s cannot be worked out again, and will be used as given"


def warn_of_rootless(parts: list[Part]) -> None:
    for part in parts:
        if count := sum(len(text.stated_and_derived(b)[1]) for b in text.lines(part.path)):
            cause = "this RDF lacks its document's root (a rail:RailML with lift:schemaVersion)"
            log.warning(_KEPT, part.file, cause, counted(count, "derived triple"))


def keep_what_depends_on_others(part: Part, given: Path, network: Network) -> None:
    """Keeps those `given` triples that have no successor, if they were made with other files."""
    on_routes = {way.rpartition("/")[0] for _, way in text.pairs(given, [LIFT + "along"], None)}
    lacking = {*network.absent, *(on_routes - network.elements.keys())}
    lacking -= {node for _, node in text.pairs(given, [LIFT + "lacks"], None)}
    if not lacking:
        return
    graph = StagedGraph([part])
    # An element that its list still links to was removed, and is in no other file.
    for parent, link, node in list(text.links_to(part.path, lacking)):
        if graph.is_named(parent, local_name(link) + "s"):
            lacking.discard(node)
    if lacking and (kept := text.unanswered(given, part.path)):
        first = graph.described(NamedNode(min(lacking)))
        cause = f"it refers to {counted(len(lacking), 'element')} of other files, such as {first}"
        log.warning(_KEPT, part.file, cause, counted(len(kept), "derived triple"))
        # With lift:lacks, the result would not pass for made with those files when it is read.
        said = {f"<{r}> <{LIFT}lacks> <{n}> .\n".encode() for r in part.roots for n in lacking}
        part.rewrite(lambda batch: [line for line in batch if line not in said], kept)
