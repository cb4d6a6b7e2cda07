"""Exports sidings, and cuts running tracks where points and sections of line begin and end."""

from collections import defaultdict
from dataclasses import replace

from railml_rdf.exports.era.job import EraJob, era_iri
from railml_rdf.exports.era.lines import Lines
from railml_rdf.exports.era.names import identifiers
from railml_rdf.exports.era.parameters import Parameters
from railml_rdf.exports.era.points import Points
from railml_rdf.exports.era.references import Located, write_geometry
from railml_rdf.exports.era.triples import double, string
from railml_rdf.network.location.extents import Extent, Span
from railml_rdf.network.topology.ways import runs_of

_LONGEST_SIDING = 9999


class Tracks:
    def __init__(self, job: EraJob, points: Points, lines: Lines) -> None:
        self._job = job
        self._points = points
        self._lines = lines
        self._parameters = Parameters(job)

    def write(self) -> None:
        job = self._job
        extents = {node: job.extent(node) for node in job.current("Track")}
        parts = {node: self._parts(extent) for node, extent in extents.items()}
        owners = {node: set(filter(None, by_owner)) for node, by_owner in parts.items()}
        for node, name in identifiers(job, "tracks", owners).items():
            if not name:
                job.leave_out("Track", node, "no identifier", "give it an id or a name")
            elif job.graph.one(node, "type") == "sidingTrack":
                self._siding(node, name, Located(job, node, extents[node]))
            else:
                self._running(node, name, extents[node], parts[node] or {None: []})
        self._parameters.report_unused()

    def _parts(self, extent: Extent | None) -> dict[str | None, list[Span]]:
        """Returns the spans of a track in order, by the point or section that they lie in."""
        parts = defaultdict(list)
        for run in runs_of(extent) if extent else ():
            for whole in run:
                for span, point in self._points.areas.cut(whole):
                    for piece, owner in [(span, point)] if point else self._lines.areas.cut(span):
                        parts[owner].append(piece)
        return parts

    def _siding(self, node: str, name: str, located: Located) -> None:
        job = self._job
        siding = job.dated(job.out.object(era_iri(node), "Siding", node), node)
        job.out.add(siding, sidingId=string(name))
        located.write(siding)
        write_geometry(job, siding, located.shape or located.lines())
        self._points.add_part(self._points.around(node, located), siding)
        # ERA asks for the whole metres in which trains can stand, which the location does not tell.
        metres = job.stated_length(node, "operational", "physical")
        if metres and int(metres) <= _LONGEST_SIDING:
            job.out.add(siding, lengthOfSiding=double(int(metres)))
        else:
            remedy = 'give it a <length type="operational"> below 10 km'
            job.lacks("lengthOfSiding", node, "not stated", remedy)

    def _running(
        self, node: str, name: str, extent: Extent | None, parts: dict[str | None, list[Span]]
    ) -> None:
        job, is_cut = self._job, len(parts) > 1
        for owner, spans in parts.items():
            cut = self._lines.cuts.get(owner or "")
            track = era_iri(node)
            if is_cut and cut:
                track += f"/on/{job.segment(cut.section.line)}/{cut.path}"
            elif is_cut and owner:
                track += f"/in/{job.segment(owner)}"
            job.dated(job.out.object(track, "RunningTrack", node), node)
            job.out.add(track, trackId=string(name))
            part = replace(extent, spans=spans) if extent and is_cut else extent
            located = Located(job, node, part, spots=not is_cut)
            located.write(track)
            write_geometry(job, track, (None if is_cut else located.shape) or located.lines())
            self._parameters.write(track, node, spans)
            if not cut:
                self._points.add_part({owner} if owner else self._points.stated(node), track)
            elif direction := self._lines.direction(node, spans):
                job.out.code(track, trackDirection=direction)
                cut.tracks.append(track)
            else:
                remedy = job.to_set("tracks", node, "direction")
                job.lacks("trackDirection", node, "not known, so it is in no section", remedy)
