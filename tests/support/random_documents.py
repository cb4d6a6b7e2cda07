"""Small random documents with few names and ids, so that every odd combination turns up."""

import copy

from lxml import etree

from tests.support.diffs import NAMESPACES
from tests.support.inputs import document

RAIL, GML = "{https://www.railml.org/schemas/3.2}", "{https://www.railml.org/schemas/3.2/gml}"
_NAMES = ["balise", "balises", "track", "tracks", "name", "length", "refersTo", "coordinate"]
_TAGS = [RAIL + name for name in (*_NAMES, "external", "Track")] + ["{urn:x}note", "{urn:x}tracks"]
_VALUES = {
    "ref": ["n0", "n1", "e1", "e2", "no such"],
    "pos": ["5", "5.0", "7", "7,5"],
    "name": ["A", 'B"\\', "ø"],
    "isOpenEnd": ["1", "true", "0"],
    "netElementRef": ["n0", "n1"],
    "{urn:x}mark": ["1", "1.0"],
    "{http://www.w3.org/XML/1998/namespace}lang": ["en", "no tag"],
}


def random_document(chance, repeats=True):
    """With `repeats`, several elements may have one id."""
    body = """<netElements><netElement id="n0" length="100"/><netElement id="n1" length="50"/>
        </netElements><balises/><tracks/>"""
    root = etree.fromstring(document(body, attributes=NAMESPACES))
    for _ in range(chance.randrange(6, 30)):
        _add(root, chance, repeats)
    return root


def edited(root, chance, repeats=True):
    root = copy.deepcopy(root)
    for _ in range(chance.randrange(4)):
        element = chance.choice(list(root.iterdescendants()) or [root])
        parent, edit = element.getparent(), chance.randrange(7)
        homes = [e for e in root.iter() if e is not element and element not in e.iterancestors()]
        if edit == 0 or parent is None:
            _add(root, chance, repeats)
        elif edit == 1:
            parent.remove(element)
        elif edit == 2:
            chance.choice(homes).insert(0, element)
        elif edit == 3:
            element.tag = chance.choice(_TAGS)
        elif edit == 4:
            element[:] = list(element)[::-1]
        else:
            name = chance.choice([key for key in element.attrib if key in _VALUES] or [*_VALUES])
            element.set(name, chance.choice(_VALUES[name]))
    return root


def written(root):
    """Returns the XML with each element on a line of its own."""
    return etree.tostring(root).replace(b"><", b">\n<")


def _add(root, chance, repeats):
    parent = chance.choice([e for e in root.iter() if not e.tag.startswith(GML)])
    sort = chance.random()
    if sort < 0.2:
        spot = {"netElementRef": chance.choice(["n0", "n1"]), "pos": chance.choice(_VALUES["pos"])}
        element = etree.SubElement(parent, RAIL + "spotLocation", spot)
    elif sort < 0.25:
        element = etree.SubElement(parent, RAIL + "lineString", srsName="EPSG:4326")
        for position in chance.sample(["1 2", "3 4", "5 6"], 2):
            etree.SubElement(element, GML + "pos").text = position
    else:
        element = etree.SubElement(parent, chance.choice(_TAGS))
        for name in chance.sample(list(_VALUES), chance.randrange(3)):
            element.set(name, chance.choice(_VALUES[name]))
        element.text = chance.choice([None] * 5 + ["text"])
    if chance.random() < 0.5:
        element.set("id", f"e{chance.randrange(12 if repeats else 10**9)}")


def tangled_document(chance):
    """A few names serve as elements, attributes, ids and values, in namespaces that RDF merges."""
    spaces = [RAIL] * 5 + ["", "{urn:x}", "{urn:x#}", GML, "{http://www.opengis.net/gml/3.2}"]
    names, values = ["a", "aRef", "name", "id", "ref", "pos", "aNode"], ["a", "b", " a", "1", ""]
    names = chance.sample(names, 3)
    root = etree.fromstring(document("", attributes=NAMESPACES))
    for _ in range(chance.randrange(4, 25)):
        tag = chance.choice(spaces) + chance.choice(names)
        element = etree.SubElement(chance.choice(list(root.iter())[:5]), tag)
        for _ in range(chance.randrange(3)):
            key = chance.choice([""] * 20 + spaces) + chance.choice([*names, "id", "ref"])
            element.set(key, chance.choice(values))
        element.text = chance.choice([None, None, "a", "b"])
        element.tail = chance.choice([None] * 20 + ["a"])
    return etree.tostring(root)
