"""railML's own schemas, which RAILML_XSD names, and lxml as their judge."""

import os
from functools import cache
from pathlib import Path

import pytest
import xmlschema
from lxml import etree

from tests.support.inputs import ROOT

SCHEMAS = [Path(path) for path in os.environ.get("RAILML_XSD", "").split(os.pathsep) if path]


class Offline(etree.Resolver):
    def __init__(self, *folders):
        self.folders = folders

    def resolve(self, url, public_id, context):
        copies = [folder / url.rpartition("/")[2] for folder in self.folders]
        if url.startswith("http"):
            return self.resolve_filename(str(next(filter(Path.exists, copies))), context)
        return None


def judge_of(path):
    xml = Path(xmlschema.__file__).parent / "schemas" / "XML"
    parser = etree.XMLParser()
    parser.resolvers.add(Offline(path.parent, xml, ROOT / "railml_rdf" / "xsd" / "stand_ins"))
    return etree.XMLSchema(etree.parse(path, parser))


@cache
def schema_for(version):
    """Returns the path of a version's schema and its judge, or skips the test."""
    for path in SCHEMAS:
        if etree.parse(path).getroot().get("targetNamespace").endswith(version):
            return path, judge_of(path)
    pytest.skip(f"RAILML_XSD names no schema of railML {version}")
