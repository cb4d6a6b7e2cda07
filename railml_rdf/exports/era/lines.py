"""Exports the sections of line, and checks that each has all that ERA demands."""

from collections import defaultdict
from dataclasses import dataclass, replace

from railml_rdf.exports.era import tables
from railml_rdf.exports.era.job import EraJob, era_iri
from railml_rdf.exports.era.references import Located, write_geometry
from railml_rdf.exports.era.section_ways import SectionWay, way_through
from railml_rdf.exports.era.sections import Areas, Section, sections_of
from railml_rdf.exports.era.triples import double, iri, string, typed
from railml_rdf.network.location import mileage
from railml_rdf.network.location.extents import Extent, Span
from railml_rdf.network.location.layers import Layer
from railml_rdf.rdf.namespaces import ERA

_WHAT = "SectionOfLine"


@dataclass(eq=False)
class Cut:
    """A section between two points. Its tracks are added as they are written."""

    section: Section
    # What follows the line's IRI in its own, and a track's IRI in that of its part.
    path: str
    system: str | None
    way: SectionWay
    tracks: list[str]


class Lines:
    def __init__(self, job: EraJob, points: Areas) -> None:
        self._job = job
        self._points = points
        self._systems = {job.id(system): system for system in job.network.units}
        self._measures = mileage.StatedMeasures(job.network)
        spans = {}
        for line in job.current("Line", _WHAT):
            extent = job.extent(line)
            if extent and extent.spans:
                spans[line] = extent.spans
            else:
                remedy = "locate the line on net elements that exist, or on whole groups of them"
                job.leave_out(_WHAT, line, "a line that covers no known track", remedy)
        by_line = defaultdict(list)
        for section in sections_of(job.network, Areas(spans), points):
            by_line[section.line].append(section)
        for line in sorted(spans.keys() - by_line.keys()):
            text = "all of its track lies within operational points, or on a shorter line"
            job.remark("Line", line, "with no section", text)
        for point in sorted(points.spans)[1:2] if not job.graph.instances("Line") else ():
            remedy = "add a <line> that covers the track between this point and the others"
            job.leave_out(_WHAT, point, "several operational points but no line", remedy)
        self.cuts: dict[str, Cut] = {}
        for line, sections in by_line.items():
            for section in self._complete(line, sections):
                cut = self._cut(section)
                if not cut.way.metres and len(sections) == 1:
                    cut.way = replace(cut.way, metres=job.stated_length(line, "physical"))
                self.cuts[f"{era_iri(line)}/{cut.path}"] = cut
        self.areas = Areas({node: cut.section.spans for node, cut in self.cuts.items()})
        ways = (span for cut in self.cuts.values() for span in cut.way.spans)
        self._forward = Layer((span, span.rises) for span in ways)
        self._name_systems(spans)

    def direction(self, track: str, spans: list[Span]) -> str | None:
        """Returns a track's direction along the section. railML's is along the net elements."""
        job = self._job
        stated = job.graph.one(track, "mainDirection")
        passed = {value for span in spans for value in self._forward.values(span)}
        word = "both" if stated == "both" else None
        if stated in ("normal", "reverse") and passed in ({True}, {False}):
            word = "forward" if (stated == "normal") == passed.pop() else "backward"
        return (
            job.settings.get("tracks", job.id(track) or "", "direction")
            or tables.DIRECTIONS.get(word or "")
            or job.setting("tracks", track, "direction")
        )

    def write(self) -> None:
        for node, cut in self.cuts.items():
            faults = self._faults(cut)
            for cause, remedy in faults:
                self._job.leave_out(_WHAT, cut.section.line, cause, remedy)
            if not faults:
                self._write(node, cut)

    def _complete(self, line: str, sections: list[Section]) -> list[Section]:
        """Returns the complete sections of a line, and reports the others."""
        # A line whose track does not reach the points that it names still runs between them.
        graph = self._job.graph
        complete = [section for section in sections if len(section.points) == 2]
        named = {*graph.all(line, "beginsInOP"), *graph.all(line, "endsInOP")}
        touched = {point for section in sections for point in section.points}
        if not complete and len(named) == 2 and touched <= named <= self._points.spans.keys():
            pieces = [piece for section in sections for piece in section.pieces]
            return [Section(line, tuple(sorted(named)), pieces)]
        for section in sections:
            if len(section.points) != 2:
                where = "it branches" if len(section.points) > 2 else "it ends"
                first = self._job.id(section.spans[0].element.node)
                remedy = f"locate an operational point where {where}, on or beyond {first}"
                self._job.leave_out(_WHAT, line, "track that is not between two points", remedy)
        return complete

    def _system(self, line: str, spans: list[Span]) -> str | None:
        chosen = self._job.setting("lines", line, "positioning-system")
        if chosen:
            return self._systems.get(chosen)
        systems = self._measures.main_systems(spans)
        return systems[0] if len(systems) == 1 and systems[0] in self._job.network.units else None

    def _cut(self, section: Section) -> Cut:
        job, line = self._job, section.line
        system = self._system(line, section.spans)
        begins_in = job.graph.one(line, "beginsInOP")
        way = way_through(job.network, section, self._points, job.trends, system, begins_in)
        return Cut(section, "/".join(map(job.segment, section.points)), system, way, [])

    def _name_systems(self, lines: dict[str, list[Span]]) -> None:
        """Gives a system the identifier of its line, if just one line and its parts use it."""
        job = self._job
        users = defaultdict(set)
        for line, spans in lines.items():
            users[self._system(line, spans)].add(job.graph.one(line, "belongsToParent") or line)
        for system in sorted(job.network.units):
            name = job.identifier("positioning-systems", system, "line-id")
            if not name and len(users[system]) == 1:
                (user,) = users[system]
                name = job.identifier("lines", user) or job.graph.label(user) or job.id(user)
            if name:
                job.out.add(era_iri(system), lineId=string(name))
            else:
                remedy = job.to_set("positioning-systems", system, "line-id")
                job.lacks("lineId", system, "used by no line, or by several", remedy)

    def _faults(self, cut: Cut) -> list[tuple[str, str]]:
        job, line = self._job, cut.section.line
        between = "between " + " and ".join(job.id(each) or each for each in cut.section.points)
        faults = [
            (f"no {key.replace('-', ' ')}", job.to_set("lines", line, key))
            for key in ("nature", "marker-appearance", "marker-frequency")
            if not job.setting("lines", line, key)
        ]
        if not cut.system:
            remedy = job.to_set("lines", line, "positioning-system")
            faults.append(("no positioning system, or several", remedy))
        if not all(era_iri(point) in job.out for point in cut.section.points):
            faults.append(("a point that is left out", f"bring in both points, {between}"))
        if not cut.way.metres:
            faults.append(("no known length", f"give the net elements {between} a length"))
        if not cut.tracks:
            faults.append(("no running track with a direction", f"have such a track {between}"))
        return faults

    def _write(self, node: str, cut: Cut) -> None:
        job, out, line = self._job, self._job.out, cut.section.line
        assert cut.system and cut.way.metres
        job.dated(out.object(node, _WHAT, line), line)
        out.add(
            node,
            opStart=iri(era_iri(cut.way.start)),
            opEnd=iri(era_iri(cut.way.end)),
            nationalLine=iri(era_iri(cut.system)),
            lengthOfSectionOfLine=double(cut.way.metres / 1000, 6),
        )
        out.code(node, solNature=job.setting("lines", line, "nature"))
        is_passed = len(cut.way.spans) == len(cut.section.pieces)
        extent = Extent(cut.way.spans if is_passed else cut.section.spans)
        located = Located(job, line, extent, spots=False)
        located.write(node)
        write_geometry(job, node, located.lines())
        markers = out.node(f"{era_iri(line)}/markers", ERA + "LinesideDistanceIndication", line)
        frequency = typed(job.setting("lines", line, "marker-frequency"), "integer")
        out.add(markers, linesideDistanceIndicationFrequency=frequency)
        appearance = job.setting("lines", line, "marker-appearance")
        out.code(markers, linesideDistanceIndicationAppearance=appearance)
        for track in cut.tracks:
            out.add(node, hasPart=iri(track))
            out.add(track, isPartOf=iri(node), linesideDistanceIndication=iri(markers))
