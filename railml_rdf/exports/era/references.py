"""Exports the micro topology, and the references that say where an object lies on it."""

import math

from railml_rdf.exports.era import tables
from railml_rdf.exports.era.job import EraJob, era_iri
from railml_rdf.exports.era.names import write_english
from railml_rdf.exports.era.triples import digits, double, iri, typed
from railml_rdf.network.location import extents, mileage
from railml_rdf.network.location.extents import Extent, SpanRun
from railml_rdf.network.model import Position
from railml_rdf.network.model.polylines import GeoPoint, Shape
from railml_rdf.network.topology import joints
from railml_rdf.network.topology.ways import runs_of
from railml_rdf.rdf.namespaces import ERA, GEO


def write_topology(job: EraJob) -> None:
    network, out = job.network, job.out
    for node, element in sorted(network.elements.items()):
        if element.is_micro:
            if not job.is_there("LinearElement", node):
                continue
            era_node = out.object(era_iri(node), "LinearElement", node)
            if element.length is None:
                job.lacks("lengthOfNetLinearElement", node, "not stated", "give it a length")
            else:
                out.add(era_node, lengthOfNetLinearElement=double(element.length))
            if element.course and element.course.is_whole:
                write_geometry(job, era_node, [element.course.points])
        elif not element.parts and node not in network.levels:
            job.leave_out("LinearElement", node, "repeated id or no parts", "correct the element")
    for relation in network.relations:
        node, ends = relation.node, joints.ends_of(network, relation)
        if not extents.is_micro_relation(network, relation):
            continue
        if not relation.is_sound:
            remedy = "join two different ends that exist, and that no other relation joins"
            job.leave_out("NetRelation", node, "faulty or repeated ends", remedy)
            continue
        if not job.is_there("NetRelation", node):
            continue
        if not all(era_iri(element.node) in out for element, _ in ends):
            job.leave_out("NetRelation", node, "at a net element that is left out", "bring that in")
            continue
        era_node = out.object(era_iri(node), "NetRelation", node)
        for name, (element, end) in zip("AB", ends, strict=True):
            out.state(era_node, f"{ERA}element{name}", iri(era_iri(element.node)))
            is_on_origin = typed("false" if end else "true", "boolean")
            out.state(era_node, f"{ERA}isOnOriginOfElement{name}", is_on_origin)
        if relation.navigability in tables.NAVIGABILITIES:
            out.code(era_node, navigability=relation.navigability)
        else:
            job.lacks("navigability", node, "not stated", "give it Both, None, AB or BA")
    for system in sorted(network.units):
        out.object(era_iri(system), "LinearPositioningSystem", system)
        write_english(job, system)


def write_geometry(job: EraJob, owner: str, shape: Shape | None) -> None:
    if not shape:
        return
    if isinstance(shape, tuple):
        wkt = f"POINT {_listed([shape])}"
    elif len(shape) == 1:
        wkt = f"LINESTRING {_listed(shape[0])}"
    else:
        wkt = f"MULTILINESTRING ({', '.join(map(_listed, shape))})"
    node = job.out.node(f"{owner}/geometry", GEO + "Geometry", job.out.origins[owner])
    job.out.state(node, GEO + "asWKT", f'"{wkt}"^^<{GEO}wktLiteral>')
    job.out.state(owner, GEO + "hasGeometry", iri(node))


def _listed(points: list[GeoPoint]) -> str:
    return f"({', '.join(f'{digits(x, 7)} {digits(y, 7)}' for x, y in points)})"


