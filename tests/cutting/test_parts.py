"""`export railml --only` writes a part that stands alone, with everything in its place."""

import random
from collections import Counter

import pytest

import railml_rdf
from railml_rdf import RailMLError
from railml_rdf.rdf.namespaces import GEO, LIFT
from railml_rdf.rdf.vocabulary import LINK, vocabulary
from railml_rdf.xsd import compiled_from
from railml_rdf.xsd.grammar import OPEN, Grammar
from railml_rdf.xsd.models import needs
from tests.support import era_line
from tests.support.commands import run
from tests.support.diffs import NAMESPACES
from tests.support.graphs import BASE, triples
from tests.support.inputs import ALL_CORPUS_FILES, VERSIONS, document, example
from tests.support.layouts import station
from tests.support.real_schemas import SCHEMAS, schema_for
from tests.support.track_cases import LOOP
from tests.support.tracks import Thing, route
from tests.support.xml_trees import as_triples, content, exported, parsed, shuffled, xml_of

OF_A_PLACE = {LIFT + name for name in ("offset", "fraction", "place", "kind", "routeLength")}


def places(xml):
    """Where each element with an id stands, on the track and on the map."""
    return {
        (t.subject.value, t.predicate.value, t.object.value)
        for t in triples(xml)
        if t.predicate.value in OF_A_PLACE
        or (t.predicate.value == GEO + "asWKT" and "POINT" in t.object.value)
        if "/" not in t.subject.value.removeprefix(BASE).removesuffix("/defaultGeometry")
    }


def faults(xml, **options):
    findings = railml_rdf.validate(xml, base=BASE, **options).findings
    return Counter((f.rule, f.id) for f in findings if f.severity == "error")


class Whole:
    def __init__(self, xml, **options):
        self.xml, self._options = xml, options
        self._ids = set(parsed(xml).xpath("//@id"))
        self.places, self.faults = places(xml), faults(xml, **options)

    def ids(self, *names):
        return [each.get("id") for name in names for each in parsed(self.xml).iter("{*}" + name)]

    def part(self, *ids, without_place=()):
        """Checks that a part has no new error, and that all in it has the place that it had."""
        result = railml_rdf.export_railml(self.xml, only=ids)
        part = result.text.encode()
        kept = set(parsed(part).xpath("//@id"))
        assert kept >= set(ids)
        assert not faults(part, **self._options) - self.faults, ids
        kept &= self._ids - set(without_place)
        before, after = (
            {p for p in each if p[0].removeprefix(BASE).partition("/")[0] in kept}
            for each in (self.places, places(part))
        )
        assert after == before, ids
        return kept | set(without_place) & set(parsed(part).xpath("//@id")), result


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in ALL_CORPUS_FILES if "trafikverket" not in name])
def test_each_station_of_the_corpus(corpus, name):
    xml = xml_of(corpus / name)
    version = next(version for version in VERSIONS if version in name)
    options = {"xsd": schema_for(version)[0]} if SCHEMAS else {}
    whole = Whole(xml, **options)
    # Not every file has stations, and those of one have no place.
    placed = [p.get("id") for p in parsed(xml).iter("{*}operationalPoint") if len(p)]
    for id in placed or (whole.ids("track") or whole.ids("netElement"))[:1]:
        whole.part(id)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["norway-station-3.2.xml", ALL_CORPUS_FILES[-1], *VERSIONS])
def test_any_part_of_a_valid_file_is_valid(corpus, name):
    xml = xml_of(example(name) if name in VERSIONS else corpus / name)
    whole = Whole(xml, xsd=schema_for(name.removesuffix(".xml")[-3:])[0])
    chance, elements = random.Random(0), whole.ids("netElement")
    for id in whole.ids("line", "track"):
        whole.part(id)
    for _ in range(25):
        whole.part(*chance.sample(elements, chance.randint(1, len(elements) - 1)))


@pytest.mark.parametrize("version", VERSIONS)
def test_any_part_of_a_station_with_routes(version):
    whole, chance = Whole(station(**LOOP).xml(version)), random.Random(version)
    for _ in range(6):
        whole.part(*chance.sample(whole.ids("netElement"), chance.randint(1, 3)))


