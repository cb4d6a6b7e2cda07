"""Exports the operational points, and finds what lies in each."""

from railml_rdf.exports.era import tables
from railml_rdf.exports.era.job import EraJob, era_iri
from railml_rdf.exports.era.names import name_of, write_english
from railml_rdf.exports.era.references import Located, write_geometry
from railml_rdf.exports.era.sections import Areas
from railml_rdf.exports.era.settings import UOPID
from railml_rdf.exports.era.triples import iri, string
from railml_rdf.network.location.coverage import owners
from railml_rdf.network.location.extents import Extent, area_of

_TABLE = "operational-points"


def uopid_of(job: EraJob, node: str) -> str | None:
    register = job.settings.get("uopid-register") or "RINF"
    return job.setting(_TABLE, node, "uopid") or job.designator(node, register)


def type_of(job: EraJob, node: str) -> str | None:
    stated = job.graph.all(node, "opOperations", "opOperation", "operationalType")
    codes = {
        job.settings.get("operational-types", each) or tables.OPERATIONAL_TYPES.get(each)
        for each in stated
    }
    by_id = job.settings.get(_TABLE, job.id(node) or "", "type")
    return by_id or (codes.pop() if len(codes) == 1 else None) or job.setting(_TABLE, node, "type")


class Points:
    """A point that is left out still ends sections and cuts tracks, so other IRIs do not change."""

    def __init__(self, job: EraJob) -> None:
        self._job = job
        nodes = []
        for node in job.current("OperationalPoint"):
            if job.setting(_TABLE, node, "ignore") == "true":
                job.remark("OperationalPoint", node, "ignored", "the settings ask for that")
            else:
                nodes.append(node)
        self.areas = Areas({node: job.present(area_of(job.network, node)) for node in nodes})
        self._owners, self._nodes = owners(job.network), set(nodes)
        for node in nodes:
            self._write(node)

    def stated(self, element: str) -> set[str]:
        """Returns the points that it is said to belong to."""
        return self._owners.get(element, set()) & self._nodes

    def around(self, element: str, located: Located) -> set[str]:
        """Returns the points that own an element, or else those whose area it overlaps."""
        if stated := self.stated(element):
            return stated
        found = {point for run in located.runs for span in run for point in self.areas.over(span)}
        for at in located.spots:
            on = self._job.network.element_of(at)
            if on and (point := self.areas.at(on, at.fraction)):
                found.add(point)
        return found

    def add_part(self, points: set[str], part: str, *, is_track: bool = True) -> None:
        """Makes something a part of the points. ERA lets a point list only tracks."""
        for whole in map(era_iri, points):
            if whole in self._job.out:
                self._job.out.add(whole, hasPart=iri(part) if is_track else None)
                self._job.out.add(part, isPartOf=iri(whole))

    def _write(self, node: str) -> None:
        job = self._job
        uopid, code = uopid_of(job, node), type_of(job, node)
        located = Located(job, node, Extent(self.areas.spans[node], is_area=True))
        faults = []
        if fault := self._fault_of(uopid, code):
            faults.append((fault, job.to_set(_TABLE, node, "uopid")))
        if not code:
            faults.append(("no type that is one of ERA's", job.to_set(_TABLE, node, "type")))
        if not name_of(job, node):
            faults.append(("no name", job.to_set("names", node, "en")))
        if not located:
            faults.append(located.why_not())
        for cause, remedy in faults:
            job.leave_out("OperationalPoint", node, cause, remedy)
        if faults or not uopid:
            return
        job.result.uopids.add(uopid)
        point = job.dated(job.out.object(era_iri(node), "OperationalPoint", node), node)
        job.out.add(point, uopid=string(uopid))
        job.out.code(point, opType=code)
        write_english(job, node, is_point=True)
        located.write(point)
        if isinstance(located.shape, tuple):
            write_geometry(job, point, located.shape)

    def _fault_of(self, uopid: str | None, code: str | None) -> str | None:
        if not uopid or not UOPID.fullmatch(uopid):
            return "a designator that is no UOPID" if uopid else "no UOPID"
        if code == tables.POINT_TYPES["border point"] and not uopid.startswith("EU"):
            return "a border point whose UOPID does not start with EU"
        return "the UOPID of another point" if uopid in self._job.result.uopids else None
