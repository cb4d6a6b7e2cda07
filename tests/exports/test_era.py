"""The export to ERA's ontology. Counts and values are worked out from the XML."""

import re
import tomllib

import pytest
from lxml import etree
from pyoxigraph import parse as parse_quads

import railml_rdf
from railml_rdf import RailMLError
from railml_rdf.rdf.formats import RDF_FORMATS
from railml_rdf.rdf.namespaces import RAIL
from tests.support.commands import run
from tests.support.era_export import GENERAL, Export, real_shapes
from tests.support.era_line import SETTINGS, line, spot
from tests.support.graphs import BASE, parse
from tests.support.inputs import CORPUS_FILES, ROOT, VERSIONS, example

TERMINUS = ROOT / "examples" / "terminus-era.toml"
OPTIONS = "--country", "NOR", "--manager", "0076", "--valid-from", "2026-01-01"


@pytest.mark.parametrize("version", VERSIONS)
def test_the_example_as_its_xml_has_it(version):
    export, xml = Export(example(version), TERMINUS), etree.parse(example(version))

    def found(name):
        return xml.findall(f".//{{*}}{name}")

    assert export.result.left_out == ()
    lengths = {e.get("id"): float(e.get("length")) for e in found("netElement") if e.get("length")}
    assert lengths == {
        node.removesuffix("/era"): float(export.one(node, "lengthOfNetLinearElement"))
        for node in export.of_class("LinearElement")
    }
    assert len(export.of_class("NetRelation")) == len(found("netRelation")) == 9
    for relation in found("netRelation"):
        node = relation.get("id") + "/era"
        assert export.one(node, "navigability") == "navigabilities/" + relation.get("navigability")
        for end in "AB":
            ref, at = (
                relation.find(f"{{*}}element{end}").get("ref"),
                relation.get(f"positionOn{end}"),
            )
            assert export.one(node, f"element{end}") == f"{ref}/era"
            assert export.one(node, f"isOnOriginOfElement{end}") == str(at == "0").lower()
    for name, era_class in (
        ("signalIS", "Signal"),
        ("switchIS", "Switch"),
        ("track", "RunningTrack"),
    ):
        assert export.of_class(era_class) == sorted(e.get("id") + "/era" for e in found(name))
        for node in export.of_class(era_class):
            assert export.one(node, "wasDerivedFrom") == node.removesuffix("/era")
            assert export.one(node, "isPartOf") == "op_lindhaven/era"
            assert export.one(node, "inCountry").endswith("/country/NOR")
            assert export.one(node, "infrastructureManager", "roleOf", "organisationCode") == "0076"
            assert export.one(node, "validity", "hasBeginning", "inXSDDate") == "2026-01-01"
    for name in "bufferStop", "balise", "baliseGroup", "endOfTrack":
        kept = export.of_class(RAIL + name[0].upper() + name[1:])
        assert kept == sorted(element.get("id") for element in found(name))
        assert all(export.all(node, "netReference") for node in kept)
    assert export.place(export.one("bs_ramp", "netReference")) == ("ne_ramp", 200)
    point = export.one("sig_p1/era", "netReference")
    assert export.place(point) == ("ne_platform1", pytest.approx(50, abs=0.02))
    assert export.one(point, "appliesToDirection") == "orientations/01"
    assert export.one(point, "hasLrsCoordinate", "kmPost", "kilometer") == "11.0"
    assert export.one(point, "hasLrsCoordinate", "offsetFromKilometricPost") == "750.0"
    wkt = export.one("ne_throat/era", "hasGeometry", "asWKT")
    assert wkt == "LINESTRING (10.229245 54.41, 10.230786 54.41)"
    assert export.all("op_lindhaven/era", "hasPart") == ["tr_1/era", "tr_2/era"]
    assert export.one("op_lindhaven/era", "opName") == "Lindhaven@en"
    covered = [element for elements, *_ in export.runs("op_lindhaven/era") for element in elements]
    assert sorted(covered) == sorted(lengths)