class Located:
    """Works out the references of one object first, so that it can be left out if it has none."""

    def __init__(
        self, job: EraJob, element: str, extent: Extent | None, *, spots: bool = True
    ) -> None:
        self._job = job
        self._element = element
        network = job.network
        located = network.located.get(element)
        self.shape = located.source.shape if located and located.source else None
        self.spots = job.spots(element) if spots else []
        self._is_area = bool(extent and extent.is_area)
        self.runs = runs_of(extent) if extent and extent.spans else []
        self._points = [at for at in self.spots if self._is_known(at) or self._own_point(at)]
        # Some of the runs would pass for all of them.
        ends = [at for run in self.runs for at in (run[0].first, run[-1].last)]
        self._runs = self.runs if all(map(self._is_known, ends)) else []
        self._is_whole = (
            extent is not None
            and len(self._runs) == len(self.runs)
            and len(self._points) == len(self.spots)
        )

    def __bool__(self) -> bool:
        return bool(self._points or self._runs)

    def why_not(self) -> tuple[str, str]:
        """Returns the cause and the remedy of a reference that is missing."""
        if len(self._points) < len(self.spots) or len(self._runs) < len(self.runs):
            return "no known offset", "give its net elements a length, and it a place within that"
        return "not on the micro level", "locate it on micro net elements that exist"

    def lines(self) -> Shape | None:
        return extents.lines_of(self.runs)

    def metres(self) -> float | None:
        """Returns its length, if all its runs have the same."""
        lengths = {extents.metres_of(run) for run in self.runs}
        return lengths.pop() if len(lengths) == 1 and not self._is_area else None

    def write(self, owner: str, under: str | None = None) -> None:
        """Writes the references. Their IRIs start with `under`, or else with the owner's."""
        out, under = self._job.out, under or owner
        if not self or not self._is_whole:
            self._job.lacks("netReference", self._element, *self.why_not())
        references = [
            self._point(f"{under}/spot-{number}", at) for number, at in enumerate(self._points, 1)
        ]
        runs = [self._run(f"{under}/run-{n}", run) for n, run in enumerate(self._runs, 1)]
        if runs and (self._is_area or len(runs) > 1):
            area = out.node(f"{under}/area", ERA + "NetAreaReference", self._element)
            out.add(area, includes=out.chain(f"{area}/item", runs, self._element))
            runs = [area]
        for reference in *references, *runs:
            out.add(owner, netReference=iri(reference))

    def _own_point(self, at: Position) -> GeoPoint | None:
        return self.shape if isinstance(self.shape, tuple) and self.spots == [at] else None

    def _is_known(self, at: Position) -> bool:
        network = self._job.network
        return (
            at.offset is not None
            or any(map(network.units.get, mileage.measures_at(network, at)))
            or extents.point_of(network, at) is not None
        )

    def _run(self, node: str, run: SpanRun) -> str:
        out = self._job.out
        out.node(node, ERA + "NetLinearReference", self._element)
        elements = [era_iri(span.element.node) for span in run]
        out.add(
            node,
            hasSequence=out.chain(f"{node}/item", elements, self._element),
            startsAt=iri(self._point(f"{node}/start", run[0].first)),
            endsAt=iri(self._point(f"{node}/end", run[-1].last)),
        )
        return node

    def _point(self, node: str, at: Position) -> str:
        job, out, element = self._job, self._job.out, self._element
        out.node(node, ERA + "NetPointReference", element)
        out.code(node, appliesToDirection=tables.ORIENTATIONS.get(at.direction or ""))
        if at.offset is None or at.element is None:
            remedy = "give its net element a length, and it a place within that"
            job.lacks("hasTopoCoordinate", element, "no known offset", remedy)
        else:
            topo = out.node(f"{node}/topo", ERA + "TopologicalCoordinate", element)
            on = iri(era_iri(at.element))
            out.add(topo, onLinearElement=on, offsetFromOrigin=double(at.offset))
            out.add(node, hasTopoCoordinate=iri(topo))
        for number, (system, measure) in enumerate(mileage.measures_at(job.network, at).items(), 1):
            if unit := job.network.units.get(system):
                metres = round(measure * unit, 3)
                kilometre = math.floor(metres / 1000)
                on_line = out.node(f"{node}/km-{number}", ERA + _LINE_COORDINATE, element)
                offset = double(metres - 1000 * kilometre)
                post = self._post(system, kilometre)
                out.add(on_line, kmPost=post, offsetFromKilometricPost=offset)
                out.add(node, hasLrsCoordinate=iri(on_line))
            elif system in job.network.units:
                job.lacks("hasLrsCoordinate", system, "unknown unit", 'give it units, such as "m"')
            else:
                job.lacks("hasLrsCoordinate", element, "unknown system", "refer to one that exists")
        write_geometry(job, node, self._own_point(at) or extents.point_of(job.network, at))
        return node

    def _post(self, system: str, kilometre: int) -> str:
        """Returns the post for a whole kilometre. It claims no place beside the track."""
        out, node = self._job.out, f"{era_iri(system)}/km/{kilometre}"
        if node not in out:
            out.object(node, "KilometricPost", system)
            out.add(node, hasLRS=iri(era_iri(system)), kilometer=double(kilometre))
        return iri(node)


_LINE_COORDINATE = "LinearPositioningSystemCoordinate"
