"""What `ontology` prints is OWL 2 DL, as OWLAPI judges it."""

import pytest

from tests.support.commands import run
from tests.support.constructs import CONSTRUCTS
from tests.support.real_schemas import SCHEMAS
from tests.support.reasoning import profile_violations
from tests.support.schemas import schema, write_schemas

pytestmark = pytest.mark.slow

# Shipped names in another use, a name for both text and nodes, and every typed value.
THING = """<sequence><element name="maxSpeed" type="r:Empty"/><element name="remark" type="xs:string"/>
    <element name="isSwitchable" type="r:Empty"/><element name="Track" type="r:Empty"/>
    <element name="movableElement" type="r:Empty"/><any namespace="##other"/></sequence>
<attribute name="signalIS"/><attribute name="detectorType"/><attribute name="bufferStop"/>
<attribute name="holidayDate" type="xs:date"/><attribute name="runTime" type="xs:duration"/>
<attribute name="time" type="xs:time"/><attribute name="supplementInPercent" type="xs:float"/>"""
# Names that the ontology's header and OWL itself use.
FOREIGN = {
    "http://purl.org/dc/terms/": '<element name="rights"/><attribute name="title"/>',
    "http://www.w3.org/2002/07/owl#": '<attribute name="sameAs"/>',
    "http://www.opengis.net/ont/geosparql#": '<element name="asWKT"/>',
}


def printed(path, *schemas):
    result = run("ontology", *(word for xsd in schemas for word in ("--xsd", xsd)), "-o", path)
    assert result.exit_code == 0, result.stderr
    return path


def test_the_shipped_vocabulary_and_that_with_railmls_schemas(tmp_path):
    fuller = [printed(tmp_path / f"{n}.ttl", path) for n, path in enumerate(SCHEMAS)]
    assert profile_violations(printed(tmp_path / "shipped.ttl"), *fuller) == []


def test_the_vocabulary_with_a_users_schemas(tmp_path):
    awkward = write_schemas(tmp_path, THING)
    for n, (namespace, body) in enumerate(FOREIGN.items()):
        awkward.append(tmp_path / f"foreign{n}.xsd")
        awkward[-1].write_text(schema(body, namespace), encoding="utf-8")
    files = [printed(tmp_path / "awkward.ttl", *awkward)]
    # The other constructs differ only in what the shapes check.
    for n, (parts, _) in enumerate(c for c in CONSTRUCTS.values() if len(c[0]) > 2):
        (folder := tmp_path / str(n)).mkdir()
        files.append(printed(folder / "terms.ttl", *write_schemas(folder, *parts)))
    assert len(files) > 2
    assert profile_violations(*files) == []


def test_the_check_does_find_violations(tmp_path):
    faults = {
        "undeclared datatype": "rail:a a owl:DatatypeProperty ; rdfs:range xsd:gYear .",
        "reserved vocabulary": "rail:b a owl:ObjectProperty ; rdfs:range rdfs:Resource .",
        "Cannot pun": "rail:signalIS a owl:DatatypeProperty .",
    }
    path = tmp_path / "faulty.ttl"
    path.write_text(run("ontology").stdout + "\n".join(faults.values()), encoding="utf-8")
    found = "\n".join(profile_violations(path))
    assert [fault for fault in faults if fault not in found] == []