@pytest.mark.parametrize("version", VERSIONS)
def test_a_line_with_its_sections_and_parameters(version):
    export = Export(line(version))
    one, every = export.one, export.all
    assert export.result.left_out == ()
    assert [(one(p, "uopid"), one(p, "opType")) for p in export.of_class("OperationalPoint")] == [
        ("NOASP", "op-types/10"),
        ("NOBIR", "op-types/10"),
        ("NOCED", "op-types/70"),
    ]
    first, second = export.of_class("SectionOfLine")
    facts = "opStart", "opEnd", "lengthOfSectionOfLine", "solNature"
    assert [one(first, p) for p in facts] == ["aspen/era", "birch/era", "4.0", "sol-natures/10"]
    assert [one(second, p) for p in facts[:3]] == ["birch/era", "cedar/era", "3.3"]
    assert one(first, "nationalLine", "lineId") == "L7"
    assert export.runs(first) == [(["ab1", "ab2"], 0, 0)]

    track, branch = one(first, "hasPart"), one(second, "hasPart")
    assert track == "main/era/on/valley/aspen/birch"
    assert export.runs(track) == [(["ab1", "ab2"], 0, 0)]
    assert export.runs("main/era/in/birch") == [(["b"], 0, 600)]
    assert one(track, "trackDirection") == "track-running-directions/30"
    assert one(track, "maximumPermittedSpeed") == "100"
    assert one("main/era/in/aspen", "maximumPermittedSpeed") == "80"
    assert one(track, "wheelSetGauge") == one(branch, "wheelSetGauge") == "nominal-track-gauges/30"
    assert one(track, "gaugingProfile") == "gaugings/20"
    assert one(track, "contactLineSystem", "contactLineSystemType") == "contact-line-systems/10"
    assert one(track, "contactLineSystem", "energySupplySystem") == "energy-supply-systems/AC20"
    assert one(track, "trainDetectionSystem", "trainDetectionSystemType") == "train-detection/20"
    assert one(track, "linesideDistanceIndication", "linesideDistanceIndicationFrequency") == "500"
    assert every(track, "notYetAvailable") == ["etcs"]
    bare = [] if version == "3.3" else ["contact-line-systems/40"]
    assert every(branch, "contactLineSystem", "contactLineSystemType") == bare
    # Its speed is stated for two of its three kilometres.
    assert "maximumPermittedSpeed" in every(branch, "notYetAvailable")
    assert not every(branch, "maximumPermittedSpeed")

    assert every("birch/era", "hasPart") == ["main/era/in/birch", "spur/era"]
    assert (one("spur/era", "sidingId"), one("spur/era", "lengthOfSiding")) == ("2", "210.0")
    assert export.of_class("Tunnel") == ["hill/era"]
    assert export.runs("hill/era") == [(["ab1", "ab2"], 1800, 1200)]
    assert one("hill/era", "lengthOfTunnel") == "500.0"
    assert export.of_class("Bridge") == ["river/era"]
    facts = "platformId", "platformHeight", "lengthOfPlatform", "isPartOf"
    assert [one("quay/era", p) for p in facts] == ["1", "platform-heights/40", "220.0", "birch/era"]
    # Against its net element, which runs against the kilometres.
    assert one("home/era", "signalOrientation") == "orientations/00"
    assert not every("home/era", "signalType")
    assert every("road/era", "label") == ["Mølleveien@en", "Mølleveien@no"]
    assert not any("hasGeometry" in own for own in export.nodes.values())


def changed(*pairs):
    xml = line().decode()
    for old, new in pairs:
        assert old in xml
        xml = xml.replace(old, new)
    return xml.encode()


def test_what_lacks_a_value_is_left_out_until_the_named_line_is_given(tmp_path):
    export = Export(line(), GENERAL)
    assert export.of_class("OperationalPoint") == ["aspen/era"]
    assert not export.of_class("SectionOfLine")
    assert export.of_class("RunningTrack") == Export(line()).of_class("RunningTrack")
    birch = next(each for each in export.result.left_out if each.id == "birch")
    assert b'<operationalPoint id="birch"' in line().splitlines()[birch.line - 1]
    assert f":{birch.line}: birch: set operational-points.birch.uopid = …" in str(export.result)
    answers = {"nature": '"link"', "marker-appearance": '"02"', "marker-frequency": "100"}
    keys = {m[1] for o in export.result.left_out if (m := re.match(r"set (\S+) = …", o.remedy))}
    answers |= {"birch.uopid": '"NOB"', "cedar.uopid": '"NOC"'}
    lines = [f"{k} = {v}" for k in keys for end, v in answers.items() if k.endswith(end)]
    assert Export(line(), {**GENERAL, **tomllib.loads("\n".join(lines))}).result.left_out == ()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("NOASP", "NOBIR", "the UOPID of another point"),
        ("NOASP", "asp", "a designator that is no UOPID"),
        ("stoppingPoint", "block", "no type that is one of ERA's"),
        ("stoppingPoint", "borderPoint", "a border point whose UOPID does not start with EU"),
        ('<name name="Cedar" language="en"/>', "", "no name"),
        (
            '"Cedar" language="en"/>',
            '"Cedar" language="en"/><isValid to="2025-01-01"/>',
            "no longer valid",
        ),
    ],
)
def test_a_point_that_is_left_out(old, new, cause):
    export = Export(changed((old, new)))
    assert [c for what, _, c in export.omitted() if what == "OperationalPoint"] == [cause]
    assert len(export.of_class("OperationalPoint")) == 2
    assert len(export.of_class("SectionOfLine")) < 2


