"""Upgrades railML 3, reads the result back, and says what a file means."""

from collections import Counter

from lxml import etree

import railml_rdf
from tests.support.answers import answer
from tests.support.era_export import GENERAL
from tests.support.graphs import BASE
from tests.support.inputs import document
from tests.support.real_schemas import SCHEMAS, schema_for

PHASES = """SELECT ?element ?state ?first ?last { ?element lift:phase ?phase
    OPTIONAL { ?phase lift:state ?state } OPTIONAL { ?phase lift:firstDay ?first }
    OPTIONAL { ?phase lift:lastDay ?last } }"""


def schema_errors(xml, version):
    """Counts what railML's own schema finds, by element. Without that schema, nothing."""
    if not any(f"schemas/{version}" in path.read_text("utf-8") for path in SCHEMAS):
        return Counter()
    judge = schema_for(version)[1]
    judge.validate(etree.fromstring(xml))
    return Counter(error.message.split("'")[1].rpartition("}")[2] for error in judge.error_log)


def findings(xml):
    return {(each.rule, each.id) for each in railml_rdf.validate(xml, base=BASE).findings}


def phases(xml):
    return {tuple(map(str, row)) for row in railml_rdf.query(PHASES, xml, base=BASE)}


def era(xml, settings=GENERAL):
    """A balise that is a group changes its class, and nothing else."""
    text = railml_rdf.export_era(xml, settings=settings, base=BASE, format="nt").text
    return set(text.replace("vocab#BaliseGroup>", "vocab#Balise>").splitlines())


def meaning(xml):
    tables = {name: railml_rdf.query(name, xml, base=BASE) for name in ("assets", "routes")}
    return {name: [tuple(row) for row in rows] for name, rows in tables.items()} | {
        "states": phases(xml)
    }


class Stepped:
    """An upgraded file. It must have no error by the new schema that it lacked by the old."""

    def __init__(self, old, to="3.3"):
        self.old = old if isinstance(old, bytes) else old.read_bytes()
        self.result = railml_rdf.upgrade(self.old, to=to)
        self.xml = self.result.text.encode()
        self.root = etree.fromstring(self.xml)
        self.by_id = {element.get("id"): element for element in self.root.iter("*")}
        assert schema_errors(self.xml, to).total() <= (
            schema_errors(self.old, self.result.version).total()
        ), schema_errors(self.xml, to)

    def name(self, id):
        return etree.QName(self.by_id[id]).localname

    def attributes(self, id, child=None):
        """Those of an element but for its id, or those of each such element within it."""
        if child:
            return [dict(each.attrib) for each in self.by_id[id].iter(f"{{*}}{child}")]
        return {key: value for key, value in self.by_id[id].items() if key != "id"}

    def children(self, id):
        return [etree.QName(child).localname for child in self.by_id[id]]

    @property
    def left_out(self):
        """The lines, by the name of what was left out."""
        found = {}
        for words, lines in self.result.left_out.items():
            found.setdefault(words.partition(":")[0], []).extend(lines)
        return found

    @property
    def new_findings(self):
        return findings(self.xml) - findings(self.old)

    def has_the_same(self, query):
        return answer(query, self.xml) == answer(query, self.old)


def point(id, fraction, *measures):
    coordinates = "".join(
        f'<linearCoordinate positioningSystemRef="km" measure="{each}"/>' for each in measures
    )
    return f'<intrinsicCoordinate id="{id}" intrinsicCoord="{fraction}">{coordinates}</intrinsicCoordinate>'


def net_element(id="ne", length='length="300"', points=None, parts=""):
    points = point(f"{id}_0", 0, 1000) + point(f"{id}_1", 1, 1300) if points is None else points
    return (
        f'<netElement id="{id}" {length}>{parts}<associatedPositioningSystem id="{id}_system">'
        f"{points}</associatedPositioningSystem></netElement>"
    )


def spot(id, pos=10, inner=""):
    return f'<spotLocation id="{id}_at" netElementRef="ne" pos="{pos}">{inner}</spotLocation>'


def network(
    functional="",
    version="3.2",
    *,
    elements=None,
    relations="",
    common="",
    units="m",
    anchors="",
    after="",
    rest="",
):
    """A valid file whose first line is its frame. The net element `ne` is 300 m long."""
    positioning = (
        '<positioning><geometricPositioningSystems><geometricPositioningSystem id="wgs" '
        'crsDefinition="epsg:4326"><isValid/></geometricPositioningSystem>'
        '</geometricPositioningSystems><linearPositioningSystems><linearPositioningSystem id="km" '
        f'linearReferencingMethod="absolute" startMeasure="0" endMeasure="9000" units="{units}">'
        f"<isValid/>{anchors}</linearPositioningSystem></linearPositioningSystems></positioning>"
    )
    topology = (
        f"<topology><netElements>{elements or net_element()}</netElements>{relations}<networks>"
        '<network id="net"><level id="level"/></network></networks></topology>'
    )
    return document(
        f'<common id="common">{common}{positioning}</common><infrastructure id="is">{topology}'
        f"<functionalInfrastructure>{functional}</functionalInfrastructure>{after}"
        f"</infrastructure>{rest}",
        version,
    )
