"""Notices files that are checked as one network, but have too many ids in common to be one."""

from collections import Counter
from collections.abc import Iterator

from railml_rdf.rdf.namespaces import LIFT
from railml_rdf.rdf.triples import as_node
from railml_rdf.runtime.notices import counted, printable
from railml_rdf.staging.graph import StagedGraph

# Parts of one network may well repeat a few, such as those of positioning systems. So two files
# must have this many in common, and that must be this share of the smaller one's elements.
_MANY_IDS, _LARGE_SHARE = 10, 0.01


def separate_networks(graph: StagedGraph) -> Iterator[str]:
    """Yields a notice if some of a network's files look like separate networks or revisions."""
    if len({part.file for part in graph.parts}) < 2:
        return
    in_common = Counter(
        (graph.part_of(as_node(first)), part)
        for part in graph.parts
        for first in {first for _, first in StagedGraph([part]).pairs(LIFT + "duplicateOf")}
    )
    suspects = [
        (count, one.file, other.file)
        for (one, other), count in in_common.items()
        if one.file != other.file and count >= _MANY_IDS
        if count >= _LARGE_SHARE * min(one.elements.total(), other.elements.total())
    ]
    if suspects:
        count, one, other = max(suspects)
        further = {file for _, *pair in suspects for file in pair} - {one, other}
        too = f" (many are also repeated in {counted(len(further), 'other file')})" * bool(further)
        yield (
            f"{printable(one)} and {printable(other)} have {count:,} ids in common{too}, so they "
            "look like separate networks or revisions; they were checked as one network because "
            "they share a base, so check each alone or without that base"
        )
