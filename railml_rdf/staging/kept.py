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


def keep_what_depends_on_others(given: dict[Part, Path], network: Network) -> None:
    """Keeps the given triples that have no successor, if they were made with further files.

    `given` has the file with the derived triples that each part came with.
    """
    lacking = _newly_lacking(given, network)
    for part, path in given.items() if lacking else ():
        if kept := text.unanswered(path, part.path):
            first = StagedGraph([part]).described(NamedNode(min(lacking)))
            cause = (
                f"it refers to {counted(len(lacking), 'element')} of other files, such as {first}"
            )
            log.warning(_KEPT, part.file, cause, counted(len(kept), "derived triple"))
        # With lift:lacks, the result would not pass for made with those files when it is read.
        said = {f"<{r}> <{LIFT}lacks> <{n}> .\n".encode() for r in part.roots for n in lacking}
        part.replace_lines(said, kept)


def _newly_lacking(given: dict[Part, Path], network: Network) -> set[str]:
    """Returns the elements that the given triples were made with, and that no edit has removed."""

    def values(name: str) -> set[str]:
        return {v for path in given.values() for _, v in text.pairs(path, [LIFT + name], None)}

    on_routes = {way.rpartition("/")[0] for way in values("along")} - network.elements.keys()
    absent = network.absent.keys() - values("lacks") if network.absent else set()
    graph, referred, removed = StagedGraph(list(given)), set[str](), set[str]()
    for part in given if absent or on_routes else ():
        for parent, link, node in text.links_to(part.path, absent | on_routes):
            # An element that its list still links to is in no other file.
            (removed if graph.is_named(parent, local_name(link) + "s") else referred).add(node)
    return (referred | on_routes) - removed
