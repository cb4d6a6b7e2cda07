"""`diff`: what is a change and what is none, whether a side is railML or RDF."""

import io
import json
import random
import tarfile
import zipfile
from itertools import pairwise

import pytest

import railml_rdf
from railml_rdf.changes.matching import kept_in_order
from railml_rdf.runtime import progress
from tests.support.commands import run
from tests.support.diffs import as_rdf, each_pairing, said, sides
from tests.support.edits import Editor
from tests.support.inputs import ROOT, VERSIONS, document, example

TEXT = example().read_text(encoding="utf-8")
UUID = "0a1b2c3d-0000-4000-8000-00000000abcd"


def track(body):
    return f'<track id="t">{body}</track>'


def line(*positions, crs="EPSG:4326"):
    points = "".join(f"<gml:pos>{position}</gml:pos>" for position in positions)
    return track(f'<gmlLocations><lineString srsName="{crs}">{points}</lineString></gmlLocations>')


def parts(kind, refs):
    listed = "".join(f'<elementPart ref="{ref}"/>' for ref in refs)
    return f'<elementCollection{kind} id="c">{listed}</elementCollection{kind}>'


SAME = {
    "numbers": (
        '<track id="t" length="500" x="1e2"/>',
        '<track x="10.0E1" length="+500.00" id="t"/>',
    ),
    "booleans": ('<border id="b" isOpenEnd="1"/>', '<border id="b" isOpenEnd="true"/>'),
    "times": ('<a id="a" duration="PT90S"/>', '<a id="a" duration="PT1M30.0S"/>'),
    "uuids": (
        f'<a id="{UUID}"><b ref="{UUID}"/></a>',
        f'<a id="urn:uuid:{UUID.upper()}"><b ref="{{{UUID}}}"/></a>',
    ),
    "prefixes": (
        '<x:a id="a" xsi:type="x:T" x:b="1"/>',
        '<y:a id="a" xsi:type="y:T" y:b="1"/>',
    ),
    "order": (
        track('<name name="A"/><name name="B"/><b ref="1"/><b ref="2" c="d"/>'),
        track('<b ref="2" c="d"/><name name="B"/><b ref="1"/><name name="A"/>'),
    ),
    "repeats": (track('<b ref="1"/><b ref="1" c="d"/>'), track('<b ref="1" c="d"/><b ref="1"/>')),
    "unordered": (parts("Unordered", "abc"), parts("Unordered", "cab")),
    "repeated ids": ('<a id="a" b="1"/><a id="a" b="2"/>', '<a id="a" b="2"/><a id="a" b="1"/>'),
    "positions": (line("1 2", "3 4"), line("1.0  2", "3 4.00")),
    "text": (
        track('<x:a>\n"\\&#9;ø\u2028"</x:a><b/><b c="1"/>'),
        track('<b c="1"/><b/><x:a>"\\\tø\u2028"</x:a>'),
    ),
    "a base in text": (track("<x:a>&lt;urn:old:a</x:a>"),) * 2,
    "a reference by the name of its target": (
        '<a id="a"><track ref="t"/></a><z id="z"><track id="t"/></z><b/><b c="1"/>',
        '<b c="1"/><b/><z id="z"><track id="t"/></z><a id="a"><track ref="t"/></a>',
    ),
}
DIFFERENT = {
    "a name that looks like a number": (
        track('<name name="1"/>'),
        track('<name name="1.0"/>'),
        [("changed", "t", ("name/name", "1", "1.0"))],
    ),
    "the last of many digits": (
        f'<a id="a" pos="1.{"0" * 40}1"/>',
        '<a id="a" pos="1"/>',
        [("changed", "a", ("pos", f"1.{'0' * 40}1", "1"))],
    ),
    "an inserted name": (
        track('<name name="B"/><name name="C"/>'),
        track('<name name="A"/><name name="B"/><name name="C"/>'),
        [("changed", "t", ("name", None, 'name="A"'))],
    ),
    "two edited names": (
        track('<name name="A" language="en"/><name name="B" language="de"/>'),
        track('<name name="D" language="de"/><name name="C" language="en"/>'),
        [("changed", "t", ("name/name", "A", "C"), ("name/name", "B", "D"))],
    ),
    "a kind": (
        '<balise id="b" type="fixed"/>',
        '<balise id="b" type="controlled"/>',
        [("changed", "b", ("type", "fixed", "controlled"))],
    ),
    "a reference": (
        track('<refersTo ref="a"/>'),
        track('<refersTo ref="b"/>'),
        [("changed", "t", ("refersTo", "a", "b"))],
    ),
    "a reference that gains an attribute": (
        track('<b ref="a"/>'),
        track('<b ref="a" c="d"/>'),
        [("changed", "t", ("b/c", None, "d"))],
    ),
    "a repeated reference": (
        track('<b ref="a"/>'),
        track('<b ref="a"/><b ref="a"/>'),
        [("changed", "t", ("b", None, "a"))],
    ),
    "the reference of a child with an id": (
        track('<b id="b" ref="a"/>'),
        track('<b id="b" ref="c"/>'),
        [("changed", "b", ("ref", "a", "c"))],
    ),
    "a new reference by the name of its target": (
        '<a id="a"/><z id="z"><track id="t"/></z>',
        '<a id="a"><track ref="t"/></a><z id="z"><track id="t"/></z>',
        [("changed", "a", ("track", None, "t"))],
    ),
    "text": (
        '<x:title xml:lang="en">A</x:title>',
        '<x:title xml:lang="de">A</x:title>',
        [("changed", "", ("title", "A (en)", "A (de)"))],
    ),
    "a base in text": (
        track("<x:a>&lt;urn:old:a</x:a>"),
        track("<x:a>&lt;urn:new:a</x:a>"),
        [("changed", "t", ("a", "<urn:old:a", "<urn:new:a"))],
    ),
    "a type": (
        '<a id="a" xsi:type="x:T"/>',
        '<a id="a" xsi:type="z:T"/>',
        [("changed", "a", ("xsi:type", "x:T", "z:T"))],
    ),
    "the element": (
        '<a id="a"/>',
        '<b id="a"/>',
        [("changed", "a", ("(element)", "a", "b"))],
    ),
    "a first child, with its list and its parts": (
        track(""),
        track('<balises><balise id="b"><spotLocation id="s"/></balise></balises>'),
        [("added", "b")],
    ),
    "a last child": (
        track('<balises><balise id="b"/></balises>'),
        track("<balises/>"),
        [("removed", "b")],
    ),
    "another parent": (
        '<a id="a"><c id="c"/></a>',
        '<b id="b"><cs><c id="c"/></cs></b>',
        [("added", "b"), ("changed", "c", ("(parent)", "a a", "b b/cs")), ("removed", "a")],
    ),
    "another parent of the same name": (
        track('<g k="1"><c id="c"/></g><g k="2"/>'),
        track('<g k="1"/><g k="2"><c id="c"/></g>'),
        [("changed", "c", ("(parent)", "track t/g", "track t/g[2]"))],
    ),
    "one more of a repeated id": (
        '<a id="a" b="1"/>',
        '<a id="a" b="2"/><a id="a" b="1"/>',
        [("added", "a")],
    ),
    "an ordered collection": (
        parts("Ordered", "abc"),
        parts("Ordered", "bca"),
        [("changed", "c", ("elementPart[1]", "a", None), ("elementPart[3]", None, "a"))],
    ),
    "one more in an ordered collection": (
        parts("Ordered", "abc"),
        parts("Ordered", "xabc"),
        [("changed", "c", ("elementPart[1]", None, "x"))],
    ),
    "the order of positions": (
        line("1 2", "3 4"),
        line("3 4", "1 2"),
        [("changed", "t", ("gmlLocations/lineString/(order)", "1 2, 3 4", "3 4, 1 2"))],
    ),
}


