"""Exports the elements that become one ERA object each, such as signals and switches."""

from collections import defaultdict
from collections.abc import Iterator

from railml_rdf.exports.era import tables
from railml_rdf.exports.era.job import EraJob, era_iri
from railml_rdf.exports.era.names import identifiers, name_of, write_english
from railml_rdf.exports.era.points import Points
from railml_rdf.exports.era.references import Located, write_geometry
from railml_rdf.exports.era.tables import ObjectMapping
from railml_rdf.exports.era.triples import double, iri, string
from railml_rdf.network.model import Role
from railml_rdf.rdf.namespaces import ERA, PROV, RAIL
from railml_rdf.reading.toml import dotted
from railml_rdf.runtime.notices import quoted
from railml_rdf.staging.graph import StagedGraph

_BOARDS = (
    *("isAnnouncementSignal", "isCatenarySignal", "isInformationSignal", "isMilepost"),
    *("isSpeedSignal", "isStopPost", "isTrainRadioSignal", "isVehicleEquipmentSignal"),
)
_SIGNALS = ("isTrainMovementSignal", "isEtcsSignal")
_OPPOSITE = {"normal": "reverse", "reverse": "normal"}
# In metres. No platform is this high, so a greater number is millimetres.
_HIGHEST_PLATFORM = 10


def signal_functions(job: EraJob) -> dict[str, set[str]]:
    functions, graph = defaultdict(set), job.graph
    for signal in graph.instances("SignalIL"):
        for node in graph.all(signal, "refersTo"):
            stated = graph.all(signal, "function")
            # railML 3.3 has no function main, and says so on the signalIS.
            is_main = graph.one(node, "isTrainMovementSignal", "type") == "main"
            if stated == ["other:main"] or (is_main and not stated):
                is_both = graph.one(signal, "withShuntingFunction") == "true"
                stated = ["main+shunting" if is_both else "main"]
            functions[node].update(stated)
    return functions


def elements_of(job: EraJob, kind: ObjectMapping, functions: dict[str, set[str]]) -> Iterator[str]:
    graph, what = job.graph, kind.era or kind.railml
    wholes = _whole_platforms(job) if kind.railml == "Platform" else set()
    for node in job.current(kind.railml, what, or_later=True):
        construction = graph.one(node, "constructionType")
        if kind.constructions and construction not in kind.constructions:
            stated = quoted(construction) if construction else "missing"
            job.remark(kind.railml, node, f"no {what.lower()}", f"its constructionType is {stated}")
        elif node in wholes:
            job.remark("Platform", node, "no object of its own", "its edges stand for it")
        elif kind.railml == "Platform" and not ("3.1" in job.versions or graph.one(node, "height")):
            job.leave_out(what, node, "a platform without edges", "add a platformEdge")
        elif (
            what == "Signal"
            and _is_board(graph, node)
            and not _own_type(job, node, functions[node])
        ):
            cause = "a stop post, milepost or other board"
            job.leave_out(what, node, cause, job.to_set("signals", node, "type"))
        else:
            yield node


def _is_board(graph: StagedGraph, signal: str) -> bool:
    """Says whether a signalIS is only a stop post, a milepost or another board."""
    has_board = any(graph.all(signal, name) for name in _BOARDS)
    return has_board and not any(graph.all(signal, name) for name in _SIGNALS)


def _whole_platforms(job: EraJob) -> set[str]:
    """Returns the platforms that have edges or parts. railML 3.1 writes edges as platforms."""
    graph = job.graph
    edges, platforms = graph.instances("PlatformEdge"), graph.instances("Platform")
    return {
        *(whole for edge in edges for whole in graph.all(edge, "belongsToPlatform")),
        *(whole for node in platforms for whole in graph.all(node, "belongsToParent")),
        *(node for node in platforms if graph.values(node, RAIL + "ownsPlatformEdge")),
    }


