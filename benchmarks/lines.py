"""Makes a valid railML 3.2 network that is dense in topology and in core elements.

Long lines have a junction, a siding, a buffer stop and a balise group every 500 m, a signal, a
train detector, a TVD section and a route every kilometre, and a station every 10 km. Ids are short,
net elements have coordinates, and all balises share one template.

Usage: python -m benchmarks.lines MEGABYTES OUT
"""

import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

SECTION, SIDING, SECTIONS_A_LINE = 500, 200, 400
# A block and the way from station to station, in sections, and where a block's signal stands.
BLOCK, STATIONS_APART, SIGNAL = 2, 20, 400
_METRES_A_DEGREE = 111_195


def _place(n: int, metres: float, aside: float = 0) -> str:
    line, section = divmod(n, SECTIONS_A_LINE)
    north = 45 + line * 0.01 + aside / _METRES_A_DEGREE
    east = (section * SECTION + metres) / (_METRES_A_DEGREE * math.cos(math.radians(north)))
    return f'x="{5 + east:.6f}" y="{north:.6f}"'


def _measure(n: int, metres: float) -> str:
    line, section = divmod(n, SECTIONS_A_LINE)
    measure = section * SECTION + metres
    return f'<linearCoordinate positioningSystemRef="k{line}" measure="{measure}"/>'


def _element(name: str, n: int, start: int, length: int, aside: int) -> str:
    points = "".join(
        f'<intrinsicCoordinate id="{name}{n}_{end}" intrinsicCoord="{end}">'
        f"{_measure(n, start + end * length)}"
        '<geometricCoordinate positioningSystemRef="g" '
        f"{_place(n, start + end * length, end * aside)}/></intrinsicCoordinate>"
        for end in (0, 1)
    )
    return (
        f'<netElement id="{name}{n}" length="{length}"><associatedPositioningSystem '
        f'id="{name}{n}p">{points}</associatedPositioningSystem></netElement>\n'
    )


def _is_first(n: int) -> bool:
    return n % SECTIONS_A_LINE == 0


def _relations(n: int) -> str:
    """At the start of each section but a line's first, the siding leaves the line."""
    joined = [
        ("r", f"m{n - 1}", 1, f"m{n}", "Both"),
        ("q", f"m{n - 1}", 1, f"s{n}", "Both"),
        ("x", f"m{n}", 0, f"s{n}", "None"),
    ]
    return "".join(
        f'<netRelation id="{name}{n}" positionOnA="{end}" positionOnB="0" navigability="{way}">'
        f'<elementA ref="{a}"/><elementB ref="{b}"/></netRelation>\n'
        for name, a, end, b, way in joined
    )


def _spot(owner: str, on: str, pos: float, direction: str, inner: str = "") -> str:
    start = f'<spotLocation id="{owner}l" netElementRef="{on}" applicationDirection="{direction}"'
    return f'{start} pos="{pos}"' + (f">{inner}</spotLocation>" if inner else "/>")


def _balises(n: int) -> str:
    return "".join(
        f'<balise id="b{n}_{i}" basedOnTemplate="model" belongsToBaliseGroup="g{n}">'
        + _spot(f"b{n}_{i}", f"m{n}", 250 + 3 * i, "normal", _measure(n, 250 + 3 * i))
        + f'<isEurobalise positionInGroup="{i}"/></balise>\n'
        for i in (0, 1)
    )


def _group(n: int) -> str:
    return (
        f'<baliseGroup id="g{n}" numberOfBalisesInGroup="2">'
        f'{_spot(f"g{n}", f"m{n}", 250, "normal")}<applicationType value="ETCS"/>'
        f'<isEurobaliseGroup countryID="{n // 16000}" groupID="{n % 16000}"/></baliseGroup>\n'
    )


def _stop(n: int) -> str:
    spot = _spot(f"e{n}", f"s{n}", SIDING, "normal")
    name = f'<name name="Siding {n}" language="en"/>'
    return f'<bufferStop id="e{n}" type="fixedBufferStop">{name}{spot}</bufferStop>\n'


