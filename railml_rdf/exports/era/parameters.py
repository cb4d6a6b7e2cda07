"""Gives each running track its parameters, such as speed, from the sections that overlap it."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from railml_rdf.exports.era import tables
from railml_rdf.exports.era.gauges import LOADING_GAUGES, gauge_code
from railml_rdf.exports.era.job import EraJob
from railml_rdf.exports.era.triples import iri, typed
from railml_rdf.network.location.extents import Span
from railml_rdf.network.location.layers import Layer, Marks
from railml_rdf.network.model import Position
from railml_rdf.rdf.namespaces import ERA
from railml_rdf.runtime.suggestions import did_you_mean

Codes = tuple[str, ...]

_HIGH_SPEED = 250
_FASTEST = 500
# The class of a parameter that is a node, and the property of each of its codes.
_NODES = {
    "contactLineSystem": ("ContactLineSystem", "contactLineSystemType", "energySupplySystem"),
    "etcs": ("ETCS", "etcsLevelType"),
    "trainDetectionSystem": ("TrainDetectionSystem", "trainDetectionSystemType"),
}


class Parameters:
    """A parameter is written only if it is known for all of a track."""

    def __init__(self, job: EraJob) -> None:
        self._job = job
        # Each section that gives a value, with its class and its spans, and the running tracks.
        self._sections: list[tuple[str, str, list[Span], list[Position]]] = []
        self._running: list[Span] = []
        self._speeds = sorted(self._speed_sections(), key=lambda section: section[:2])
        self._slowest, self._fastest = (
            Layer((span, sign * n) for n, (*_, spans) in enumerate(self._speeds) for span in spans)
            for sign in (1, -1)
        )
        self._origins: dict[Codes, str] = {}
        self._coded = {
            name: self._layers(name, railml_class, read)
            for name, railml_class, read in (
                ("wheelSetGauge", "TrackGauge", self._track_gauge),
                ("gaugingProfile", "LoadingGauge", self._loading_gauge),
                ("contactLineSystem", "ElectrificationSection", self._contact_line),
                ("etcs", "EtcsArea", self._etcs),
            )
        }
        places = defaultdict(list)
        for node in job.current("TrainDetectionElement"):
            if code := tables.TRAIN_DETECTION.get(job.graph.one(node, "type") or ""):
                spots, spans = job.spots(node), extent.spans if (extent := job.extent(node)) else []
                places[code].append((spots, spans))
                self._sections.append(("TrainDetectionElement", node, spans, spots))
                self._origins.setdefault(("trainDetectionSystem", code), node)
            else:
                text = "it is no axle counter and no track circuit"
                job.remark("TrainDetectionElement", node, "gives no value", text)
        self._detectors = {
            code: (
                Marks(at for spots, _ in found for at in spots),
                Layer((span, 0) for _, spans in found for span in spans),
            )
            for code, found in places.items()
        }

    def write(self, track: str, element: str, spans: list[Span]) -> None:
        self._running += spans
        ranks = {rank for span in spans for rank in self._slowest.values(span)}
        if self._is_everywhere(ranks, "maximumPermittedSpeed", element):
            lowest, section, _ = self._speeds[min(rank or 0 for rank in ranks)]
            highest = self._speeds[-min(r or 0 for s in spans for r in self._fastest.values(s))][0]
            self._add_speed(track, element, lowest)
            if highest > lowest:
                slowest = self._job.id(section)
                text = f"from {lowest} to {highest} km/h, and {slowest} has the lowest"
                cause = "the lowest of several speeds"
                self._job.remark("maximumPermittedSpeed", element, cause, text)
        for name, (cover, layers) in self._coded.items():
            covered = {value for span in spans for value in cover.values(span)}
            if self._is_everywhere(covered, name, element):
                for codes, layer in layers.items():
                    if any(0 in layer.values(span) for span in spans):
                        self._add(track, name, codes)
        for code, (marks, layer) in self._detectors.items():
            if any(marks.any_on(span) or 0 in layer.values(span) for span in spans):
                self._add(track, "trainDetectionSystem", (code,))

    def report_unused(self) -> None:
        """Reports the sections that lie on no running track. Call it once all are written."""
        running = Layer((span, 0) for span in self._running)
        element_of = self._job.network.element_of
        for railml_class, node, spans, spots in self._sections:
            if not any(0 in running.values(span) for span in spans) and not any(
                (on := element_of(at)) and running.at(on, at.fraction) == 0 for at in spots
            ):
                self._job.remark(railml_class, node, "gives no value", "it is on no running track")

    def _add_speed(self, track: str, element: str, speed: int) -> None:
        job = self._job
        ballast = job.setting("tracks", element, "ballast")
        if speed > _HIGH_SPEED and not ballast:
            cause = f"above {_HIGH_SPEED} km/h, where ERA demands to know of ballast"
            remedy = job.to_set("tracks", element, "ballast")
            job.lacks("maximumPermittedSpeed", element, cause, remedy)
        else:
            job.out.add(track, maximumPermittedSpeed=typed(speed, "integer"))
            job.out.add(track, hasBallast=ballast and typed(ballast, "boolean"))

    def _is_everywhere(self, values: set[int | None], name: str, element: str) -> bool:
        if None in values and len(values) > 1:
            remedy = "extend the sections that state it over all of the track"
            self._job.lacks(name, element, "known for a part of the track only", remedy)
        return bool(values) and None not in values

    def _add(self, track: str, name: str, codes: Codes) -> None:
        out = self._job.out
        if name not in _NODES:
            out.code(track, **{name: codes[0]})
            return
        era_class, *properties = _NODES[name]
        node = f"{self._job.result.base}era/{name}/{'-'.join(codes)}"
        if node not in out:
            out.node(node, ERA + era_class, self._origins[name, *codes])
            out.code(node, **dict(zip(properties, codes, strict=False)))
            out.written[f"era:{era_class}"] += 1
        out.state(track, ERA + name, iri(node))

    def _spans(self, name: str, node: str) -> list[Span]:
        extent = self._job.extent(node)
        if not extent or not extent.spans:
            remedy = "give it a linear or an area location on micro net elements that exist"
            self._job.lacks(name, node, "stated for no known stretch", remedy)
        elif not all(span.bounds for span in extent.spans):
            remedy = "give its net elements a length, and it ends that lie on them"
            self._job.lacks(name, node, "stated for a stretch whose ends are not known", remedy)
        else:
            self._sections.append((self._job.graph.classes(node)[0], node, extent.spans, []))
        return extent.spans if extent else []

    def _speed_sections(self) -> Iterator[tuple[int, str, list[Span]]]:
        """Yields the speed sections, but for temporary ones and those for special trains."""
        # A profile is for special trains if it says so, or if others are marked as basic.
        graph = self._job.graph
        marks = {p: graph.one(p, "isBasicSpeedProfile") for p in graph.instances("SpeedProfile")}
        has_basic = "true" in marks.values()
        for node in self._job.current("SpeedSection"):
            profiles = graph.all(node, "validForSpeedProfile")
            said = {marks.get(profile) for profile in profiles}
            is_special = said == {"false"} or (has_basic and said and "true" not in said)
            if is_special or graph.one(node, "isTemporary") == "true":
                text = "it is temporary, or only for special trains"
                self._job.remark("SpeedSection", node, "gives no value", text)
                continue
            speed = graph.number(node, "maxSpeed")
            if speed is not None and 0 <= speed <= _FASTEST:
                yield int(speed), node, self._spans("maximumPermittedSpeed", node)
            else:
                remedy = f"give it a maxSpeed from 0 to {_FASTEST}"
                self._job.lacks("maximumPermittedSpeed", node, "no speed", remedy)

    def _layers(
        self, name: str, railml_class: str, read: Callable[[str], Codes | str]
    ) -> tuple[Layer, dict[Codes, Layer]]:
        """Returns where any value is known, and where each holds."""
        # `read` gives an element's codes, or else a remedy.
        spans: dict[Codes, list[tuple[Span, int]]] = defaultdict(list)
        for node in self._job.current(railml_class):
            codes = read(node)
            if isinstance(codes, str):
                self._job.lacks(name, node, "no value that has a confirmed code", codes)
            else:
                spans[codes] += [(span, 0) for span in self._spans(name, node)]
                self._origins.setdefault((name, *codes), node)
        cover = Layer(item for items in spans.values() for item in items)
        return cover, {codes: Layer(items) for codes, items in spans.items()}

    def _track_gauge(self, node: str) -> Codes | str:
        code = tables.TRACK_GAUGES.get(round((self._job.graph.number(node, "value") or 0) * 1000))
        return (code,) if code else "give it a nominal gauge in metres, such as 1.435"

    def _loading_gauge(self, node: str) -> Codes | str:
        name = self._job.graph.one(node, "code") or ""
        if code := gauge_code(name):
            return (code,)
        return f"give it the name of one of ERA's profiles{did_you_mean(name, LOADING_GAUGES)}"

    def _etcs(self, node: str) -> Codes | str:
        code = self._job.setting("etcs-areas", node, "level")
        return (code,) if code else self._job.to_set("etcs-areas", node, "level")

    def _contact_line(self, node: str) -> Codes | str:
        """Returns the codes of a contact line. railML 3.3 has the type on its system."""
        graph = self._job.graph
        system = graph.one(node, "electrificationSystemRef") or ""
        stated = graph.one(node, "contactLineType")
        stated = stated or graph.one(system, "electrificationInterfaceType") or ""
        stated = stated.removeprefix("other:")
        code = tables.CONTACT_LINES.get(stated)
        if not code:
            return f"give it one of the types {', '.join(tables.CONTACT_LINES)}"
        if stated == "none":
            return (code,)
        volts, hertz = graph.number(system, "voltage"), graph.number(system, "frequency")
        nominal = round(volts or 0), -1 if hertz is None else round(hertz, 1)
        if supply := tables.ENERGY_SUPPLIES.get(nominal):
            return code, supply
        remedy = "refer to a system with a nominal voltage and frequency (0 for direct current)"
        self._job.lacks("energySupplySystem", node, "no value that has a confirmed code", remedy)
        return (code,)
