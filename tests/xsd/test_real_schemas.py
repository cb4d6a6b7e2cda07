"""Compares verdicts with lxml's on railML's own schemas, which only the user has.

RAILML_XSD names one railml3.xsd, or several with the path separator between them.
"""

import copy
import os
import random
from pathlib import Path

import pytest
from lxml import etree

import railml_rdf
from railml_rdf import xsd
from tests.support.graphs import PREFIXES
from tests.support.inputs import FIXTURES, example
from tests.support.mutations import mutate
from tests.support.real_schemas import SCHEMAS, judge_of

MUTATIONS = int(os.environ.get("RAILML_MUTATIONS", "500"))
# No XSD states these, and libxml2 neither follows references nor compares all ids.
BEYOND_XSD = {
    "position-in-group-unique",
    "reference-class",
    "route-unreachable",
    "unresolved-reference",
    "version-mismatch",
}


def errors_in(source, path):
    findings = railml_rdf.validate(source, xsd=path).findings
    return [finding for finding in findings if finding.severity == "error"]


def is_from_xml(finding):
    return finding._fault.result.component == "XmlSchema"


@pytest.mark.slow
@pytest.mark.parametrize("path", SCHEMAS, ids=str)
def test_verdicts_agree_with_lxml(path):
    version = xsd.shapes_from(path).version
    judge = judge_of(path)
    files = [example(version), FIXTURES / f"core-{version}.xml"]
    if corpus := os.environ.get("RAILML_CORPUS"):
        files += Path(corpus).glob(f"norway-station-{version}.xml")
    roots = [etree.parse(file).getroot() for file in files]
    for file, root in zip(files, roots, strict=True):
        assert judge.validate(root)
        assert railml_rdf.validate(file, xsd=path).conforms

    chance = random.Random(3)
    alarms, misses, doubles, invalid, by_xml = [], [], [], 0, 0
    for _ in range(MUTATIONS):
        root = copy.deepcopy(chance.choice(roots))
        change = mutate(root, chance)
        is_valid = judge.validate(root)
        errors = errors_in(etree.tostring(root), path)
        of_schema = [f for f in errors if f.rule not in BEYOND_XSD]
        invalid += not is_valid
        by_xml += bool(errors) and all(map(is_from_xml, errors))
        if is_valid and of_schema:
            alarms.append((change, str(of_schema[0])))
        elif not is_valid and not errors:
            misses.append(change)
        elif len(of_schema) > 1 and any(map(is_from_xml, errors)):
            doubles.append((change, *map(str, of_schema[:3])))
    print(f"railML {version}: {MUTATIONS} mutations, {invalid} invalid, {by_xml} only in the XML")
    print("false alarms:", *alarms, "missed:", *misses, "said twice:", *doubles, sep="\n")
    assert invalid > MUTATIONS / 3
    assert not alarms
    assert not misses
    assert not doubles


@pytest.mark.parametrize("schema", SCHEMAS)
@pytest.mark.slow
def test_a_name_that_the_schema_allows_is_no_misspelling(schema, caplog):
    version = etree.parse(schema).getroot().get("targetNamespace")[-3:]
    shape = "<urn:my:s> sh:targetClass rail:BufferStop ; sh:not [ sh:class rail:KeyLockIS ] ."
    railml_rdf.validate(example(version), shapes=(PREFIXES + shape).encode(), xsd=schema)
    assert "KeyLockIS" not in caplog.text
