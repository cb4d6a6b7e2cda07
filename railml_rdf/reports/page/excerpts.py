"""Takes the lines of XML that the page shows beside each finding."""

import io
import re
from collections import defaultdict
from collections.abc import Iterator

from railml_rdf.reading.decoding import decode
from railml_rdf.reading.sources import Input
from railml_rdf.runtime.notices import Notices
from railml_rdf.validation.findings.finding import Finding

_BEFORE, _AFTER = 1, 2
_WIDTH = 240
_ID = re.compile(r"""\bid\s*=\s*["']\s*([^"']{1,1024}?)\s*["']""")

Excerpt = list[tuple[int, str]]


def excerpts(source: Input, findings: list[Finding]) -> dict[Finding, Excerpt]:
    wanted = defaultdict(list)
    for finding in findings:
        if finding.line:
            for number in range(finding.line - _BEFORE, finding.line + _AFTER + 1):
                wanted[number].append(finding)
    found: dict[Finding, Excerpt] = defaultdict(list)
    for number, line in enumerate(_lines(source), 1):
        if number in wanted:
            # A file may be one long line, of which the part with the element's id is shown.
            ids = {m[1]: m.start() for m in _ID.finditer(line)} if len(line) > _WIDTH else {}
            for finding in dict.fromkeys(wanted[number]):
                start = max(line.rfind("<", 0, ids[finding.id]), 0) if finding.id in ids else 0
                cut = line[start : start + _WIDTH].rstrip()
                shown = "…" * (start > 0) + cut + "…" * (start + _WIDTH < len(line))
                found[finding].append((number, shown))
    return found


def _lines(source: Input) -> Iterator[str]:
    line_ends = io.IncrementalNewlineDecoder(None, translate=True)
    pieces: list[str] = []
    for chunk in decode(source, Notices(source.name)):
        *ended, rest = line_ends.decode(chunk).split("\n")
        for piece in ended:
            yield "".join([*pieces, piece])
            pieces.clear()
        pieces.append(rest)
    yield "".join(pieces)