@pytest.mark.parametrize("case", SAME)
def test_what_is_no_change(case):
    for old, new in each_pairing(*SAME[case]):
        assert said(old, new) == []


@pytest.mark.parametrize("case", DIFFERENT)
def test_what_is_a_change(case):
    *bodies, expected = DIFFERENT[case]
    for old, new in each_pairing(*bodies):
        assert [(*c[:2], *sorted(c[2:], key=str)) for c in said(old, new)] == expected


def test_railml_shows_what_rdf_does_not_hold():
    assert said(*sides(line("1 2", "3 4", crs="own"), line("3 4", "1 2", crs="own")))
    rich = '<b ref="1" c="d"/>'
    assert said(*sides(track(rich), track(f'<b ref="1"/>{rich}')))


@pytest.mark.parametrize("seed", range(45))
def test_random_edits_are_reported_all_and_only(seed):
    old = example(VERSIONS[seed % 3])
    editor = Editor(old, random.Random(seed))
    for _ in range(seed % 13):
        editor.edit()
    new = editor.written()
    if seed % 5 in (1, 3):
        old = as_rdf(old, "https://old.example/a#", seed)
    if seed % 5 in (2, 3):
        new = as_rdf(new, "https://new.example/", seed)
    changes = railml_rdf.diff(old, new).changes
    assert {(change.change, change.id) for change in changes} == editor.expected
    assert len(changes) == len(editor.expected)


def test_the_common_subsequence_is_one():
    chance = random.Random(1)
    for _ in range(300):
        old, new = ([chance.randrange(5) for _ in range(chance.randrange(9))] for _ in "ab")
        kept = kept_in_order(old, new)
        assert all(old[i] == new[j] for i, j in kept)
        assert all(a < c and b < d for (a, b), (c, d) in pairwise(kept))


def test_thousands_of_siblings_find_their_partners():
    def names(numbers, language):
        return track("".join(f'<name name="{n}" language="{language}"/>' for n in numbers))

    ((_, _, *details),) = said(*sides(names(range(3000), "en"), names(range(3000)[::-1], "de")))
    assert details == [("name/language", "en", "de")] * 3000


