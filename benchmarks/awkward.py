"""railML 3.2 in the shapes that make a careless rule or query quadratic.

Usage: python -m benchmarks.awkward SHAPE N > file.xml
"""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import date, timedelta
from functools import partial
from itertools import pairwise

LENGTH = 1_000_000
LADDER = 40


def _wrapped(name: str, children: Iterable[str], attributes: str = "") -> str:
    content = "\n".join(children)
    return f"<{name}{attributes}>\n{content}\n</{name}>\n" if content else ""


def _file(functional: str, interlocking: str = "", net_elements: Sequence[str] = ("ne",)) -> str:
    """Each net element is on a level of its own."""
    elements = (
        f'<netElement id="{key}" length="{LENGTH}"><associatedPositioningSystem id="{key}_system">'
        f'<intrinsicCoordinate id="{key}_start" intrinsicCoord="0"/>'
        "</associatedPositioningSystem></netElement>"
        for key in net_elements
    )
    networks = (
        f'<network id="{key}_network"><level id="{key}_level" descriptionLevel="Micro">'
        f'<networkResource ref="{key}"/></level></network>'
        for key in net_elements
    )
    return f"""<railML xmlns="https://www.railml.org/schemas/3.2" version="3.2">
<infrastructure id="infrastructure"><topology>
{_wrapped("netElements", elements)}{_wrapped("networks", networks)}</topology>
<functionalInfrastructure>
{functional}</functionalInfrastructure></infrastructure>
{interlocking}</railML>
"""


def _interlocking(lists: Iterable[str], signal_boxes: Iterable[str] = ()) -> str:
    assets = _wrapped("assetsForInterlocking", lists, ' id="assets"')
    parts = [_wrapped("assetsForInterlockings", [assets]), _wrapped("signalBoxes", signal_boxes)]
    return _wrapped("interlocking", parts)


def _element(name: str, key: str, attributes: str = "", pos: int | None = None) -> str:
    """With a `pos`, the element has a name and a spot location."""
    if pos is None:
        return f'<{name} id="{key}" {attributes}/>'
    return (
        f'<{name} id="{key}" {attributes}><name name="{key}" language="en"/>'
        f'<spotLocation id="{key}_at" netElementRef="ne" pos="{pos % LENGTH}"/></{name}>'
    )


def _inheriting(n: int, links: Callable[[int], str], *, located: bool = False) -> str:
    """The balise b0 states everything, and b1 to bn have the links."""
    first = _element("balise", "b0", 'type="fixed"', 0)
    heirs = (_element("balise", f"b{i}", links(i), i if located else None) for i in range(1, n + 1))
    return _file(_wrapped("balises", [first, *heirs]))


def _one_group(n: int) -> str:
    members = (_element("balise", f"b{i}", 'belongsToBaliseGroup="group"', i) for i in range(n))
    group = '<baliseGroup id="group"><applicationType value="ETCS"/></baliseGroup>'
    return _file(_wrapped("balises", members) + _wrapped("baliseGroups", [group]))


