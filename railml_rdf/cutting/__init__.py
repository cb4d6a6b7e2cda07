"""Cuts a part, such as one station, out of the documents of a network."""

import re
from collections import Counter, defaultdict

from railml_rdf.cutting.pruning import Pruning
from railml_rdf.cutting.region import Region
from railml_rdf.elements.element import Element
from railml_rdf.errors import RailMLError
from railml_rdf.network.location.coverage import PROPERTIES
from railml_rdf.rdf.namespaces import RAIL, local_name
from railml_rdf.restoring.documents import Restoration
from railml_rdf.runtime.garbage import release
from railml_rdf.runtime.notices import printable, quoted
from railml_rdf.runtime.suggestions import did_you_mean
from railml_rdf.staging import Part
from railml_rdf.staging.graph import StagedGraph

_CHOICES = "an operational point, a line, a track or a net element"


def chosen(groups: list[list[Part]], ids: list[str]) -> list[dict[str, str]]:
    """Returns for each network the elements that the user has named, by their node, with the id."""
    found: list[dict[str, str]] = [{} for _ in groups]
    wanted, choices, others = set(ids), set(), {}
    for group, own in zip(groups, found, strict=True) if ids else ():
        network, graph = group[0].network, StagedGraph(group)
        assert network
        for node, id in graph.pairs(RAIL + "id"):
            located = network.located.get(node)
            if node in network.elements or (located and located.name in PROPERTIES):
                choices.add(id)
                # Of a repeated id, the first element is meant.
                if id in wanted and "~" not in local_name(node):
                    own[node] = id
            elif id in wanted:
                others[id] = graph.xml_name(node)
    for id in (id for id in ids if id not in choices):
        files = ", ".join(dict.fromkeys(part.file for group in groups for part in group))
        cause = f"no element has the id {quoted(id)}{did_you_mean(id, choices)}"
        if id in others:
            cause = f"{quoted(id)} is a <{others[id]}>, but --only takes {_CHOICES}"
        raise RailMLError(f"{files}: {printable(cause)}")
    return found


def region_of(group: list[Part], named: dict[str, str]) -> Region:
    """Works out what lies in the part, and frees the model, which is large."""
    network = group[0].network
    assert network
    region = Region(network, set(named))
    del network
    for node in region.unplaced:
        raise RailMLError(f"{group[0].file}: {quoted(named[node])} lies on no net element")
    for part in group:
        part.network = None
    release(sum(part.triples for part in group))
    return region


def cut(restored: Restoration, region: Region) -> None:
    """Leaves only the part in the documents, and drops those that have nothing of it."""
    by_base = defaultdict(list)
    for document in restored.documents:
        by_base[document.base].append(document.root)
    roots = []
    for base, same in by_base.items():
        pruning = Pruning(same, base, region)
        roots += pruning.roots
        _count(pruning, restored)
        for state in (member for member in pruning.kept if member.iri in region.list_states):
            _keep_for_its_list(state)
    restored.ledger.left_out["documents outside the part"] += len(restored.documents) - len(roots)
    restored.documents = [document for document in restored.documents if document.root in roots]
    _add_borders(restored, region.open_ends)


def _count(pruning: Pruning, restored: Restoration) -> None:
    restored.clipped += Counter(stretches=pruning.clipped)
    left_out, broken = restored.ledger.left_out, pruning.touched - pruning.kept
    left_out.update(f"<{printable(each.xml_name)}> that reaches outside" for each in broken)
    left_out.update({f"{what}, for what lies outside": n for what, n in pruning.losses.items()})
    left_out["elements outside the part"] += len(pruning.members) - len(pruning.touched)


def _keep_for_its_list(state: Element) -> None:
    """Drops a list's state that none of its elements has now, as it would hold for the file."""
    own = state.attributes.get("value")
    listed = (child for child in state.children if child.name == "elementState")
    if not any(child.attributes.get("value") in (None, own) for child in listed):
        state.attributes.pop("value", None)


def _add_borders(restored: Restoration, ends: list[tuple[str, int]]) -> None:
    """Gives each cut end a border, in a document that has net elements."""
    homes = sorted(restored.documents, key=lambda each: not each.kinds.has_in_outline("netElement"))
    borders = defaultdict(list)
    for node, end in ends:
        own = restored.ledger.elements[node].id or ""
        name = re.sub(r"(?a)[^-.\w]", "_", f"border_{own}_{('start', 'end')[end]}")
        stated = {"id": restored.new_id(name), "type": "area", "isOpenEnd": "true"}
        place = {
            "id": restored.new_id(f"{name}_spot"),
            "netElementRef": own,
            "applicationDirection": ("reverse", "normal")[end],
            "intrinsicCoord": str(end),
        }
        spot = Element("spotLocation", place, [], "", "", None)
        home = next((each for each in homes if node.startswith(each.base)), homes[0])
        borders[home].append(Element("border", stated, [spot], "", "", None))
    for home, same in borders.items():
        restored.add(home, same)
    restored.added["<border> at a cut track end"] += len(ends)