def add_parts_of_slips(job: EraJob) -> None:
    """Links each slip to its parts. Call it last, so that a slip takes none of their names."""
    for node in (node for node, role in job.network.roles.items() if role == Role.PART):
        if (slip := era_iri(job.network.located[node].parent or "")) in job.out:
            job.out.state(slip, PROV + "wasDerivedFrom", iri(node))


def write_objects(job: EraJob, points: Points) -> None:
    functions = signal_functions(job)
    for kind in tables.OBJECTS:
        places = {
            node: Located(job, node, job.extent(node)) for node in elements_of(job, kind, functions)
        }
        if kind.era is None:
            for node, located in places.items():
                if located:
                    located.write(job.out.kept(node, kind.railml), era_iri(node))
                    if job.presence.period(node) != (job.presence.first_day, ""):
                        job.dated(node, node)
                else:
                    job.leave_out(kind.railml, node, *located.why_not())
            continue
        owners = {node: points.around(node, located) for node, located in places.items()}
        # What begins later must not change the identifiers of what is there.
        today = {node: owners[node] for node in owners if not job.presence.why_absent(node)}
        names = {
            node: name
            for each in ((owners, today) if kind.identifier else ())
            for node, name in identifiers(job, kind.table, each).items()
        }
        for node, located in places.items():
            if not (names[node] if kind.identifier else name_of(job, node) or job.id(node)):
                job.leave_out(kind.era, node, "no identifier", "give it an id or a name")
                continue
            era_node = job.dated(job.out.object(era_iri(node), kind.era, node), node)
            located.write(era_node)
            write_geometry(job, era_node, located.shape or located.lines())
            points.add_part(owners[node], era_node, is_track=False)
            if name := names.get(node):
                job.out.state(era_node, ERA + kind.identifier, string(name))
            if not kind.identifier:
                write_english(job, node)
            if kind.length:
                _length(job, node, kind, located)
            if kind.era == "Signal":
                _signal(job, node, located, functions[node])
            elif kind.era == "PlatformEdge":
                _height(job, node)


def _length(job: EraJob, node: str, kind: ObjectMapping, located: Located) -> None:
    # A platform's length is what trains can use, and a tunnel's is from portal to portal.
    types = ("physical",) if kind.era == "Tunnel" else ("operational", "physical")
    if metres := job.stated_length(node, *types) or located.metres():
        job.out.state(era_iri(node), ERA + kind.length, double(metres))
    else:
        job.lacks(kind.length, node, "not stated", 'give it a <length type="physical">')


def _own_type(job: EraJob, node: str, functions: set[str]) -> str | None:
    """Returns the type that the settings give for this signal or its function, not for all."""
    codes = {job.settings.get("signal-types", function) for function in functions}
    by_id = job.settings.get("signals", job.id(node) or "", "type")
    return by_id or (codes.pop() if len(codes) == 1 else None)


def _signal(job: EraJob, node: str, located: Located, functions: set[str]) -> None:
    """Writes a signal's type, and its orientation relative to rising kilometres."""
    code = _own_type(job, node, functions) or job.setting("signals", node, "type")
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


def millimetres(height: float | None) -> int:
    return round((height or 0) * (1 if (height or 0) >= _HIGHEST_PLATFORM else 1000))


def _height(job: EraJob, node: str) -> None:
    height = job.graph.number(node, "height")
    code = job.setting("platform-edges", node, "height")
    unit = "millimetres" if (height or 0) >= _HIGHEST_PLATFORM else "metres"
    if not code and (code := tables.PLATFORM_HEIGHTS.get(millimetres(height))) and unit != "metres":
        text = f"its height is {height:g}, but railML counts in metres"
        job.remark("platformHeight", node, "read as millimetres", text)
    if code:
        job.out.code(era_iri(node), platformHeight=code)
    else:
        cause = "not stated" if height is None else f"not one of ERA's, read as {unit}"
        job.lacks("platformHeight", node, cause, job.to_set("platform-edges", node, "height"))
