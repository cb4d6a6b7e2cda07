"""Turns each platform that stands for an edge into a `platformEdge` with the same id."""

from railml_rdf.elements.element import Element
from railml_rdf.upgrading.railml3.draft import Draft
from railml_rdf.upgrading.railml3.model import (
    PLACES,
    nearest,
    repeat_states,
    stated_states,
    write_inherited,
)

_PARENT, _TEMPLATE, _OWNS = "belongsToParent", "basedOnTemplate", "ownsPlatformEdge"


def make_edges(draft: Draft) -> None:
    edges, platforms = _edges(draft), list(draft.all("platform"))
    # An edge can neither have a template nor be one, and a parent must be of its child's kind.
    parted = [p for p in platforms if p in edges or draft.target(p, _PARENT) in edges]
    takers = nearest(draft, "platform", _PARENT, stated_states(draft))
    repeat_states(draft, {each: takers[each] for each in parted if each in takers})
    given = write_inherited(draft, "platform", _PARENT, parted, but=[_OWNS, "width"])
    based = [p for p in platforms if p in edges or draft.target(p, _TEMPLATE) in edges]
    given |= write_inherited(draft, "platform", _TEMPLATE, based, but=[_OWNS])
    for platform in based:
        if draft.target(platform, _TEMPLATE):
            del platform.attributes[_TEMPLATE]
    for platform in parted:
        parent = draft.target(platform, _PARENT)
        if platform not in edges:
            draft.leave_out(platform, "its parent became a platformEdge", _PARENT)
        elif parent and parent not in edges:
            platform.attributes["belongsToPlatform"] = platform.attributes.pop(_PARENT)
    for whole in (each for each in platforms if each not in edges):
        if (whole, "height") in given:
            del whole.attributes["height"]
        for length in draft.children(whole, "length") if (whole, "length") in given else ():
            draft.remove(length)
    for edge in edges:
        _make_edge(draft, edge)
    for each in draft.all("platforms") if edges else ():
        if not draft.children(each):
            draft.remove(each)


def _edges(draft: Draft) -> dict[Element, None]:
    """Returns the platforms that are referred to as edges, and those that have no parts.

    railML 3.2 has edges of its own, so there such a platform must also have a height or a length.
    """
    platforms = list(draft.all("platform"))
    named = {draft.target(each) for each in draft.all(_OWNS)}
    named |= {draft.target(each, "platformEdgeRef") for each in draft.all("stoppingPlace")}
    wholes = {draft.target(each, _PARENT) for each in platforms}
    wholes |= {draft.target(each, "belongsToPlatform") for each in draft.all("platformEdge")}
    wholes |= {draft.parent(each) for each in draft.all(_OWNS)}
    templates = {draft.target(each, _TEMPLATE) for each in platforms}
    wholes |= {each for each in templates if each and not draft.children(each, *PLACES)}
    sized = {p for p in platforms if "height" in p.attributes or draft.child(p, "length")}
    sized = sized.union(*(nearest(draft, "platform", link, sized) for link in (_PARENT, _TEMPLATE)))
    return {
        each: None
        for each in platforms
        if each in named or (each not in wholes and (draft.version == "3.2" or each in sized))
    }


def _make_edge(draft: Draft, edge: Element) -> None:
    """What only a platform can have goes to a new one, which owns the edge."""
    if _TEMPLATE in edge.attributes:
        draft.leave_out(
            edge, "it became a platformEdge, and the file lacks its template", _TEMPLATE
        )
    if of_whole := draft.children(edge, _OWNS, "width"):
        whole = draft.add(draft.parent(edge), "platform", f"{draft.id_of(edge)}_platform")
        draft.add(whole, _OWNS, ref=edge.naming_id)
        for child in of_whole:
            draft.move(child, whole)
    draft.move(edge, draft.list_beside(edge, "platformEdges"))
    draft.rename(edge, "platformEdge", keeps_type=False)
    draft.changed("platform that is an edge became platformEdge")


def give_sizes_to_edges(draft: Draft) -> None:
    """Moves the height and the length of a platform to those of its edges that state none."""
    owned: list[tuple[Element | None, Element | None]]
    owned = [(draft.parent(each), draft.target(each)) for each in draft.all(_OWNS)]
    owned += [(draft.target(each, "belongsToPlatform"), each) for each in draft.all("platformEdge")]
    lengths = {each: draft.children(each, "length") for each in draft.all("platform")}
    moved = []
    for platform, edge in owned:
        if platform and edge and edge.name == "platformEdge":
            height = platform.attributes.get("height")
            if height and edge.attributes.setdefault("height", height) == height:
                moved.append(platform)
            if not draft.child(edge, "length"):
                for length in lengths.get(platform, ()):
                    draft.copy(length, edge, "")
                    moved.append(length)
    for each in dict.fromkeys(moved):
        if each.name == "length":
            draft.remove(each)
        else:
            del each.attributes["height"]
        draft.changed("the height or the length of a platform moved to its edges")


def list_edges_of_stops(draft: Draft) -> None:
    name = "allowsUsageOfPlatformEdge"
    for place in draft.all("stoppingPlace"):
        if ref := place.attributes.pop("platformEdgeRef", None):
            if ref not in (each.attributes.get("ref") for each in draft.children(place, name)):
                draft.add(place, name, ref=ref)
            draft.changed(f"stoppingPlace/@platformEdgeRef became {name}")
