"""Turns each platform that stands for an edge into a `platformEdge` with the same id."""

from railml_rdf.elements.element import Element
from railml_rdf.upgrading.railml3.draft import Draft
from railml_rdf.upgrading.railml3.model import PLACES, nearest, write_inherited

_PARENT, _TEMPLATE = "belongsToParent", "basedOnTemplate"


def make_edges(draft: Draft) -> None:
    edges = _edges(draft)
    # An edge can have no template, and its parent must be an edge too.
    givers = write_inherited(draft, "platform", _PARENT, edges, but=["ownsPlatformEdge", "width"])
    givers |= write_inherited(draft, "platform", _TEMPLATE, edges, but=["ownsPlatformEdge"])
    for giver in givers.difference(edges) if draft.version != "3.2" else ():
        giver.attributes.pop("height", None)
        for length in draft.children(giver, "length"):
            draft.remove(length)
    for edge in edges:
        edge.attributes.pop(_TEMPLATE, None)
        parent = draft.target(edge, _PARENT)
        if parent and parent not in edges:
            edge.attributes["belongsToPlatform"] = edge.attributes.pop(_PARENT)
        around = draft.parent(edge)
        if of_whole := draft.children(edge, "ownsPlatformEdge", "width"):
            whole = draft.add(around, "platform", f"{edge.naming_id}_platform")
            draft.add(whole, "ownsPlatformEdge", ref=edge.naming_id)
            for child in of_whole:
                draft.move(child, whole)
        around = draft.parent(around) if around.name == "platforms" else around
        draft.move(edge, draft.holder(around, "platformEdges"))
        draft.rename(edge, "platformEdge")
        draft.changed("platform that is an edge became platformEdge")
    for each in draft.all("platforms") if edges else ():
        if not draft.children(each):
            draft.remove(each)
    for place in draft.all("stoppingPlace") if draft.version != "3.2" else ():
        if ref := place.attributes.pop("platformEdgeRef", None):
            listed = draft.children(place, "allowsUsageOfPlatformEdge")
            if ref not in (each.attributes.get("ref") for each in listed):
                draft.add(place, "allowsUsageOfPlatformEdge", ref=ref)
            draft.changed("stoppingPlace/@platformEdgeRef became allowsUsageOfPlatformEdge")


def _edges(draft: Draft) -> dict[Element, None]:
    """Returns the platforms that are referred to as edges, and those that have no parts.

    railML 3.2 has edges of its own, so there such a platform must also have a height or a length.
    """
    platforms = list(draft.all("platform"))
    named = {draft.target(each) for each in draft.all("ownsPlatformEdge")}
    named |= {draft.target(each, "platformEdgeRef") for each in draft.all("stoppingPlace")}
    wholes = {draft.target(each, _PARENT) for each in platforms}
    wholes |= {draft.target(each, "belongsToPlatform") for each in draft.all("platformEdge")}
    wholes |= {draft.parent(each) for each in draft.all("ownsPlatformEdge")}
    templates = {draft.target(each, _TEMPLATE) for each in platforms}
    wholes |= {each for each in templates if each and not draft.children(each, *PLACES)}
    sized = {
        each for each in platforms if "height" in each.attributes or draft.child(each, "length")
    }
    sized = sized.union(*(nearest(draft, "platform", link, sized) for link in (_PARENT, _TEMPLATE)))
    return {
        each: None
        for each in platforms
        if each in named or (each not in wholes and (draft.version == "3.2" or each in sized))
    }