def test_a_track_with_what_it_refers_to():
    kept, result = Whole(example().read_bytes()).part("tr_1")
    assert kept >= {
        "ne_platform1",
        "bs_platform1",
        "eot_platform1",
        "il_sig_p1",
        "bg_exit1",
        "box_lindhaven",
    }
    assert kept >= {
        "mileage",
        "wgs84",
        "micro",
        "meso",
        "cmd_block",
        "manager",
        "plan_bs_platform1",
    }
    assert not kept & {"ne_throat", "sw_2", "rt_platform1", "eot_platform2", "plan_bs_platform2"}
    (border,) = parsed(result.text).iter("{*}border")
    assert (
        border.get("isOpenEnd"),
        border[0].get("netElementRef"),
        border[0].get("intrinsicCoord"),
    ) == ("true", "ne_platform1", "0")
    assert result.added == {"<border> at a cut track end": 1}
    assert result.left_out["<route> that reaches outside"] == 1
    assert not railml_rdf.validate(result.text.encode()).findings
    assert not list(railml_rdf.query("open-track-ends", result.text.encode()))


def test_the_whole_station_is_the_whole_file():
    result = railml_rdf.export_railml(example(), only="op_lindhaven")
    assert content(parsed(result.text)) == content(parsed(example().read_bytes()))
    assert (result.added, result.clipped, result.left_out) == ({}, {}, {})


def test_rdf_gives_the_part_that_its_xml_does():
    only = "ne_throat", "tr_2"
    assert exported(shuffled(as_triples(example())), only=only) == exported(example(), only=only)


def test_two_legs_of_a_switch_each_get_a_border():
    kept, result = Whole(example().read_bytes()).part("ne_platform1", "ne_platform2")
    assert "nr_platform1_platform2" not in kept
    assert result.added == {"<border> at a cut track end": 2}
    assert not railml_rdf.validate(result.text.encode()).findings


def test_a_route_is_left_out_if_only_its_middle_is_outside():
    way = {"exit": Thing("signalIS", "out", 50, "normal")}
    way["through"] = route("entry_il", "exit", points="left")
    whole = Whole(station(**LOOP, **way).xml("3.2"))
    assert "through" in whole.part("west", "siding", "out")[0]
    kept, result = whole.part("west", "east", "out")
    assert "through" not in kept and {"in", "platform"} <= kept
    assert "throat" not in kept
    assert result.left_out["<route> that reaches outside"] == 1


@pytest.mark.parametrize("version", VERSIONS)
def test_a_stretch_is_clipped(version):
    whole = Whole(era_line.line(version))
    (line,) = parsed(whole.xml).iter("{*}line")
    first, *others = line.xpath(".//@netElementRef")
    _, result = whole.part(first)
    (line,) = parsed(result.text).iter("{*}line")
    assert others and line.xpath(".//@netElementRef") == [first]
    assert result.clipped["stretches"] >= 1 and "Clipped:\n  stretches: " in str(result)


NET = """<netElements><netElement id="a" length="100"/><netElement id="b" length="100"/></netElements>
    <netRelations><netRelation id="ab" positionOnA="1" positionOnB="0" navigability="Both">
    <elementA ref="a"/><elementB ref="b"/></netRelation></netRelations>"""


def on(element, pos=1):
    return f'<spotLocation netElementRef="{element}" pos="{pos}"/>'


def part_of(body, *ids, **options):
    return Whole(document(NET + body, attributes=NAMESPACES)).part(*ids, **options)


def test_a_template_comes_along_without_its_own_place():
    kept, result = part_of(
        f"""<balises><balise id="heir" basedOnTemplate="far">{on("a")}</balise><balise id="unused"/>
        <balise id="far" type="fixed">{on("b")}</balise></balises>""",
        "a",
        without_place=["far"],
    )
    assert "far" in kept and "unused" not in kept and '"b"' not in result.text
    assert result.left_out["<spotLocation> in <balise>, for what lies outside"] == 1


def test_what_a_staying_element_loses_is_counted_once_and_by_name():
    sections = "".join(f'<hasTvdSection ref="{each}"/>' for each in "ab")
    switch = '<facingSwitchInPosition><refersToSwitch ref="b"/></facingSwitchInPosition>'
    _, result = part_of(f'<routes><route id="r">{switch}{sections}</route></routes>', "a")
    assert {what: n for what, n in result.left_out.items() if " in " in what} == {
        "<facingSwitchInPosition> in <route>, for what lies outside": 1,
        "<hasTvdSection> in <route>, for what lies outside": 1,
    }


def test_a_balise_group_is_not_split():
    members = "".join(
        f'<balise id="m{e}" belongsToBaliseGroup="g">{on(e, p)}</balise>' for e, p in ["a9", "b1"]
    )
    assert part_of(
        f'<balises>{members}</balises><baliseGroups><baliseGroup id="g"/></baliseGroups>', "b"
    )[0] >= {"a", "ma", "g"}


