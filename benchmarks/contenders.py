"""Each contender on one generated file, with the check that its result is right."""

import shutil
import subprocess
import sys
from functools import cached_property
from pathlib import Path

from benchmarks.measure import Command, Measure, once

PYTHON = sys.executable
TOOL = Path(PYTHON).with_name("railml-rdf")
PEERS = Path(__file__).parent / "peers"
BASE = "https://data.example/net/"
FAULTS = 20
MENDING = """DELETE { ?stop rail:type "ramp" } INSERT { ?stop rail:type "fixedBufferStop" }
    WHERE { ?stop rail:type "ramp" }"""
# The module that generates each workload.
WORKLOADS = {"termini": "benchmarks.generate", "lines": "benchmarks.lines"}


def count_in(path: Path, *needles: bytes) -> list[int]:
    counts = [0] * len(needles)
    with path.open("rb") as stream:
        while text := stream.read(2**20) + stream.readline():
            counts = [n + text.count(needle) for n, needle in zip(counts, needles, strict=True)]
    return counts


class Network:
    """One generated file, with what is known of it from the XML alone."""

    def __init__(self, workload: str, megabytes: float, folder: Path) -> None:
        self.workload, self.megabytes = workload, megabytes
        self.xml = folder / f"{workload}-{megabytes * 1000:.0f}.xml"
        self.nt, self.ttl, self.store = map(self.xml.with_suffix, (".nt", ".ttl", ".store"))
        generator = [PYTHON, "-m", WORKLOADS[workload], str(megabytes), str(self.xml)]
        subprocess.run(generator, check=True, stdout=subprocess.DEVNULL)
        self.stops, tags, ends, self.ids, self.relations = count_in(
            self.xml, b"<bufferStop ", b"<", b"</", b' id="', b"<netRelation "
        )
        self.elements = tags - ends - count_in(self.xml, b"<?xml")[0]
        self.triples = 0
        self.tool: Command = [TOOL]

    def __str__(self) -> str:
        return f"{self.workload}, {self.megabytes:g} MB"

    @cached_property
    def rows(self) -> dict[str, int]:
        """How many each query must give."""
        words = b"<balise ", b"<baliseGroup ", b"<endOfTrack ", b'"physicalEnd"', b"basedOnTemplate"
        balises, groups, ends, supervised, heirs, members, routes = count_in(
            self.xml, *words, b"belongsToBaliseGroup", b"<route "
        )
        return {
            "balise-groups": members,
            "balises": balises,
            "buffer-stops": self.stops,
            "effective-balises": balises,
            "effective-balises-construct": heirs,
            "ends-of-track": ends,
            "open-track-ends": 0,
            "places": self.stops + balises + groups + ends,
            "routes": routes,
            "unsupervised-buffer-stops": self.stops - supervised,
        }

    def floor(self) -> Measure:
        return once([PYTHON, PEERS / "floor.py", self.xml], lambda said: int(said) == self.elements)

    def convert(self, output: Path) -> Measure:
        def is_right(said: str) -> bool:
            if output == self.nt:
                stops, ids, self.triples = count_in(output, b"#BufferStop> .", b"#id> ", b"\n")
                triples = self.triples
            else:
                stops, ids, *ends = count_in(
                    output, b"rail:BufferStop ;", b"rail:id ", b" ;\n", b" .\n", b"\n@"
                )
                triples = ends[0] + ends[1] - ends[2] - 1
            is_whole = (stops, ids, triples) == (self.stops, self.ids, self.triples)
            return is_whole and f"{self.elements:,} elements" in said

        output.unlink(missing_ok=True)
        return once([*self.tool, "convert", self.faulty, "--base", BASE, "-o", output], is_right)

    def peer_convert(self, python: str, script: str) -> tuple[Measure, int]:
        output = self.xml.with_name("peer.nt")
        output.unlink(missing_ok=True)
        measure = once(
            [python, PEERS / script, self.xml, output, BASE],
            lambda _: (
                count_in(output, b"#BufferStop> .", b"#elementA> ") == [self.stops, self.relations]
            ),
        )
        return measure, count_in(output, b"\n")[0]

    @cached_property
    def faulty(self) -> Path:
        """A copy in which some buffer stops, spread over the file, have a wrong type."""
        faulty, sound = self.xml.with_stem("faulty"), b'"fixedBufferStop"'
        step, seen = count_in(self.xml, sound)[0] // FAULTS, 0
        with self.xml.open("rb") as lines, faulty.open("wb") as copy:
            for line in lines:
                seen += sound in line
                is_chosen = seen % step == 0 and seen <= step * FAULTS
                copy.write(line.replace(sound, b'"ramp"') if is_chosen else line)
        return faulty

    def convert_without_places(self) -> Measure:
        output = self.xml.with_name("stated.nt")
        expected = [self.stops, self.ids, 0]
        measure = once(
            [*self.tool, "convert", self.faulty, "--base", BASE, "--no-places", "-o", output],
            lambda _: count_in(output, b"#BufferStop> .", b"#id> ", b"lift#place>") == expected,
        )
        output.unlink()
        return measure

    def validate(self, *options: object) -> Measure:
        verdict = f"failed: {FAULTS} errors, 0 warnings;"
        return once(
            [*self.tool, "validate", self.faulty, *options], lambda s: verdict in s, status=1
        )

    def export_geojson(self) -> Measure:
        output = self.xml.with_suffix(".geojson")
        command = [*self.tool, "export", "geojson", self.faulty, "-o", output]
        return once(command, lambda _: count_in(output, b'"bufferStop"') == [self.stops])

    def export_era(self) -> Measure:
        general = "--country", "NOR", "--manager", "0076", "--valid-from", "2027-01-01"
        output = self.xml.with_name("era.nt")
        command = [*self.tool, "export", "era", self.faulty, *general, "-o", output]
        return once(command, lambda said: f"rail:BufferStop: {self.stops:,}\n" in said)

    def export_railml(self) -> Measure:
        """Writes the N-Triples of `convert` as railML again."""
        (output := self.xml.with_name("back.xml")).unlink(missing_ok=True)
        return once(
            [*self.tool, "export", "railml", self.nt, "-o", output],
            lambda said: self._is_whole(output, FAULTS) and f"{self.elements:,} elements" in said,
        )

    def export_station(self) -> Measure:
        station = {"termini": "op_lindhaven_5", "lines": "o21"}[self.workload]
        command = [*self.tool, "export", "railml", self.faulty, "--only", station]
        return once(command, lambda said: said.count("<operationalPoint ") == 1)

    def update(self) -> Measure:
        """Mends the planted faults."""
        (output := self.xml.with_name("mended.xml")).unlink(missing_ok=True)
        return once(
            [*self.tool, "update", MENDING, self.faulty, "-o", output],
            lambda said: self._is_whole(output, 0) and f"0 removed, {FAULTS} changed" in said,
        )

    def _is_whole(self, xml: Path, faults: int) -> bool:
        found = count_in(xml, b"<bufferStop ", b' id="', b'"ramp"')
        return found == [self.stops, self.ids, faults]

    def diff(self) -> Measure:
        command = [*self.tool, "diff", self.xml, self.faulty]
        return once(command, lambda said: said.count('"ramp"') == FAULTS, status=1)

    def path(self) -> Measure:
        ends = {"termini": ("sig_a_0", "bs_ramp_0"), "lines": ("i0", "e99")}[self.workload]
        return once([*self.tool, "path", *ends, self.faulty], lambda said: " m over " in said)

    def nearest(self) -> Measure:
        def has_every_stop(said: str) -> bool:
            found = {line.split(",")[0] for line in said.splitlines() if ",behind," in line}
            return len(found) == self.stops

        return once(
            [*self.tool, "nearest", "bufferStop", "baliseGroup", self.faulty], has_every_stop
        )

    def pyshacl(self) -> Measure:
        shapes = self.xml.with_name("shapes.ttl")
        subprocess.run([*self.tool, "shapes", "--railml", "3.2", "-o", shapes], check=True)
        command = [PYTHON, "-m", "pyshacl", "-s", shapes, "-df", "nt", self.nt]
        return once(command, lambda said: f"Results ({FAULTS})" in said, status=1)

    def load(self, *, ours: bool) -> Measure:
        def holds_all(_: str) -> bool:
            count = "SELECT (COUNT(*) AS ?n) { GRAPH <urn:graph> { ?s ?p ?o } }"
            answer = subprocess.check_output([*self.tool, "query", count, "--store", self.store])
            return int(answer.split()[1]) == self.triples

        shutil.rmtree(self.store, ignore_errors=True)
        options = "--base", BASE, "--graph", "urn:graph", "--no-validate"
        own = [*self.tool, "load", self.faulty, *options]
        peer = [PYTHON, PEERS / "bulk_load.py", self.nt, self.store]
        return once([*own, "--store", self.store] if ours else peer, holds_all)

    def validate_store(self) -> Measure:
        verdict = f"failed: {FAULTS} errors, 0 warnings;"
        return once([*self.tool, "validate", "--store", self.store], lambda s: verdict in s, 1)

    def update_store(self) -> Measure:
        command = [*self.tool, "update", MENDING, "--store", self.store]
        return once(command, lambda said: f"0 removed, {FAULTS} changed" in said)

    def definitions(self, *command: str) -> Measure:
        """Prints the `ontology` or the `shapes`, which no input decides."""
        return once([*self.tool, *command], lambda said: "rail:BufferStop" in said)

    def query(self, name: str) -> Measure:
        def is_right(said: str) -> bool:
            if name == "summary":
                return f"#BufferStop,{self.stops}\n" in said
            if name == "overview":
                return f"buffer stops,{self.stops}\n" in said
            if name == "assets":
                return said.count(",bufferStop,") == self.stops
            if name == "deprecated":
                return f"removed,pos,,{count_in(self.xml, b' pos=')[0]}," in said
            return said.count("\n") == self.rows[name] + (not gives_triples)

        gives_triples = name.endswith("-construct")
        command = [*self.tool, "query", name, "--store", self.store]
        return once([*command, "-f", "nt" if gives_triples else "csv"], is_right)
