"""Seeded random damage to a document, of the kinds that exporters and people do."""

import copy

from lxml import etree

VALUES = [
    "",
    "x",
    "x y",
    "0",
    "-1",
    "7",
    "1.5",
    "1,5",
    "1e2",
    "99999999999999999999",
    "true",
    "other:ab",
    "other:a_b",
    "2024-01-01",
    "2024-02-30",
    "PT5S",
    "10:00:00",
    "both",
]


def mutate(root, chance):
    """Changes one element in place, and says how."""
    # By name first, so that rare elements are hit as often as common ones.
    by_name = {}
    for each in root.iterdescendants("*"):
        by_name.setdefault((each.getparent().tag, each.tag), []).append(each)
    element = chance.choice(by_name[chance.choice(sorted(by_name))])
    kinds = ["drop", "repeat", "misspell", "add text", "borrow attribute", "borrow child"]
    kinds += ["move first", "move last", "add space", "change namespace"]
    if element.attrib:
        kinds += ["drop attribute", "misspell attribute", "retype", "retype", "pad", "as child"]
    kind = chance.choice(kinds)
    key = chance.choice(sorted(element.attrib)) if element.attrib else None
    other = chance.choice(by_name[chance.choice(sorted(by_name))])
    detail = key
    where = f"{etree.QName(element.getparent()).localname}/{etree.QName(element).localname}"
    if kind == "drop":
        element.getparent().remove(element)
    elif kind == "repeat":
        element.addnext(_twin(element))
    elif kind == "misspell":
        element.tag += "x"
    elif kind == "add text":
        element.text = chance.choice(VALUES[1:])
    elif kind == "borrow attribute":
        detail, value = chance.choice(
            [(k, v) for k, v in other.items() if k != "id"] or [("odd", "1")]
        )
        element.set(detail, value)
    elif kind == "borrow child":
        detail = etree.QName(other).localname
        element.append(_twin(other))
    elif kind == "move first":
        element.getparent().insert(0, element)
    elif kind == "move last":
        element.getparent().append(element)
    elif kind == "add space":
        element.text = f" {element.text or ''} "
    elif kind == "change namespace":
        element.tag = "{urn:elsewhere}" + etree.QName(element).localname
    elif kind == "pad":
        element.set(key, f" {element.get(key)} ")
    elif kind == "as child":
        tag = etree.QName(etree.QName(element).namespace, etree.QName(key).localname)
        etree.SubElement(element, tag).text = element.attrib.pop(key)
    elif kind == "drop attribute":
        del element.attrib[key]
    elif kind == "misspell attribute":
        element.set(key + "x", element.attrib.pop(key))
    else:
        element.set(key, chance.choice(VALUES))
        detail = f"{key}={element.get(key)}"
    return f"{kind} {where} {detail}"


def _twin(element):
    twin = copy.deepcopy(element)
    for inner in twin.iter("*"):
        if "id" in inner.attrib:
            inner.set("id", inner.get("id") + "_twin")
    return twin
