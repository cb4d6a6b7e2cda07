"""Any input ends in a graph that parses, or in a clear error. RAILML_FUZZ sets the rounds."""

import gzip
import io
import os
import random
import zipfile

import pytest

import railml_rdf
from railml_rdf.rdf.formats import RDF_FORMATS
from tests.support.cases import fixture
from tests.support.graphs import parse
from tests.support.inputs import VERSIONS, document

ROUNDS = int(os.environ.get("RAILML_FUZZ", "150"))
SCRAPS = [
    *(b"<", b">", b'"', b"&", b"\0", b"\xff", b"\r", b"\xef\xbb\xbf", b"]]>", b"<!--", b"&#xD800;"),
    *(b"<!DOCTYPE a [<!ATTLIST a b CDATA 'c'>]>", b'<?xml version="1.1" encoding="utf-16"?>'),
]
NAMES = [
    *("name", "refersTo", "point", "lineString", "g:pos", "g:posList", "g:Point", "gmlLocation"),
    *("spotLocation", "geometricCoordinate", "geometricPositioningSystem", "railML", "external"),
    *("bufferStop", "balise", "endOfTrack", "netElement", "elementPart", "isValid", "Node", "id"),
    *("x:a", "x:name", "x:é.", "rdf:value", "rdf:type", "rdfs:label", "lift:index", "_"),
]
KEYS = [
    *("id", "ref", "name", "language", "type", "pos", "x", "y", "srsName", "srsDimension", "from"),
    *("positioningSystemRef", "crsDefinition", "netElementRef", "belongsToParent", "length"),
    *("xml:lang", "xsi:type", "x:id", "x:ref", "rdf:type", "rdf:li", "r:id", "r:ref", "r:pos"),
]
TEXTS = [
    *("", " ", "a", "a", "b", "..", "a/b", "x:", ":", "x:T", "x:a b", "1", "1 2", "1 2 3 4", "-0"),
    *(
        "4326",
        "epsg:3006",
        "en",
        "EN-gb",
        "1e999",
        "9" * 30,
        "0." + "1" * 30,
        "\\",
        "&#10;",
        "&quot;",
    ),
    *("{?group}", "%", "é", "\u2028", "headRamp", "2024-02-29", "NaN"),
]
DECLARED = {
    "g": "http://www.opengis.net/gml/3.2",
    "r": "https://www.railml.org/schemas/3.2",
    "x": "urn:x",
    "xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "lift": "https://w3id.org/railml-rdf/lift#",
}


def damaged(data, chance):
    data = bytearray(data)
    for _ in range(chance.randint(1, 3)):
        # Headers and directories are at the ends.
        at = chance.choice(
            [chance.randrange(len(data)), chance.randrange(80), -chance.randrange(120)]
        )
        scrap = chance.choice([chance.choice(SCRAPS), chance.randbytes(1), b""])
        data[at : at + chance.choice([0, len(scrap), 30])] = scrap
    return bytes(data)


def zipped(data):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("a.xml"), data, zipfile.ZIP_DEFLATED)
        archive.writestr(zipfile.ZipInfo("b.xml"), "<b/>")
    return buffer.getvalue()


def odd_tree(chance, depth=0):
    name = chance.choice(NAMES)
    attributes = "".join(
        f' {k}="{chance.choice(TEXTS)}"' for k in chance.sample(KEYS, chance.randrange(4))
    )
    content = [odd_tree(chance, depth + 1) for _ in range(chance.randrange(5 - depth))]
    content += [chance.choice(TEXTS)] * (chance.random() < 0.3)
    return f"<{name}{attributes}>{''.join(content)}</{name}>"


def odd_document(chance):
    declared = " ".join(f'xmlns:{prefix}="{iri}"' for prefix, iri in DECLARED.items())
    return document(odd_tree(chance) + odd_tree(chance), chance.choice(VERSIONS), declared)


PACKINGS = {
    "xml": lambda data: data,
    "utf-16": lambda data: data.decode().encode("utf-16"),
    "gzip": lambda data: gzip.compress(data, mtime=0),
    "zip": zipped,
}


@pytest.mark.parametrize("packing", PACKINGS)
def test_damaged_bytes(packing):
    whole = PACKINGS[packing](b'<?xml version="1.0" encoding="UTF-8"?>' + fixture("3.2"))
    refused = 0
    for seed in range(ROUNDS):
        try:
            assert parse(railml_rdf.convert(damaged(whole, random.Random(seed))).text), seed
        except railml_rdf.InputError as error:
            assert "\n" not in str(error), seed
            refused += 1
    assert refused > ROUNDS / 4


def test_odd_documents_give_one_graph_in_every_format():
    for seed in range(ROUNDS):
        source = odd_document(random.Random(seed))
        expected = parse(railml_rdf.convert(source, format="nt").text, "nt")
        for format in RDF_FORMATS:
            try:
                assert parse(railml_rdf.convert(source, format=format).text, format) == expected, (
                    seed,
                    format,
                )
            except railml_rdf.RailMLError as error:
                assert "RDF/XML cannot hold" in str(error), seed


def test_odd_documents_give_a_report():
    for seed in range(ROUNDS // 3):
        page = io.StringIO()
        report = railml_rdf.validate(odd_document(random.Random(seed)), page, format="html")
        assert all(finding.line == 1 and "\n" not in str(finding) for finding in report.findings), (
            seed
        )
        assert ("Passed" in page.getvalue()) == report.conforms


@pytest.mark.parametrize("format", RDF_FORMATS)
def test_damaged_rdf(format):
    whole = railml_rdf.convert(fixture("3.2"), format=format).text.encode()
    for seed in range(ROUNDS // 10):
        try:
            assert railml_rdf.validate(damaged(whole, random.Random(seed))).elements, seed
        except railml_rdf.InputError as error:
            assert "\n" not in str(error), seed