def _switch(n: int) -> str:
    return (
        f'<switchIS id="w{n}" type="ordinarySwitch">'
        f"{_spot(f'w{n}', f'm{n - 1}', SECTION, 'normal')}"
        f'<leftBranch netRelationRef="q{n}"/><rightBranch netRelationRef="r{n}"/></switchIS>\n'
    )


def _signal(n: int) -> str:
    spot = _spot(f"i{n}", f"m{n}", SIGNAL, "normal", _measure(n, SIGNAL))
    return f'<signalIS id="i{n}">{spot}<isTrainMovementSignal/></signalIS>\n'


def _detector(n: int) -> str:
    spot = _spot(f"d{n}", f"m{n}", SIGNAL, "both")
    return f'<trainDetectionElement id="d{n}" type="axleCounter">{spot}</trainDetectionElement>\n'


def _covering(kind: str, owner: str, elements: Iterable[str]) -> str:
    parts = "".join(
        f'<associatedNetElement netElementRef="{on}" keepsOrientation="true"/>' for on in elements
    )
    return f'<{kind}Location id="{owner}l">{parts}</{kind}Location>'


def _station(n: int) -> str:
    area = _covering("area", f"o{n}", [f"m{n - 1}", f"m{n}", f"s{n}"])
    name = f'<name name="Station {n}" language="en"/>'
    return f'<operationalPoint id="o{n}">{name}{area}</operationalPoint>\n'


def _track(name: str, kind: str, elements: Iterable[str]) -> str:
    return f'<track id="{name}" type="{kind}">{_covering("linear", name, elements)}</track>\n'


def _end_of_track(n: int) -> str:
    return f'<endOfTrack id="E{n}" realisation="physicalEnd"><refersTo ref="e{n}"/></endOfTrack>\n'


def _tvd_section(n: int) -> str:
    stops = "".join(f'<hasDemarcatingBufferstop ref="e{n + i + 1}"/>' for i in range(BLOCK))
    detectors = "".join(f'<hasDemarcatingTraindetector ref="d{n + i}"/>' for i in (0, BLOCK))
    return f'<tvdSection id="V{n}">{stops}{detectors}</tvdSection>\n'


def _switch_il(n: int) -> str:
    return (
        f'<switchIL id="W{n}"><refersTo ref="w{n}"/>'
        f'<branchLeft ref="s{n}"/><branchRight ref="m{n}"/></switchIL>\n'
    )


def _signal_il(n: int) -> str:
    return f'<signalIL id="I{n}"><refersTo ref="i{n}"/></signalIL>\n'


def _route(n: int, to: str, positions: list[str]) -> str:
    """From the signal in section n, over the switches that follow it."""
    switches = "".join(
        f'<facingSwitchInPosition inPosition="{position}">'
        f'<refersToSwitch ref="W{n + i}"/></facingSwitchInPosition>'
        for i, position in enumerate(positions, 1)
    )
    return (
        f'<route id="R{to}">{switches}<hasTvdSection ref="V{n}"/>'
        f'<routeEntry id="R{to}a"><refersTo ref="I{n}"/></routeEntry>'
        f'<routeExit id="R{to}z"><refersTo ref="{to}"/></routeExit></route>\n'
    )


def _listed(name: str, write: Callable[[int], str], numbers: Sequence[int]) -> Iterator[str]:
    """The schema allows no empty list."""
    if numbers:
        yield f"<{name}>\n"
        yield from map(write, numbers)
        yield f"</{name}>"


