"""One mistake for each rule, made in a valid document that has every core name."""

import copy
import csv
import re
from dataclasses import dataclass

from lxml import etree

from tests.support.inputs import FIXTURES


def fixture(version):
    return (FIXTURES / f"core-{version}.xml").read_bytes()


def find(root, path):
    """XPath in which a bare name means an element of any namespace."""
    qualified = re.sub(r"(?<=[/\[])(?!last\()([a-zA-Z]\w*)", r"*[local-name()='\1']", path)
    return root.xpath(qualified)[0]


def assign(element, argument):
    for assignment in argument.split(";"):
        element.set(*assignment.split("=", 1))


def edit(root, element, action, argument):
    if action == "set":
        assign(element, argument)
    elif action == "drop" and argument.startswith("@"):
        del element.attrib[argument[1:]]
    elif action == "drop":
        for child in element.findall("{*}" + argument):
            element.remove(child)
    elif action == "repeat":
        twin = copy.deepcopy(element)
        for inner in twin.iter("*"):
            if "id" in inner.attrib:
                inner.set("id", inner.get("id") + "_twin")
        if "=" in argument:
            assign(twin, argument)
        element.addnext(twin)
    elif action == "lift":
        element.getparent().addnext(element)
    elif action == "borrow":
        borrowed = copy.deepcopy(find(root, f"//{argument}"))
        if etree.QName(element).localname == "intrinsicCoordinate":
            borrowed.attrib.pop("positioningSystemRef", None)
        elif argument == "geometricCoordinate":
            borrowed.set("positioningSystemRef", "map")
        if "id" in borrowed.attrib:
            borrowed.set("id", "borrowed")
        element.append(borrowed)
    elif action == "as-child":
        del element.attrib[argument]
        etree.SubElement(element, etree.QName(element.nsmap[None], argument))
    else:
        assert action == "add"
        element.append(etree.fromstring(f'<_ xmlns="{element.nsmap[None]}">{argument}</_>')[0])


@dataclass(frozen=True)
class Case:
    rule: str
    version: str
    element: str
    action: str
    argument: str

    def __str__(self):
        return f"{self.rule} {self.version} {self.action} {self.argument}"

    def document(self, source=None):
        root = etree.fromstring(source or fixture(self.version))
        edit(root, find(root, self.element), self.action, self.argument)
        etree.indent(root)
        return etree.tostring(root)


def read(name):
    with (FIXTURES / name).open(encoding="utf-8", newline="") as table:
        rows = list(csv.reader(table, delimiter="\t", quoting=csv.QUOTE_NONE))[1:]
    return [Case(rule, v, *rest) for rule, versions, *rest in rows for v in versions.split()]


STRUCTURE = read("structure-cases.tsv")
CASES = STRUCTURE + read("meaning-cases.tsv")
