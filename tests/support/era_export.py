"""Reads an ERA export back in few words."""

import os
from pathlib import Path

import pytest

import railml_rdf
from railml_rdf.rdf.namespaces import ERA, RDF, local_name
from tests.support.era_line import SETTINGS
from tests.support.graphs import BASE, parse

GENERAL = {key: SETTINGS[key] for key in ("country", "manager", "valid-from")}


def real_shapes():
    if not os.environ.get("RAILML_ERA_SHAPES"):
        pytest.skip("RAILML_ERA_SHAPES is not set")
    return Path(os.environ["RAILML_ERA_SHAPES"])


class Export:
    """Nodes go by their IRI without the base, codes by list and code, and properties by name."""

    def __init__(self, source, settings=SETTINGS, **options):
        self.result = railml_rdf.export_era(
            source, settings=settings, base=BASE, format="nt", **options
        )
        self.nodes = {}
        for subject, predicate, value in parse(self.result.text, "nt"):
            own = self.nodes.setdefault(_short(subject), {})
            own.setdefault(local_name(predicate.value), []).append(_short(value))

    def all(self, node, *path):
        nodes = [node]
        for name in path:
            nodes = [value for each in nodes for value in self.nodes[each].get(name, ())]
        return sorted(nodes)

    def one(self, node, *path):
        (value,) = self.all(node, *path)
        return value

    def of_class(self, name):
        return sorted(node for node, own in self.nodes.items() if name in own.get("type", ()))

    def members(self, cell):
        found = []
        while cell != RDF + "nil":
            found.append(self.one(cell, "first"))
            cell = self.one(cell, "rest")
        return found

    def place(self, point):
        topo = self.one(point, "hasTopoCoordinate")
        element = self.one(topo, "onLinearElement").removesuffix("/era")
        return element, float(self.one(topo, "offsetFromOrigin"))

    def run(self, reference):
        """Its net elements, and the offsets at which it starts and ends."""
        elements = [
            e.removesuffix("/era") for e in self.members(self.one(reference, "hasSequence"))
        ]
        (first, start), (last, end) = (
            self.place(self.one(reference, p)) for p in ("startsAt", "endsAt")
        )
        assert (first, last) == (elements[0], elements[-1])
        return elements, start, end

    def runs(self, node):
        references = self.all(node, "netReference")
        areas = [self.members(cell) for each in references for cell in self.all(each, "includes")]
        linear = [each for each in references if self.all(each, "hasSequence")]
        return [self.run(each) for own in (linear, *areas) for each in own]

    def omitted(self, kind="left_out"):
        return {(each.what, each.id, each.cause) for each in getattr(self.result, kind)}


def _short(term):
    text = term.value.removeprefix(BASE).removeprefix(ERA).removeprefix("concepts/")
    return f"{text}@{term.language}" if getattr(term, "language", None) else text
