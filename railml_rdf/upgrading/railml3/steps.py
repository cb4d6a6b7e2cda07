"""Reads a railML 3 file, takes it through each version up to the one wanted, and writes it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from railml_rdf.elements.element import FRAGMENT, Element
from railml_rdf.elements.to_xml import XmlWriter
from railml_rdf.elements.verbatim import VerbatimLifter
from railml_rdf.errors import InputError
from railml_rdf.lifting.documents import Run
from railml_rdf.lifting.lifter import REPEATED_IDS
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.reading.sources import Input
from railml_rdf.runtime import progress
from railml_rdf.upgrading.railml3 import balises, names, objects, platforms, positions, topology
from railml_rdf.upgrading.railml3.account import UpgradeAccount
from railml_rdf.upgrading.railml3.draft import Draft
from railml_rdf.upgrading.railml3.states import move_states
from railml_rdf.upgrading.railml3.table import apply_table, drop_references_to_what_is_gone

# What railML 3.2 deprecates goes in either step, or the result would have new warnings.
_BOTH = balises.make_groups, platforms.make_edges, objects.replace_external, objects.split_shapes
_STEPS: dict[str, list[Callable[[Draft], None]]] = {
    "3.2": [
        positions.keep_directions,
        *_BOTH,
        apply_table,
        objects.name_managers,
        drop_references_to_what_is_gone,
    ],
    "3.3": [
        *_BOTH,
        positions.replace_pos,
        topology.name_units,
        topology.number_anchors,
        topology.join_collections,
        topology.split_coordinates,
        move_states,
        platforms.give_sizes_to_edges,
        platforms.list_edges_of_stops,
        objects.move_main_signals,
        objects.move_contact_lines,
        objects.order_mileage_changes,
        apply_table,
        drop_references_to_what_is_gone,
        objects.complete_branches,
        Draft.settle,
        names.rename_uuids,
    ],
}
TARGETS = tuple(_STEPS)


@dataclass(frozen=True)
class SteppedDocument:
    version: str
    net_elements: int
    relations: int
    account: UpgradeAccount
    chunks: Iterator[bytes]


def step_to(source: Input, wanted: str, lines: Mapping[str, int] | None = None) -> SteppedDocument:
    """Upgrades a document. If it was made from another, `lines` has the line of each id in that."""
    # The IRIs only tell the elements apart, so they are as short as can be.
    lifting = Run(LiftOptions(base="x:")).lifting(source, new_lifter=VerbatimLifter)
    lifter = lifting.lifter
    assert isinstance(lifter, VerbatimLifter)
    root, version = lifter.read(), lifter.version
    if fragment := root.attributes.get(FRAGMENT):
        cause = f"<{fragment}> is a fragment; only a whole <railML> document can be upgraded"
        raise InputError(source.name, root.line, cause)
    if version > wanted or version not in vocabulary().versions:
        cause = f"this is railML {version}, which is newer than {wanted}; there is no downgrade"
        raise InputError(source.name, root.line, cause)
    if lines is None:
        lifting.finish(unlogged=frozenset([REPEATED_IDS]))  # That warning is about their IRIs.
    else:
        _set_lines(root, lines, 1)
    declared, draft = lifter.declared, Draft(root, version)
    del lifting, lifter
    for draft.version in (each for each in TARGETS if version < each <= wanted):
        progress.report(f"upgrading to railML {draft.version}")
        for work in _STEPS[draft.version]:
            work(draft)
        draft.settle()
    counts = (sum(1 for _ in draft.all(name)) for name in ("netElement", "netRelation"))
    net_elements, relations, account = *counts, draft.account
    del draft
    writer = XmlWriter(source.name, names.in_version(root, declared, wanted))
    return SteppedDocument(version, net_elements, relations, account, writer.chunks(root))


def _set_lines(element: Element, lines: Mapping[str, int], line: int) -> None:
    about = element.attributes.get("refersToElement", element.id or "")
    element.line = line = lines.get(about, line)
    for child in element.children:
        _set_lines(child, lines, line)