def test_a_clipped_track_does_not_lend_the_line_of_the_whole():
    over = "".join(f'<associatedNetElement netElementRef="{each}"/>' for each in "ab")
    line = '<gmlLocations><lineString srsName="EPSG:4326"><gml:posList>0 0 0 1</gml:posList></lineString></gmlLocations>'
    line += '<gmlLocations><point srsName="EPSG:4326"><gml:pos>0 0</gml:pos></point></gmlLocations>'
    _, result = part_of(
        f'<tracks><track id="t"><linearLocation id="l">{over}</linearLocation>{line}</track></tracks>',
        "a",
    )
    assert "posList" not in result.text and "<point " in result.text
    assert result.left_out["<gmlLocations> in <track>, for what lies outside"] == 1


def test_states_hold_for_what_they_held_for():
    listed = '<elementState id="sa" refersToElement="a" value="closed"/><elementState id="sb" refersToElement="b"/>'
    states = f'<infrastructureState id="list" value="planned">{listed}</infrastructureState><infrastructureState id="file" value="operational"/>'
    _, result = part_of(f"<infrastructureStates>{states}</infrastructureStates>", "a")
    kept = {
        state.get("id"): state.get("value")
        for state in parsed(result.text).iter("{*}infrastructureState")
    }
    assert kept == {"list": None, "file": "operational"}


def test_an_extension_follows_its_reference_and_a_timetable_stays_behind():
    kept, result = part_of(
        """<x:things><x:thing x:id="near"><x:on x:ref="a"/></x:thing><x:thing id="far" netElementRef="b"/></x:things>
        <timetable><trains><train id="train" netElementRef="a"/></trains></timetable>""",
        "a",
    )
    assert not kept & {"far", "train"}
    assert '"near"' in result.text


def test_thousands_of_references_to_one_element():
    many = "".join(f'<s id="s{n}" aRef="hub">{on("ab"[n % 2])}</s>' for n in range(4000))
    listing = "".join(f'<item ref="s{n}"/>' for n in range(4000))
    part = parsed(
        exported(document(f'{NET}<all>{many}<hub id="hub">{listing}</hub></all>'), only="a")
    )
    assert len(part.findall(".//{*}s")) == len(part.findall(".//{*}item")) == 2000


def test_a_part_of_several_files(tmp_path):
    files = {"net": NET, "near": f'<balises><balise id="n">{on("a")}</balise></balises>'}
    files["far"] = f'<balises><balise id="f">{on("b")}</balise></balises>'
    for name, body in files.items():
        (tmp_path / f"{name}.xml").write_bytes(document(body))
    result = railml_rdf.export_railml(
        sorted(tmp_path.iterdir()), tmp_path / "out", only="a", base=BASE
    )
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["near.xml", "net.xml"]
    assert result.left_out["documents outside the part"] == 1
    assert not faults(result.files) - faults(sorted(tmp_path.glob("*.xml")))


@pytest.mark.parametrize(
    ("id", "cause"),
    [
        ("op_lindhafen", 'has the id "op_lindhafen"; did you mean op_lindhaven?'),
        ("sig_a", '"sig_a" is a <signalIS>, but --only takes an operational point'),
    ],
)
def test_an_id_that_is_no_part(id, cause):
    result = run("export", "railml", example(), "--only", id)
    assert (result.exit_code, result.stdout) == (2, "") and cause in result.stderr


def test_a_station_that_lies_nowhere():
    with pytest.raises(RailMLError, match='"op" lies on no net element'):
        exported(document(NET + '<operationalPoint id="op"/>'), only="op")


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.slow
def test_the_ontology_knows_each_child_with_a_reference_that_the_schema_demands(version):
    grammar = Grammar(compiled_from(schema_for(version)[0]).grammar)
    pending, demanded = [(grammar.root, grammar.of_child(OPEN, grammar.root))], set()

    def refers(tag, own, above=()):
        name = tag.rpartition("\x1f")[2]
        is_direct = any(vocabulary().value_types(name, key) == (LINK,) for key in own.attributes)
        inner = ((t, grammar.of_child(own, t)) for t in own.children if t not in above)
        return is_direct or any(refers(*each, (*above, tag)) for each in inner)

    for _, own in pending:
        for tag in own.children:
            each = tag, grammar.of_child(own, tag)
            if not tag.endswith(("\x1ftimetable", "\x1frollingstock")) and each not in pending:
                pending.append(each)
            is_list = len(own.children) == 1 and not own.attributes
            if own.model and tag in needs(own.model) and not is_list and refers(*each):
                demanded.add(tag.rpartition("\x1f")[2])
    known = vocabulary().names("neededChildren") | vocabulary().names("definingChildren")
    assert len(demanded) > 40 and demanded - known == {"netElements", "networks"}