def _one_net_element(n: int) -> str:
    """A quarter each of balises, borders, buffer stops and ends of track, with one signal box."""
    numbers = range(n // 4)
    functional = "".join(
        _wrapped(f"{name}s", (_element(name, f"{name}{i}", attributes, i) for i in numbers))
        for name, attributes in [
            ("balise", 'type="fixed"'),
            ("border", 'type="area"'),
            ("bufferStop", 'type="fixedBufferStop"'),
        ]
    )
    ends = (
        f'<endOfTrack id="end{i}" realisation="physicalEnd">'
        f'<refersTo ref="bufferStop{i}"/></endOfTrack>'
        for i in numbers
    )
    controls = (
        f'<controlsTrackAsset><connectedTrackAsset ref="end{i}"/></controlsTrackAsset>'
        for i in numbers
    )
    boxes = [_wrapped("signalBox", controls, ' id="box"')]
    return _file(functional, _interlocking([_wrapped("endOfTracks", ends)], boxes))


def _many_locations(n: int) -> str:
    """Half of the spot locations are on a balise with one heir, and half on a buffer stop."""

    def element(name: str, *others: str) -> str:
        spots = (
            f'<spotLocation id="{name}_{i}" netElementRef="ne" pos="{i % LENGTH}"/>'
            for i in range(n // 2)
        )
        return _wrapped(f"{name}s", [_wrapped(name, spots, f' id="{name}"'), *others])

    heir = _element("balise", "heir", 'belongsToParent="balise"')
    return _file(element("balise", heir) + element("bufferStop"))


def _one_buffer_stop(n: int) -> str:
    """Half are ends of track that refer to it, and half are routes that all exit at one signal."""
    ends = (
        f'<endOfTrack id="end{i}" realisation="physicalEnd"><refersTo ref="stop"/></endOfTrack>'
        for i in range(n // 2)
    )
    routes = (
        f'<route id="route{i}"><routeExit id="exit{i}"><refersTo ref="signal"/></routeExit></route>'
        for i in range(n // 2)
    )
    lists = [
        _wrapped("endOfTracks", ends),
        _wrapped("signalsIL", ['<signalIL id="signal"/>']),
        _wrapped("routes", routes),
    ]
    return _file(
        _wrapped("bufferStops", [_element("bufferStop", "stop", pos=0)]), _interlocking(lists)
    )


def _topology(n: int, inner: Callable[[int], str], ends: Callable[[int], str] | None = None) -> str:
    """The net elements n1 to nn with their children, and a relation for each with these ends."""
    numbers = range(1, n + 1)
    system = (
        '<associatedPositioningSystem id="p{0}"><intrinsicCoordinate id="c{0}" intrinsicCoord="0"/>'
    )
    elements = "".join(
        f'<netElement id="n{i}" length="1">{inner(i)}{system.format(i)}'
        "</associatedPositioningSystem></netElement>\n"
        for i in numbers
    )
    relations = (
        f'<netRelation id="r{i}" positionOnA="1" positionOnB="0" navigability="Both">{ends(i)}'
        "</netRelation>"
        for i in (numbers if ends else ())
    )
    rest = elements + "</netElements>" + _wrapped("netRelations", relations)
    return _file("").replace("</netElements>", rest)


def _joining(a: str, b: str) -> str:
    return f'<elementA ref="{a}"/><elementB ref="{b}"/>'


def _with_part(i: int, part: str) -> str:
    return _wrapped("elementCollectionUnordered", [f'<elementPart ref="{part}"/>'], f' id="u{i}"')


def _one_etcs_group(n: int) -> str:
    """Numbered balises a metre apart, each number used twice."""
    members = (
        _element("balise", f"b{i}", 'belongsToBaliseGroup="group"', i).replace(
            "</balise>", f'<isEurobalise positionInGroup="{i // 2}"/></balise>'
        )
        for i in range(n)
    )
    group = '<baliseGroup id="group"><applicationType value="ETCS"/></baliseGroup>'
    return _file(_wrapped("balises", members) + _wrapped("baliseGroups", [group]))


class _Railway:
    """Track that runs one way from 0 to 1, with a signal in the middle of each net element."""

    def __init__(self) -> None:
        self._lists: defaultdict[str, list[str]] = defaultdict(list)
        self._resources: list[str] = []

    def elements(self, *keys: str) -> None:
        self._resources += keys
        for key in keys:
            self._lists["netElements"].append(
                f'<netElement id="{key}" length="100"><associatedPositioningSystem id="{key}_aps">'
                f'<intrinsicCoordinate id="{key}_start" intrinsicCoord="0"/>'
                "</associatedPositioningSystem></netElement>"
            )
            self._lists["signalsIS"].append(
                f'<signalIS id="{key}_is"><spotLocation id="{key}_at" netElementRef="{key}" '
                'applicationDirection="normal" pos="50"/></signalIS>'
            )
            self._lists["signalsIL"].append(
                f'<signalIL id="{key}_il"><refersTo ref="{key}_is"/></signalIL>'
            )

    def join(self, a: str, b: str, ends: tuple[int, int] = (1, 0)) -> None:
        """Like ends are the two branches of a switch, and no train passes between those."""
        self._resources.append(f"{a}-{b}-{ends[0]}")
        self._lists["netRelations"].append(
            f'<netRelation id="{self._resources[-1]}" positionOnA="{ends[0]}" '
            f'positionOnB="{ends[1]}" navigability="{"None" if ends[0] == ends[1] else "Both"}">'
            f"{_joining(a, b)}</netRelation>"
        )

    def line(self, count: int) -> list[str]:
        keys = [f"n{i}" for i in range(count)]
        self.elements(*keys)
        for a, b in pairwise(keys):
            self.join(a, b)
        return keys

    def switch(self, tip: str) -> tuple[str, str]:
        """A facing switch at the end of `tip`, and its two branches."""
        left, right = f"{tip}_left", f"{tip}_right"
        self.elements(left, right)
        self.join(tip, left)
        self.join(tip, right)
        self.join(left, right, (0, 0))
        self._lists["switchesIS"].append(
            f'<switchIS id="{tip}_points"><leftBranch netRelationRef="{tip}-{left}-1"/>'
            f'<rightBranch netRelationRef="{tip}-{right}-1"/></switchIS>'
        )
        self._lists["switchesIL"].append(
            f'<switchIL id="{tip}_switch"><refersTo ref="{tip}_points"/>'
            f'<branchLeft ref="{left}"/><branchRight ref="{right}"/></switchIL>'
        )
        return left, right

    def passing_loops(self, keys: Iterable[str]) -> None:
        """Two ways from each net element to the next."""
        for a, b in pairwise(keys):
            left, right = self.switch(a)
            self.join(left, b)
            self.join(right, b)
            self.join(left, right, (1, 1))

    def route(self, start: str, end: str, left_at: str = "") -> None:
        key = f"route{len(self._lists['routes'])}"
        position = left_at and (
            f'<facingSwitchInPosition inPosition="left">'
            f'<refersToSwitch ref="{left_at}_switch"/></facingSwitchInPosition>'
        )
        self._lists["routes"].append(
            f'<route id="{key}">{position}'
            f'<routeEntry id="{key}_entry"><refersTo ref="{start}_il"/></routeEntry>'
            f'<routeExit id="{key}_exit"><refersTo ref="{end}_il"/></routeExit></route>'
        )

    def xml(self) -> str:
        def lists(*names: str) -> str:
            return "".join(_wrapped(name, self._lists[name]) for name in names)

        resources = (f'<networkResource ref="{key}"/>' for key in self._resources)
        level = _wrapped("level", resources, ' id="level" descriptionLevel="Micro"')
        topology = lists("netElements", "netRelations")
        topology += f'<networks><network id="network">{level}</network></networks>'
        interlocking = _interlocking([lists("switchesIL", "signalsIL", "routes")])
        rest = _file(lists("signalsIS", "switchesIS"), interlocking, net_elements=())
        return rest.replace("</topology>", topology + "</topology>")


def _loops(n: int) -> str:
    """A ring of passing loops. From each, one route goes on to the next and one leaves the ring."""
    railway, keys = _Railway(), [f"n{i}" for i in range(n // 2)]
    railway.elements(*keys, "island")
    ring = [*keys, keys[0]]
    railway.passing_loops(ring)
    for a, b in pairwise(ring):
        railway.route(a, b, left_at=a)
        railway.route(a, "island")
    return railway.xml()


def _ladders(n: int) -> str:
    """One route over each ladder. It names none of the switches, and so has 2 ** 40 ways."""
    railway = _Railway()
    for ladder in range(max(1, n // LADDER)):
        keys = [f"n{ladder}_{i}" for i in range(LADDER + 1)]
        railway.elements(*keys)
        railway.passing_loops(keys)
        railway.route(keys[0], keys[-1])
    return railway.xml()


def _routes_on_a_line(n: int, step: int) -> str:
    """Each leads to the next signal. With a step of -1 that is behind it, and out of reach."""
    railway = _Railway()
    for a, b in pairwise(railway.line(n + 1)[::step]):
        railway.route(a, b)
    return railway.xml()


def _barred_routes(n: int) -> str:
    """All lead to the far end of a long line, where they name a switch in the wrong position."""
    railway = _Railway()
    keys = railway.line(n)
    _, right = railway.switch(keys[-1])
    for key in keys:
        railway.route(key, right, left_at=keys[-1])
    return railway.xml()


def _over(key: str, on: str, part: str = "", kind: str = "linear") -> str:
    return (
        f'<{kind}Location id="{key}_at"><associatedNetElement netElementRef="{on}" '
        f'keepsOrientation="true" {part}/></{kind}Location>'
    )


def _one_station(n: int) -> str:
    """Each of n platforms lies on the whole of one meso net element, which has n parts."""
    parts = (f'<elementPart ref="n{i}"/>' for i in range(1, n + 1))
    collection = _wrapped("elementCollectionUnordered", parts, ' id="parts"')
    platforms = (
        f'<platform id="q{i}">{_over(f"q{i}", "n0", kind="area")}</platform>' for i in range(n)
    )
    point = (
        '<operationalPoint id="op"><spotLocation id="op_at" netElementRef="n0"/></operationalPoint>'
    )
    functional = _wrapped("operationalPoints", [point]) + _wrapped("platforms", platforms)
    whole = f'<netElement id="n0">{collection}</netElement></netElements>'
    xml = _topology(n, lambda _: "").replace("</netElements>", whole)
    return xml.replace("</functionalInfrastructure>", functional + "</functionalInfrastructure>")


def _signals(n: int) -> str:
    return _wrapped("signalsIS", (_element("signalIS", f"s{i}", pos=10 * i + 5) for i in range(n)))


def _many_states(n: int) -> str:
    """Each of n states of the whole file also disables one signal for a day."""
    days = (date(2026, 1, 1) + timedelta(i % 300) for i in range(n))
    states = (
        f'<infrastructureState id="z{i}" value="operational">'
        f'<elementState id="e{i}" refersToElement="s{i}" value="disabled"><validityTime>'
        f'<period from="{day}T00:00:00" to="{day}T23:00:00"/>'
        "</validityTime></elementState></infrastructureState>"
        for i, day in enumerate(days)
    )
    listed = _wrapped("infrastructureStates", states)
    return _file(_signals(n)).replace("</infrastructure>", listed + "</infrastructure>")


def _long_and_short(n: int) -> str:
    """One line over n short tracks on one net element, with a signal on each."""

    def stretch(name: str, key: str, begin: int, end: int, attributes: str = "") -> str:
        part = f'posBegin="{begin}" posEnd="{end}"'
        return f'<{name} id="{key}"{attributes}>{_over(key, "ne", part)}</{name}>'

    tracks = (stretch("track", f"t{i}", 10 * i, 10 * i + 10, ' type="mainTrack"') for i in range(n))
    lines = _wrapped("lines", [stretch("line", "line", 0, 10 * n)])
    return _file(lines + _signals(n) + _wrapped("tracks", tracks))


_shared_template = partial(_inheriting, links=lambda _: 'basedOnTemplate="b0"')
_shared_parent = partial(_inheriting, links=lambda _: 'belongsToParent="b0"')
_parent_chain = partial(_inheriting, links=lambda i: f'belongsToParent="b{i - 1}"')


# Each makes the XML text for about n elements.
def _mileage(n: int, *, by_anchors: bool = False) -> str:
    """One long net element whose mileage jumps after each signal."""
    anchored = range(n if by_anchors else 0)
    anchors = "".join(f'<anchor measure="{i * 110}" measureToNext="100"/>' for i in anchored)

    def spot(pos: int, measure: int | None = None) -> str:
        stated = f'<linearCoordinate positioningSystemRef="km" measure="{measure}"/>'
        return (
            f'<spotLocation netElementRef="ne" pos="{pos}">{stated * bool(measure)}</spotLocation>'
        )

    ends = "".join(
        f'<intrinsicCoordinate intrinsicCoord="{end}"><linearCoordinate positioningSystemRef="km" '
        f'measure="{end * (n * 110 - 10)}"/></intrinsicCoordinate>'
        for end in (0, 1)
    )
    changes = "".join(
        f'<mileageChange id="c{i}" type="gap">{spot(i * 100, i * 110 - 10)}{spot(i * 100, i * 110)}'
        "</mileageChange>"
        for i in range(1, 1 if by_anchors else n)
    )
    signals = "".join(f'<signalIS id="s{i}">{spot(i * 100 + 50)}</signalIS>' for i in range(n))
    return (
        '<railML xmlns="https://www.railml.org/schemas/3.2" version="3.2">'
        f'<linearPositioningSystem id="km" units="m">{anchors}</linearPositioningSystem>'
        f'<netElement id="ne" length="{n * 100}"><associatedPositioningSystem>{ends}'
        f"</associatedPositioningSystem></netElement>{changes}{signals}</railML>"
    )


SHAPES: dict[str, Callable[[int], str]] = {
    "shared-template": _shared_template,
    "shared-template-located": partial(_shared_template, located=True),
    "shared-parent": _shared_parent,
    "shared-parent-located": partial(_shared_parent, located=True),
    "template-chain": partial(_inheriting, links=lambda i: f'basedOnTemplate="b{i - 1}"'),
    "parent-chain": _parent_chain,
    "parent-chain-located": partial(_parent_chain, located=True),
    "one-joint": partial(
        _topology, inner=lambda i: f'<relation ref="r{i}"/>', ends=lambda i: _joining("ne", f"n{i}")
    ),
    "repeated-relations": partial(
        _topology, inner=lambda _: "", ends=lambda i: _joining("ne", f"n{i // 2 + 1}")
    ),
    "part-chain": partial(_topology, inner=lambda i: _with_part(i, f"n{i - 1}" if i > 1 else "ne")),
    "one-part": partial(_topology, inner=lambda i: _with_part(i, "ne")),
    "one-etcs-group": _one_etcs_group,
    "one-group": _one_group,
    "one-net-element": _one_net_element,
    "one-buffer-stop": _one_buffer_stop,
    "many-locations": _many_locations,
    "many-levels": lambda n: _file("", net_elements=[f"ne{i}" for i in range(n)]),
    "one-station": _one_station,
    "many-states": _many_states,
    "long-and-short": _long_and_short,
    "loops": _loops,
    "ladders": _ladders,
    "short-routes": partial(_routes_on_a_line, step=1),
    "unreachable-routes": partial(_routes_on_a_line, step=-1),
    "barred-routes": _barred_routes,
    "mileage-changes": _mileage,
    "mileage-anchors": partial(_mileage, by_anchors=True),
}

if __name__ == "__main__":
    sys.stdout.write(SHAPES[sys.argv[1]](int(sys.argv[2])))
