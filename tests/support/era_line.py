"""An invented line from Aspen by Birch to the halt Cedar, in each railML version.

    km 0     0.4        2.4         3.9     4.5          7.5
       |--a-->|---ab1--->|<---ab2----|--b--->|----bc----->|
        Aspen        tunnel           \\-yard-> Birch     Cedar

`ab2` runs against the kilometres. Aspen and Birch have an area, and Cedar only a spot.
"""

import re

from tests.support.inputs import document

# The length of each net element, and its measures.
ELEMENTS = {
    "a": (400, 0, 400),
    "ab1": (2000, 400, 2400),
    "ab2": (1500, 3900, 2400),
    "b": (600, 3900, 4500),
    "yard": (250, 3900, 4150),
    "bc": (3000, 4500, 7500),
}
RELATIONS = [
    ("a", 1, "ab1", 0, "Both"),
    ("ab1", 1, "ab2", 1, "Both"),
    ("ab2", 0, "b", 0, "Both"),
    ("ab2", 0, "yard", 0, "Both"),
    ("b", 0, "yard", 0, "None"),
    ("b", 1, "bc", 0, "Both"),
]
SETTINGS = {
    "country": "NOR",
    "manager": "0076",
    "valid-from": "2026-01-01",
    "operational-points": {"birch": {"uopid": "NOBIR"}, "cedar": {"uopid": "NOCED"}},
    "lines": {"*": {"nature": "regular", "marker-appearance": "02", "marker-frequency": 500}},
}


def name(text, language="en"):
    return f'<name name="{text}" language="{language}"/>'


def spot(id, element, pos, measure=None, direction="both"):
    where = f'netElementRef="{element}" pos="{pos}" applicationDirection="{direction}"'
    km = f'<linearCoordinate positioningSystemRef="km" measure="{measure}"/>' if measure else ""
    return f'<spotLocation id="{id}_spot" {where}>{km}</spotLocation>'


def over(id, *stretches, version="3.2", kind="linear"):
    """Each stretch is a net element, or that with the positions where it begins and ends."""
    parts = []
    for stretch in stretches:
        element, *ends = stretch.split()
        more = "".join(f' {a}="{v}"' for a, v in zip(_STRETCH, ends, strict=False))
        more += "" if version == "3.3" else ' keepsOrientation="true"'
        parts.append(f'<associatedNetElement netElementRef="{element}"{more}/>')
    return f'<{kind}Location id="{id}_{kind}">{"".join(parts)}</{kind}Location>'


_STRETCH = "posBegin", "posEnd", "sequence"


def topology(elements, relations, version="3.2", groups=()):
    outer, inner = ' positioningSystemRef="km"', ""
    if version != "3.3":
        outer, inner = inner, outer

    def system(id, *measures):
        marks = "".join(
            f'<intrinsicCoordinate id="{id}_{end}" intrinsicCoord="{end}">'
            f'<linearCoordinate{inner} measure="{measure}"/></intrinsicCoordinate>'
            for end, measure in enumerate(measures)
        )
        tag = "associatedPositioningSystem"
        return f'<{tag} id="{id}_km"{outer}>{marks}</{tag}>'

    def element(id, length, *measures):
        return f'<netElement id="{id}" length="{length}">{system(id, *measures)}</netElement>'

    def group(id, measure, *parts):
        members = "".join(f'<elementPart ref="{part}"/>' for part in parts)
        return (
            f'<netElement id="{id}"><elementCollectionUnordered id="{id}_parts">{members}'
            f"</elementCollectionUnordered>{system(id, measure)}</netElement>"
        )

    links = "\n".join(
        f'<netRelation id="{a}_to_{b}" positionOnA="{on_a}" positionOnB="{on_b}" '
        f'navigability="{way}"><elementA ref="{a}"/><elementB ref="{b}"/></netRelation>'
        for a, on_a, b, on_b, way in relations
    )
    own = [element(id, *rest) for id, rest in elements.items()] + [group(*g) for g in groups]
    resources = "".join(f'<networkResource ref="{id}"/>' for id in elements)
    level = f'<level id="micro" descriptionLevel="Micro">{resources}</level>'
    return (
        "<topology><netElements>" + "\n".join(own) + f"</netElements><netRelations>{links}"
        f'</netRelations><networks><network id="net">{level}</network></networks></topology>'
    )


def railml(topology, objects, version="3.2", common=""):
    system = (
        '<linearPositioningSystem id="km" linearReferencingMethod="absolute" startMeasure="0" '
        'endMeasure="7500" units="metres">'
        f'{name("Valley")}<isValid from="2020-01-01"/></linearPositioningSystem>'
    )
    return document(
        f'<common id="common">{common}<positioning><linearPositioningSystems>{system}'
        f'</linearPositioningSystems></positioning></common>\n<infrastructure id="is">{topology}\n'
        f"<functionalInfrastructure>{objects}</functionalInfrastructure></infrastructure>",
        version,
    )


