"""Each contender on one generated file, with the check that its result is right."""

import shutil
import subprocess
import sys
from functools import cached_property
from pathlib import Path

from benchmarks.measure import Measure, once

PYTHON = sys.executable
TOOL = Path(PYTHON).with_name("railml-rdf")
PEERS = Path(__file__).parent / "peers"
BASE = "https://data.example/net/"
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
        return once([TOOL, "convert", self.xml, "--base", BASE, "-o", output], is_right)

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

    def with_a_fault(self, path: Path) -> Path:
        """A copy in which one buffer stop has a wrong type, for a validator to find."""
        faulty = path.with_stem("faulty")
        with path.open("rb") as lines, faulty.open("wb") as copy:
            for line in lines:
                copy.write(line.replace(b'"fixedBufferStop"', b'"ramp"'))
                if b'"fixedBufferStop"' in line:
                    copy.writelines(lines)
        return faulty

    def validate(self) -> Measure:
        command = [TOOL, "validate", self.with_a_fault(self.xml)]
        return once(command, lambda said: "failed: 1 error, 0 warnings;" in said, status=1)

    def pyshacl(self) -> Measure:
        shapes = self.xml.with_name("shapes.ttl")
        subprocess.run([TOOL, "shapes", "--railml", "3.2", "-o", shapes], check=True)
        command = [PYTHON, "-m", "pyshacl", "-s", shapes, "-df", "nt", self.with_a_fault(self.nt)]
        return once(
            command, lambda said: "Results (1)" in said and "buffer-stop-type" in said, status=1
        )

    def load(self, *, ours: bool) -> Measure:
        def holds_all(_: str) -> bool:
            count = "SELECT (COUNT(*) AS ?n) { GRAPH <urn:graph> { ?s ?p ?o } }"
            answer = subprocess.check_output([TOOL, "query", count, "--store", self.store])
            return int(answer.split()[1]) == self.triples

        shutil.rmtree(self.store, ignore_errors=True)
        own = [TOOL, "load", self.xml, "--base", BASE, "--graph", "urn:graph", "--no-validate"]
        peer = [PYTHON, PEERS / "bulk_load.py", self.nt, self.store]
        return once([*own, "--store", self.store] if ours else peer, holds_all)

    def query(self, name: str) -> Measure:
        def is_right(said: str) -> bool:
            if name == "summary":
                return f"#BufferStop,{self.stops}\n" in said
            if name == "deprecated":
                return f"removed,pos,,{count_in(self.xml, b' pos=')[0]}," in said
            return said.count("\n") == self.rows[name] + (not gives_triples)

        gives_triples = name.endswith("-construct")
        command = [TOOL, "query", name, "--store", self.store]
        return once([*command, "-f", "nt" if gives_triples else "csv"], is_right)
