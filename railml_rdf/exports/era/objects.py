"""The elements that become one object each, and the identifiers of a point's parts."""

from collections import defaultdict

from railml_rdf.exports.era import tables
from railml_rdf.exports.era.job import Job, era_iri
from railml_rdf.exports.era.names import identifiers, name_of, write_english
from railml_rdf.exports.era.points import Points
from railml_rdf.exports.era.references import Located, write_geometry
from railml_rdf.exports.era.tables import Kind
from railml_rdf.exports.era.triples import double, string
from railml_rdf.network.extents import extent_of
from railml_rdf.rdf.namespaces import ERA
from railml_rdf.reading.toml import dotted

_OPPOSITE = {"normal": "reverse", "reverse": "normal"}


def signal_functions(job: Job) -> dict[str, set[str]]:
    functions = defaultdict(set)
    for signal in job.graph.instances("SignalIL"):
        for node in job.graph.all(signal, "refersTo"):
            functions[node].update(job.graph.all(signal, "function"))
    return functions


def elements_of(job: Job, kind: Kind) -> list[str]:
    graph = job.graph
    nodes = job.current(kind.railml, kind.era or kind.railml)
    if kind.constructions:
        return [node for node in nodes if graph.one(node, "constructionType") in kind.constructions]
    if kind.railml == "Platform":
        # railML 3.1 has no platformEdge: an edge is a platform that has no edges or parts itself.
        edges = graph.instances("PlatformEdge")
        wholes = {whole for edge in edges for whole in graph.all(edge, "belongsToPlatform")}
        wholes |= {whole for node in nodes for whole in graph.all(node, "belongsToParent")}
        edges = []
        for node in (n for n in nodes if n not in wholes and not graph.all(n, "ownsPlatformEdge")):
            if "3.1" in job.versions or graph.one(node, "height"):
                edges.append(node)
            else:
                job.leave_out(
                    "PlatformEdge", node, "a platform without edges", "add a platformEdge"
                )
        return edges
    return nodes


def write_objects(job: Job, points: Points) -> None:
    functions = signal_functions(job)
    for kind in tables.OBJECTS:
        places = {
            node: Located(job, node, extent_of(job.network, job.graph, node))
            for node in elements_of(job, kind)
        }
        if kind.era is None:
            for node, located in places.items():
                if located:
                    located.write(job.out.kept(node, kind.railml), era_iri(node))
                else:
                    job.leave_out(kind.railml, node, *located.why_not())
            continue
        owners = {node: points.around(node, located) for node, located in places.items()}
        names = identifiers(job, kind.table, owners) if kind.identifier else {}
        for node, located in places.items():
            if not (names[node] if kind.identifier else name_of(job, node) or job.id(node)):
                job.leave_out(kind.era, node, "no identifier", "give it an id or a name")
                continue
            own = job.dated(job.out.object(era_iri(node), kind.era, node), node)
            located.write(own)
            write_geometry(job, own, located.shape or located.lines())
            points.add_part(owners[node], own, is_track=False)
            if name := names.get(node):
                job.out.state(own, ERA + kind.identifier, string(name))
            if not kind.identifier:
                write_english(job, node)
            if kind.length:
                _length(job, node, kind, located)
            if kind.era == "Signal":
                _signal(job, node, located, functions[node])
            elif kind.era == "PlatformEdge":
                _height(job, node)


def _length(job: Job, node: str, kind: Kind, located: Located) -> None:
    # A platform's length is what trains can use, and a tunnel's is from portal to portal.
    types = ("physical",) if kind.era == "Tunnel" else ("operational", "physical")
    if metres := job.stated_length(node, *types) or located.metres():
        job.out.state(era_iri(node), ERA + kind.length, double(metres))
    else:
        job.lacks(kind.length, node, "not stated", 'give it a <length type="physical">')


def _signal(job: Job, node: str, located: Located, functions: set[str]) -> None:
    """ERA's orientation is relative to rising kilometres, and railML's to the net element."""
    codes = {job.settings.get("signal-types", function) for function in functions}
    code = (
        job.settings.get("signals", job.id(node) or "", "type")
        or (codes.pop() if len(codes) == 1 else None)
        or job.setting("signals", node, "type")
    )
    if not code and functions:
        remedy = job.to_set("signals", node, "type")
        if len(functions) == 1 and functions <= set(tables.RAILML_VALUES["signal-types"]):
            remedy = f"set {dotted('signal-types', *functions)} = …"
        job.lacks("signalType", node, "a national choice", remedy)
    job.out.code(era_iri(node), signalType=code)
    directions = set()
    for at in located.spots:
        element = job.network.element_of(at)
        rises = job.trends.rises(element, at.measure and at.measure[1]) if element else None
        if at.direction in _OPPOSITE and not rises:
            directions.add(None if rises is None else _OPPOSITE[at.direction])
        else:
            directions.add(at.direction)
    if len(directions) == 1 and (found := tables.ORIENTATIONS.get(directions.pop() or "")):
        job.out.code(era_iri(node), signalOrientation=found)
    elif located.spots:
        remedy = "give it an applicationDirection, and its net element measures at both ends"
        job.lacks("signalOrientation", node, "not known against the kilometres", remedy)


def _height(job: Job, node: str) -> None:
    metres = job.graph.number(node, "height")
    code = job.setting("platform-edges", node, "height")
    if code := code or tables.PLATFORM_HEIGHTS.get(round((metres or 0) * 1000)):
        job.out.code(era_iri(node), platformHeight=code)
    else:
        cause = "not stated" if metres is None else "not one of ERA's, read as metres"
        job.lacks("platformHeight", node, cause, job.to_set("platform-edges", node, "height"))