def network(sections: int) -> Iterator[str]:
    junctions = [n for n in range(sections) if not _is_first(n)]
    signals = range(0, sections, BLOCK)
    blocks = [n for n in signals[:-1] if not _is_first(n + BLOCK)]
    stations = [n + 1 for n in blocks if n % STATIONS_APART == 0]

    def each(write: Callable[[int], str]) -> Iterator[str]:
        return map(write, range(sections))

    def at_junctions(write: Callable[[int], str]) -> Iterator[str]:
        return map(write, junctions)

    def main_line(n: int, count: int) -> Iterator[str]:
        return (f"m{i}" for i in range(n, min(n + count, sections)))

    def line(n: int) -> str:
        along = _covering("linear", f"l{n}", main_line(n, SECTIONS_A_LINE))
        return f'<line id="l{n}">{along}</line>\n'

    def routes(n: int) -> str:
        """Each block has one along the line, and a station has another into its siding."""
        into_siding = _route(n, f"E{n + 1}", ["left"]) if n % STATIONS_APART == 0 else ""
        return _route(n, f"I{n + BLOCK}", ["right"] * BLOCK) + into_siding

    def borders(n: int) -> str:
        is_last = n == sections - 1 or _is_first(n + 1)
        ends = [("a", 0, "reverse")] * _is_first(n) + [("z", SECTION, "normal")] * is_last
        return "".join(
            f'<border id="{name}{n}" type="area" isOpenEnd="true">'
            f"{_spot(f'{name}{n}', f'm{n}', pos, direction)}</border>\n"
            for name, pos, direction in ends
        )

    yield (
        '<railML xmlns="https://www.railml.org/schemas/3.2" version="3.2">\n<common id="common">'
        '<positioning><geometricPositioningSystems><geometricPositioningSystem id="g" '
        'crsDefinition="epsg:4326"><isValid/></geometricPositioningSystem>'
        "</geometricPositioningSystems>\n<linearPositioningSystems>\n"
    )
    for number in range(math.ceil(sections / SECTIONS_A_LINE)):
        yield (
            f'<linearPositioningSystem id="k{number}" units="metres" startMeasure="0" '
            f'endMeasure="{SECTIONS_A_LINE * SECTION}" linearReferencingMethod="absolute">'
            "<isValid/></linearPositioningSystem>\n"
        )
    yield "</linearPositioningSystems></positioning></common>\n"
    yield '<infrastructure id="infrastructure"><topology><netElements>\n'
    yield from each(lambda n: _element("m", n, 0, SECTION, 0))
    yield from at_junctions(lambda n: _element("s", n, 0, SIDING, 5))
    yield "</netElements><netRelations>\n"
    yield from at_junctions(_relations)
    yield '</netRelations><networks><network id="net"><level id="micro" descriptionLevel="Micro">\n'
    yield from each(lambda n: f'<networkResource ref="m{n}"/>\n')
    yield from at_junctions(lambda n: "".join(f'<networkResource ref="{c}{n}"/>\n' for c in "srqx"))
    yield "</level></network></networks></topology><functionalInfrastructure>\n"
    yield '<balises><balise id="model" type="fixed"/>\n'
    yield from each(_balises)
    yield "</balises><baliseGroups>\n"
    yield from each(_group)
    yield "</baliseGroups><borders>\n"
    yield from each(borders)
    yield "</borders><bufferStops>\n"
    yield from at_junctions(_stop)
    yield "</bufferStops>"
    yield from _listed("lines", line, range(0, sections, SECTIONS_A_LINE))
    yield from _listed("operationalPoints", _station, stations)
    yield from _listed("signalsIS", _signal, signals)
    yield from _listed("switchesIS", _switch, junctions)
    yield "<tracks>\n"
    for n in range(0, sections, STATIONS_APART):
        yield _track(f"t{n}", "mainTrack", main_line(n, STATIONS_APART))
    yield from (_track(f"u{n}", "sidingTrack", [f"s{n}"]) for n in stations)
    yield "</tracks>"
    yield from _listed("trainDetectionElements", _detector, signals)
    yield "</functionalInfrastructure></infrastructure>\n"
    yield '<interlocking><assetsForInterlockings><assetsForInterlocking id="assets">'
    yield from _listed("endOfTracks", _end_of_track, stations)
    yield from _listed("tvdSections", _tvd_section, blocks)
    yield from _listed("switchesIL", _switch_il, junctions)
    yield from _listed("signalsIL", _signal_il, signals)
    yield from _listed("routes", routes, blocks)
    yield "</assetsForInterlocking></assetsForInterlockings></interlocking></railML>\n"


def generate(megabytes: float, path: Path) -> int:
    """Writes the file, and returns its number of sections."""
    sample = 4 * SECTIONS_A_LINE
    sections = max(2, round(megabytes * 1e6 * sample / len("".join(network(sample)))))
    with path.open("w", encoding="utf-8", newline="\n") as out:
        out.writelines(network(sections))
    return sections


if __name__ == "__main__":
    print(generate(float(sys.argv[1]), Path(sys.argv[2])), "sections")
