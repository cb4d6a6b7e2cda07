"""What an upgrade keeps as it is, what it refuses, and what its summary says."""

import gzip

import pytest
from lxml import etree

import railml_rdf
from tests.support.commands import run
from tests.support.inputs import ROOT, document, example
from tests.support.steps import Stepped, findings, net_element, network, point, spot

UUID = "205e5a55-0746-4b40-846f-c2ac8642630b"
EXTENSION = (
    '<x:note xmlns:x="urn:ext" x:id="n" pos="5" xml:lang="de">  Zwei <x:b>fette</x:b> '
    '<b xmlns="urn:other#">Wörter</b> &amp; <external/><!--so--></x:note>'
)


def upgraded(xml, to="3.3"):
    return railml_rdf.upgrade(xml, to=to)


def plain(element):
    own = (element.tag, dict(element.attrib), element.text or "")
    return own, [(plain(child), child.tail or "") for child in element]


def test_an_extension_is_kept_as_it_is_and_said_to_be_unexamined():
    body = f'<bufferStop id="b" xmlns:y="urn:y/" y:pos="7">\n{EXTENSION}</bufferStop>'
    result = upgraded(old := network(f"<bufferStops>{body}</bufferStops>", "3.1"))
    before = etree.fromstring(old.replace(b"3.1", b"3.3")).find(".//{urn:ext}note")
    after = etree.fromstring(result.text.encode()).find(".//{urn:ext}note")
    assert plain(after) == plain(before)
    assert after.getparent().get("{urn:y/}pos") == "7"
    assert result.not_examined == {"the extension urn:y/": (1,), "the extension urn:ext": (2,)}


def test_a_timetable_is_carried_and_not_examined():
    timetable = '\n<timetable><itineraries><itinerary id="i"><external/></itinerary></itineraries></timetable>'
    result = upgraded(network(rest=timetable))
    assert '<itinerary id="i">\n        <external/>' in result.text
    assert "Carried as it is, and not examined:\n  timetable: 1, first on line 2" in str(result)


def test_comments_stay_with_their_elements_or_are_listed():
    body = (
        '<balises><!-- group --><balise id="g" isBaliseGroup="true"><!-- last --></balise></balises>'
        '<speeds><speedSection id="kept" maxSpeed="9"/><!-- lost -->\n<speedSection id="v"/></speeds>'
    )
    result = upgraded(b"<!-- licence --><?style x?>" + network(body))
    root = etree.fromstring(result.text.encode())
    group = root.find(".//{*}baliseGroup")
    assert (group.getprevious().text, group[-1].text) == (" group ", " last ")
    assert result.text.splitlines()[1] == "<!-- licence --><?style x?>"
    assert result.left_out["a comment: its element is gone"] == (2,)


def test_a_uuid_that_is_no_name_gets_a_prefix_with_all_its_references():
    elsewhere, letter = "{" + UUID.replace("2", "3") + "}", "e" + UUID[1:]
    new = Stepped(
        network(
            f'<signalsIS><signalIS id="urn:uuid:{UUID.upper()}"><designator register="_a" entry="{UUID}"/>'
            f'</signalIS><signalIS id="{letter}" belongsToParent="{UUID}" basedOnTemplate="{elsewhere}"/></signalsIS>'
        )
    )
    assert new.attributes(letter) == {
        "belongsToParent": f"_{UUID}",
        "basedOnTemplate": f"_{elsewhere[1:-1]}",
    }
    assert new.attributes(f"_{UUID}", "designator")[0]["entry"] == UUID


def test_the_extension_of_a_real_file_follows_its_ids(corpus):
    old = (corpus / "trafikverket-extension-3.2.xml").read_bytes()
    new = upgraded(old).text
    assert 'xsi:type="trv:ExtendedSwitchIL"' in new
    assert new.count('trv:ref="_418fb489') == new.count('trv:id="_418fb489') == 1
    assert findings(new.encode()) == set()


@pytest.mark.parametrize(
    "root",
    [
        '<railML version="3.2">',
        '<railml xmlns="http://www.railml.org/schemas/3.1">',
        '<r:railML xmlns:r="https://www.railml.org/schemas/3.2" xmlns="https://www.railml.org/schemas/3.2">',
    ],
)
def test_the_result_is_in_the_right_namespace(root):
    text = upgraded(f'{root}<common id="c"/></{root[1:].split()[0]}>'.encode()).text
    new = etree.fromstring(text.encode())
    names = [
        each.tag.removeprefix("{https://www.railml.org/schemas/3.3}") for each in new.iter("*")
    ]
    assert (names, new.get("version")) == (["railML", "common"], "3.3")


def test_the_schema_location_follows():
    own = "https://www.railml.org/schemas/{0} ../proj-3.14/{0}/railml3.xsd urn:ext ext-3.1.xsd"
    hint = f'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="{own}"'
    assert own.format("3.3") in upgraded(document("", "3.1", hint.format("3.1"))).text


def test_the_summary_lists_each_line():
    stops = "".join(f'\n<bufferStop id="b{n}">{spot(f"b{n}")}</bufferStop>' for n in range(40))
    no_length = net_element(length="", points=point("p", 0, 0))
    summary = str(upgraded(network(f"<bufferStops>{stops}</bufferStops>", elements=no_length)))
    lines = ", ".join(map(str, range(2, 42)))
    assert " ".join(summary.split()).endswith(
        f"Left out: spotLocation/@pos: its net element has no length 40, on lines {lines}"
    )


def test_the_same_version_is_written_as_it_is():
    result = upgraded(example("3.3"))
    assert str(result).endswith("this is railML 3.3 already, so nothing was changed")
    assert not railml_rdf.diff(example("3.3"), result.text.encode()).changes


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        (example("3.2"), [], "terminus-3.2.xml:2: this is railML 3 already; to move it to a newer version, give --to 3.3"),
        (example("3.3"), ["--to", "3.2"], "terminus-3.3.xml:2: this is railML 3.3, which is newer than 3.2; there is no downgrade"),
        (example("3.2"), ["--to", "3.1"], "'3.1' is not one of '3.2', '3.3'"),
        (document("", "3.4"), ["--to", "3.3"], "there is no downgrade"),
        (b'<balise xmlns="https://www.railml.org/schemas/3.1"/>', ["--to", "3.3"], "<balise> is a fragment"),
        (example("3.1").read_bytes()[:-400], ["--to", "3.3"], "the file is cut short"),
    ],
)  # fmt: skip
def test_a_refusal_leaves_the_output_as_it_was(source, options, message, tmp_path):
    railml_rdf.upgrade(ROOT / "examples" / "halt-2.4.xml", out := tmp_path / "new.xml")
    before, is_text = out.read_bytes(), isinstance(source, bytes)
    result = run(
        "upgrade",
        "-" if is_text else source,
        *options,
        "-o",
        out,
        input=source if is_text else None,
    )
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr
    assert (out.read_bytes(), list(tmp_path.iterdir())) == (before, [out])


def test_a_packed_file_in_another_encoding_is_upgraded(tmp_path):
    text = example("3.1").read_text("utf-8").replace("UTF-8", "UTF-16")
    (old := tmp_path / "old.xml.gz").write_bytes(gzip.compress(text.encode("utf-16")))
    assert upgraded(old).text == upgraded(example("3.1")).text