def test_values_without_a_confirmed_code_are_reported_and_not_written():
    xml = changed(("1.435", "1435"), ("0.76", "0.61"), ("15000", "14000"), ('"GB"', '"XY"'))
    export = Export(xml)
    names = {"wheelSetGauge", "platformHeight", "energySupplySystem", "gaugingProfile"}
    assert not any(names & own.keys() for own in export.nodes.values())
    assert names <= {each.what for each in export.result.incomplete}


@pytest.mark.parametrize(("pos", "found"), [(0, ["orientations/00"]), (700, [])])
def test_a_mileage_change_within_a_net_element_hides_which_way_kilometres_run(pos, found):
    change = f'<mileageChange id="jump" type="gap">{spot("jump", "ab2", pos)}</mileageChange>'
    xml = changed(("<signalsIS>", f"<mileageChanges>{change}</mileageChanges><signalsIS>"))
    assert Export(xml).all("home/era", "signalOrientation") == found


@pytest.mark.parametrize(
    ("own", "other", "speed"),
    [("", "", "30"), ("true", "", "30"), ("false", "", "100"), ("", "true", "100")],
)
def test_a_speed_for_special_trains_is_not_that_of_the_line(own, other, speed):
    profiles = "".join(
        f'<speedProfile id="{id}" {mark and f"isBasicSpeedProfile={mark!r}"}/>'
        for id, mark in (("own", own), ("other", other))
    )
    valid = (' isTemporary="true">', '><validForSpeedProfile ref="own"/>')
    export = Export(changed(valid, ("<speeds>", f"{profiles}<speeds>")))
    assert export.one("main/era/on/valley/aspen/birch", "maximumPermittedSpeed") == speed


def test_a_high_speed_needs_to_know_of_ballast():
    xml, track = changed(('maxSpeed="80"', 'maxSpeed="300"')), "main/era/in/aspen"
    assert not Export(xml).all(track, "maximumPermittedSpeed")
    export = Export(xml, {**SETTINGS, "tracks": {"main": {"ballast": False}}})
    assert (export.one(track, "maximumPermittedSpeed"), export.one(track, "hasBallast")) == (
        "300",
        "false",
    )


def test_a_file_without_lengths_gives_its_topology():
    xml = re.sub(rb' length="\d+"|<linearCoordinate [^>]*>', b"", line())
    export = Export(xml)
    assert len(export.of_class("LinearElement")) == len(export.of_class("NetRelation")) == 6
    assert not any("lengthOfNetLinearElement" in own for own in export.nodes.values())
    assert export.place(export.one("home/era", "netReference")) == ("ab2", 300)
    assert not export.of_class("SectionOfLine")


def test_names_stay_text():
    text = 'a "b" \\ > . $country\u2028'
    export = Export(changed(('"W1"', f"'{text}x'"), ('"H"', f"'{text}x'")))
    assert export.one("points/era", "label") == f"{text}x@en"
    assert export.one("home/era", "signalId") == f"{text}x"


def test_every_format_and_rdf_as_the_input_give_the_same(tmp_path):
    def exported(source, format):
        return railml_rdf.export_era(source, settings=SETTINGS, base=BASE, format=format).text

    text = exported(line(), "nt")
    railml_rdf.convert(line(), tmp_path / "line.ttl", base=BASE)
    assert exported(tmp_path / "line.ttl", "nt") == exported(line(), "nt") == text
    for format, parser in RDF_FORMATS.items():
        assert {q.triple for q in parse_quads(exported(line(), format), parser)} == parse(
            text, "nt"
        )


def test_load_takes_the_result(tmp_path):
    out, store = tmp_path / "era.ttl", tmp_path / "store"
    assert run("export", "era", example(), "--settings", TERMINUS, "-o", out).exit_code == 0
    assert run("load", out, "--store", store, "--no-validate").exit_code == 0
    query = "SELECT ?id { ?point <http://data.europa.eu/949/uopid> ?id }"
    assert "NOLHV" in run("query", query, "--store", store).stdout


