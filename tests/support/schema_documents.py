"""Seeded random documents that are valid against one of railML's own schemas."""

import uuid
from collections import defaultdict
from functools import cache

from lxml import etree

from railml_rdf.validation.rules.references import rows
from railml_rdf.xsd.schemas import SchemaSet
from tests.support.real_schemas import schema_for

TEXTS = {
    "boolean": ["true", "false"],
    "date": ["2026-01-10", "2026-03-01"],
    "dateTime": ["2026-01-10T00:00:00", "2026-02-01T18:00:00", "2026-06-30T06:00:00"],
    "time": ["06:00:00", "11:00:00", "22:30:00"],
    "duration": ["PT5S"],
    "language": ["en"],
}
OTHERS = ["1", "0", "0.25", "-3", "100", "200", "other:odd", "0110100", "km", "a", "10.0.0.1."]
REFERENCE = "to be chosen"


@cache
def _root(version):
    return SchemaSet([schema_for(version)[0]]).root


def _builtin(simple):
    if members := getattr(simple, "member_types", None):
        return min(map(_builtin, members))  # ID and IDREF sort before string.
    if (simple.name or "").startswith("{http://www.w3.org/2001/XMLSchema}"):
        return simple.local_name
    return _builtin(simple.base_type) if simple.base_type else ""


@cache
def _choices(simple):
    if members := getattr(simple, "member_types", None):
        return [text for member in members for text in _choices(member)]
    if item := getattr(simple, "item_type", None):
        return _choices(item)
    if getattr(simple, "enumeration", None):
        return [str(value) for value in simple.enumeration]
    fitting = [text for text in OTHERS if simple.is_valid(text)]
    return TEXTS.get(_builtin(simple)) or fitting


class SchemaDocument:
    def __init__(self, version, chance, parts=("common", "infrastructure", "interlocking")):
        self._chance, self._ids, self._references = chance, defaultdict(list), []
        self._parts = {*parts, "visualizations"}
        self._fullness = chance.choice([0.2, 0.35, 0.5])
        self.root = self._element(_root(version), 0)
        self.root.set("version", version)
        self._resolve(version)

    def _element(self, declared, depth):
        element, kind = etree.Element(declared.name), declared.type
        for name, attribute in getattr(kind, "attributes", {}).items():
            is_wanted = name and (attribute.use == "required" or self._chance.random() < 0.6)
            if is_wanted and _choices(attribute.type):
                element.set(name, self._value(element, name, attribute.type))
        if kind.is_simple() or kind.has_simple_content():
            element.text = self._chance.choice(_choices(kind if kind.is_simple() else kind.content))
        else:
            self._fill(element, kind.content, depth)
        return element

    def _value(self, element, name, simple):
        if _builtin(simple) == "ID":
            named = self._ids[etree.QName(element).localname]
            named.append(f"{etree.QName(element).localname}{len(named)}")
            if self._chance.random() < 0.05 and simple.is_valid(str(uuid.UUID(int=1))):
                named[-1] = str(uuid.UUID(int=self._chance.getrandbits(128)))
            return named[-1]
        if _builtin(simple) == "IDREF":
            self._references.append((element, name, simple))
            return REFERENCE
        return self._chance.choice(_choices(simple))

    def _fill(self, parent, particle, depth):
        is_group, chance = hasattr(particle, "model"), self._chance
        if not is_group and not particle.name:
            return
        if not is_group and not depth:
            count = int(particle.local_name in self._parts)
        else:
            count, odds = particle.min_occurs, 0.9 if depth < 4 else self._fullness
            most = min(particle.max_occurs or 3, 3) if depth < 10 else 0
            while count < most and chance.random() < odds:
                count, odds = count + 1, 0.5
        for _ in range(count):
            if not is_group:
                if not particle.abstract and not particle.type.abstract:
                    parent.append(self._element(particle, depth + 1))
            elif len(particle):
                for each in [chance.choice(particle)] if particle.model == "choice" else particle:
                    self._fill(parent, each, depth)

    def _resolve(self, version):
        """Lets each reference lead to an element of the right kind, if there is one."""
        named = [id for ids in self._ids.values() for id in ids if "-" not in id]
        for element, attribute, simple in self._references:
            own, name = etree.QName(element).localname, attribute
            if attribute == "ref":
                own, name = etree.QName(element.getparent()).localname, own
            fitting = (r for r in rows(version) if name in r.names and own in (r.owners or [own]))
            kinds = next((row.targets or [own] for row in fitting), ())
            ids = [id for kind in kinds for id in self._ids.get(kind, ())]
            if own == "mileageChange":
                ids = [spot.get("id") for spot in element.findall("{*}spotLocation")]
            ids = [*filter(simple.is_valid, ids)] or (named[:1] if kinds else named)
            element.set(attribute, self._chance.choice(ids))

    @property
    def xml(self):
        return etree.tostring(self.root, pretty_print=True)