def placed(where, length=100, spot='id="s"'):
    elements = f'<netElement id="ne3" length="{length}"/><netElement id="ne4" length="50"/>'
    return f'{elements}<balise id="b7"><spotLocation {spot} netElementRef={where}/></balise>'


@pytest.mark.parametrize(
    ("new", "messages"),
    [
        (placed('"ne3" pos="32.5"'), ['balise "b7" moved 12.5 m along "ne3"']),
        (placed('"ne4" pos="5"'), ['balise "b7" moved from "ne3" at 20 m to "ne4" at 5 m']),
        (placed('"ne3" pos="20"'), ['spotLocation "s" changed']),
        (placed('"ne3" intrinsicCoord="0.2"', 200), ['netElement "ne3" changed']),
    ],
)
def test_a_move_reads_as_one(new, messages):
    for old, now in each_pairing(placed('"ne3" intrinsicCoord="0.2"'), new):
        assert [change.message for change in railml_rdf.diff(old, now).changes] == messages


def test_a_spot_without_an_id_moves_too():
    old, new = sides(*(placed(f'"ne3" pos="{pos}"', spot="") for pos in ("0.1", "0.3")))
    (change,) = railml_rdf.diff(old, new).changes
    assert (change.id, change.message) == ("b7", 'balise "b7" moved 0.2 m along "ne3"')


def test_rdf_of_the_released_version(tmp_path):
    with tarfile.open(ROOT / "tests" / "released" / "aeea4fd.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    written = [path for path in tmp_path.glob("*-3.*") if path.suffix != ".xml"]
    assert len(written) > 6
    for path in written:
        assert said(path, path.with_suffix(".xml")) == []
    moved = (tmp_path / "terminus-3.2.xml").read_bytes().replace(b'pos="383"', b'pos="384"')
    (change,) = railml_rdf.diff(tmp_path / "terminus-3.2.ttl", moved).changes
    assert change.message == 'balise "ba_entry_2" moved 1 m along "ne_approach"'


def test_a_side_may_hold_several_documents():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("a.xml", document('<a id="a"/>'))
        archive.writestr("b.xml", document('<a id="a" b="1"/><b id="b" ref="a"/>'))
    rdf = railml_rdf.convert(packed.getvalue(), format="nq").text.encode()
    assert said(packed.getvalue(), rdf) == []
    assert said(rdf.replace(b'"1" <', b'"2" <'), packed.getvalue()) == [
        ("changed", "a", ("b", "2", "1"))
    ]


def test_the_command(tmp_path):
    new = tmp_path / example().name
    new.write_text("\n" + TEXT.partition("\n")[2].replace('pos="383"', '\npos="395.5"'), "utf-8")
    same = run("diff", example(), "-", "-f", "json", input=TEXT)
    assert (same.exit_code, json.loads(same.stdout)) == (0, {"changes": []})
    text = run("diff", example(), new)
    line = TEXT[: TEXT.index('pos="383"')].count("\n") + 1
    assert (text.exit_code, text.stdout.splitlines()) == (
        1,
        [
            f'{new}:{line}: balise "ba_entry_2" moved 12.5 m along "ne_approach"',
            f'    pos: "383" -> "395.5" (old line {line}, new line {line})',
            "different: 0 added, 0 removed, 1 changed",
        ],
    )
    assert run("diff", example(), new, "-o", tmp_path / "out.json").exit_code == 1
    (change,) = json.loads((tmp_path / "out.json").read_text("utf-8"))["changes"]
    lines = {"old_line": line, "new_line": line}
    assert change.items() > {"change": "changed", "element": "spotLocation", **lines}.items()
    assert change["details"] == [{"property": "pos", "old": "383", "new": "395.5", **lines}]
    assert [(move["id"], move["distance"]) for move in change["moves"]] == [("ba_entry_2", 12.5)]


def test_bad_input_is_trouble_and_writes_nothing(tmp_path):
    (cut := tmp_path / "cut.xml").write_text(TEXT[:900], "utf-8")
    (other := tmp_path / "other.nt").write_text("<urn:a> <urn:b> <urn:c> .\n")
    (out := tmp_path / "out.json").write_text("kept")
    for arguments, cause in [
        ((example(), cut, "-o", out), f"{cut}:"),
        ((tmp_path / "none.xml", example(), "-o", out), "cannot be read"),
        ((other, example(), "-o", out), "no railML document"),
        (("-", "-"), "only one of the two"),
        ((example(), other, "-o", other), "would overwrite an input"),
    ]:
        result = run("diff", *arguments)
        assert (result.exit_code, result.stdout) == (2, "")
        assert cause in result.stderr
    assert out.read_text() == "kept"


def test_progress_is_reported():
    tasks = set()
    token = progress.listener.set(lambda task, *_: tasks.add(task.split()[0]))
    try:
        railml_rdf.diff(example("3.2"), example("3.3"))
    finally:
        progress.listener.reset(token)
    assert tasks > {"indexing", "comparing"}