def test_the_starter_is_a_settings_file_and_replaces_none(tmp_path):
    starter = tmp_path / "era.toml"
    result = run("export", "era", example(), "--write-settings", starter)
    assert (result.exit_code, result.stdout) == (0, "")
    text = starter.read_text(encoding="utf-8")
    assert '[era.operational-points.op_lindhaven]  # "Lindhaven", "LHV"\n# uopid =' in text
    assert run("export", "era", example(), "--write-settings", starter).exit_code == 2
    text = text.replace("# uopid =", 'uopid = "NOX"').replace("# type =", 'type = "junction"')
    starter.write_text(text, encoding="utf-8")
    again = tmp_path / "again.toml"
    result = run(
        "export", "era", example(), *OPTIONS, "--settings", starter, "--write-settings", again
    )
    assert "Nothing was left out" in result.stderr and 'era:uopid "NOX"' in result.stdout
    assert Export(example(), again).one("op_lindhaven/era", "uopid") == "NOX"


def test_options_go_before_the_settings():
    export = Export(example(), TERMINUS, country="SWE", valid_from="2027-02-03")
    assert export.one("sw_1/era", "inCountry").endswith("/SWE")
    assert export.one("sw_1/era", "validity", "hasBeginning", "inXSDDate") == "2027-02-03"


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("[era]\ncontry = 1", "era.contry is not a setting; did you mean country?"),
        ("[era]\nmanager = 76", "era.manager must be an organisation code"),
        ("[era]\nvalid-from = 2026-01-01T10:00:00", "era.valid-from must be a date"),
        ("[era]\nlines = 1", "era.lines must be a table"),
        ("[era.tracks.tr_1]\nspeed = 1", "era.tracks.tr_1.speed is not a setting"),
        ("[era.tracks.tr_3]\nid = '3'", 'tracks has the id "tr_3"; did you mean tr_'),
        ("[era.signal-types]\nentri = '01'", "did you mean entry?"),
        ("[era.signal-types]\nentry = 'a> <b'", "must be a code"),
        ("[era.operational-points.op_lindhaven]\ntype = '11'", 'must be one of "station"'),
        ("country = 'NOR'", "country stands outside the table [era]"),
        ("[era", "is not TOML"),
    ],
)
def test_bad_settings_name_their_file_and_leave_the_output(tmp_path, toml, message):
    settings, out = tmp_path / "own.toml", tmp_path / "out.ttl"
    settings.write_text(toml, encoding="utf-8")
    out.write_text("before")
    result = run("export", "era", example(), *OPTIONS, "--settings", settings, "-o", out)
    assert (result.exit_code, out.read_text()) == (2, "before")
    last = len(toml.splitlines())
    assert result.stderr.startswith(f"error: {settings}:{last}: ") and message in result.stderr


def test_country_manager_and_date_are_needed():
    with pytest.raises(RailMLError, match="give --manager, --valid-from"):
        railml_rdf.export_era(example(), country="NOR")
    with pytest.raises(RailMLError, match="--country must be three capital letters"):
        railml_rdf.export_era(example(), settings=TERMINUS, country="no>")


def test_a_violation_gives_status_1_and_the_railml_line(tmp_path):
    shapes, out = tmp_path / "shapes.ttl", tmp_path / "out.nt"
    shapes.write_text(
        """@prefix sh: <http://www.w3.org/ns/shacl#> . @prefix era: <http://data.europa.eu/949/> .
        <urn:x:Point> a sh:NodeShape ; sh:targetClass era:OperationalPoint ;
            sh:property [ sh:path era:uopid ; sh:pattern "^SE" ] ."""
    )
    result = run("export", "era", example(), "--settings", TERMINUS, "--shapes", shapes, "-o", out)
    number = etree.parse(example()).find(".//{*}operationalPoint").sourceline
    assert result.exit_code == 1 and f"{example()}:{number}: error" in result.stderr
    assert "NOLHV" in out.read_text(encoding="utf-8")


def errors(source, settings):
    report = railml_rdf.export_era(source, settings=settings, shapes=real_shapes()).report
    return [str(finding) for finding in report.findings if finding.severity == "error"]


@pytest.mark.parametrize("version", VERSIONS)
def test_eras_own_shapes_pass(version):
    assert errors(example(version), TERMINUS) == errors(line(version), SETTINGS) == []


@pytest.mark.parametrize("name", CORPUS_FILES)
def test_eras_own_shapes_pass_the_corpus(corpus, name):
    assert errors(corpus / name, GENERAL) == []


def test_eras_own_shapes_find_a_planted_fault(monkeypatch):
    monkeypatch.setattr("railml_rdf.exports.era.tracks.string", lambda _: '"1"@en')
    assert any("trackId" in error for error in errors(example(), TERMINUS))