def line(version="3.2"):
    def along(id, *stretches, kind="linear"):
        return over(id, *stretches, version=version, kind=kind)

    def point(id, kind, where, more=""):
        operation = f'<opOperations><opOperation operationalType="{kind}"/></opOperations>'
        return f'<operationalPoint id="{id}">{name(id.title())}{where}{more}{operation}</operationalPoint>'

    def speed(id, kmh, *stretches, more=""):
        return (
            f'<speedSection id="{id}" maxSpeed="{kmh}"{more}>{along(id, *stretches)}</speedSection>'
        )

    # railML 3.3 has the type on the system, and none for track that is not electrified.
    is_new = version == "3.3"
    on_system = ' electrificationInterfaceType="overhead"' if is_new else ""
    overhead = "" if is_new else ' contactLineType="overhead"'
    bare = f'<electrificationSection id="diesel" contactLineType="none">{along("diesel", "bc")}'
    bare = "" if is_new else f"{bare}</electrificationSection>"
    common = f"""<electrificationSystems>
<electrificationSystem id="ac" voltage="15000" frequency="16.7"{on_system}/>
</electrificationSystems>"""
    edge = "platform" if version == "3.1" else "platformEdge"
    objects = f"""
<electrifications>
<electrificationSection id="wire"{overhead}>{along("wire", "a", "ab", "b")}
<electrificationSystemRef ref="ac"/></electrificationSection>
{bare}
</electrifications>
<levelCrossingsIS><levelCrossingIS id="road">{name("Mølleveien", "no")}
{spot("road", "bc", 700, 5200)}</levelCrossingIS></levelCrossingsIS>
<lines><line id="valley">{name("L7")}{along("valley", "a", "ab", "b", "bc")}</line></lines>
<loadingGauges><loadingGauge id="profile" code="GB">{along("profile", "ab")}</loadingGauge>
</loadingGauges>
<operationalPoints>
{point("aspen", "station", along("aspen", "a", kind="area") + spot("aspen", "a", 200, 200), RINF)}
{point("birch", "station", along("birch", "b", "yard", kind="area") + spot("birch", "b", 300))}
{point("cedar", "stoppingPoint", spot("cedar", "bc", 3000, 7500))}
</operationalPoints>
<overCrossings><overCrossing id="hill" constructionType="tunnel">{name("Hill")}
{along("hill", "ab1 1800 2000", "ab2 1200 1500")}</overCrossing>
<overCrossing id="footbridge" constructionType="bridge">{spot("footbridge", "a", 50)}</overCrossing>
</overCrossings>
<{edge}s><{edge} id="quay" height="0.76">{name("1")}{along("quay", "b 100 320")}</{edge}></{edge}s>
<signalsIS><signalIS id="home" isSwitchable="true">{name("H")}
{spot("home", "ab2", 300, 3600, "reverse")}</signalIS></signalsIS>
<speeds>
{speed("slow", 80, "a", "b")}
{speed("fast", 140, "ab1", "ab2 500 1500")}
{speed("curve", 100, "ab2 0 500")}
{speed("works", 30, "ab1 0 100", more=' isTemporary="true"')}
{speed("part", 160, "bc 0 2000")}
</speeds>
<switchesIS><switchIS id="points">{name("W1")}{spot("points", "b", 0)}</switchIS></switchesIS>
<tracks>
<track id="main" type="mainTrack" mainDirection="both">{name("1")}
{along("main", "b", "a", "bc", "ab2", "ab1")}<length type="physical" value="7500"/></track>
<track id="spur" type="sidingTrack">{name("2")}{along("spur", "yard")}
<length type="operational" value="210.6"/></track>
</tracks>
<trackGauges><trackGauge id="gauge" value="1.435"><networkLocation networkRef="net"/></trackGauge>
</trackGauges>
<trainDetectionElements><trainDetectionElement id="counter" type="axleCounter">
{spot("counter", "ab1", 10)}</trainDetectionElement></trainDetectionElements>
<underCrossings><underCrossing id="river" constructionType="bridge">{name("River")}
{along("river", "bc 1000 1080")}</underCrossing></underCrossings>
"""
    net = topology(ELEMENTS, RELATIONS, version, [("ab", 400, "ab2", "ab1")])
    if is_new:
        objects = re.sub(r'netElementRef="(\w+)"[^>]*', _as_fractions, objects)
    return railml(net, objects, version, common)


def _as_fractions(location):
    """railML 3.3 has no positions in metres."""

    def fraction(pos):
        return f'intrinsicCoord{pos[1]}="{int(pos[2]) / ELEMENTS[location[1]][0]:.12f}"'

    return re.sub(r'pos(\w*)="(\d+)"', fraction, location[0])


RINF = '<designator register="RINF" entry="NOASP"/>'
