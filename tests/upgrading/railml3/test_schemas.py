"""Random valid documents, made from railML's own schemas, stay valid."""

import random

import pytest

from tests.support.answers import answer
from tests.support.schema_documents import SchemaDocument
from tests.support.steps import Stepped, schema_errors


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize(("version", "to"), [("3.1", "3.2"), ("3.1", "3.3"), ("3.2", "3.3")])
def test_a_valid_document_stays_valid(version, to, seed):
    old = SchemaDocument(version, random.Random(seed)).xml
    assert not schema_errors(old, version)
    new = Stepped(old, to)
    # libxml2 does not check references.
    named = (each.get(name) for each in new.root.iter("*") for name in ("ref", "refersToElement"))
    ids = {each.get("id") for each in Stepped(old, "3.2").root.iter("*")} | {None}
    assert [id for id in named if id not in new.by_id and id in ids] == []
    if to == "3.3":
        assert answer("deprecated", new.xml) == []


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_deprecated_finds_nothing_in_valid_3_3_with_a_timetable(seed):
    parts = "common", "infrastructure", "interlocking", "rollingstock", "timetable"
    assert answer("deprecated", SchemaDocument("3.3", random.Random(seed), parts).xml) == []
