"""Stages a railML input: writes its triples, and if needed its trace and a copy of it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from railml_rdf.lifting.documents import Run
from railml_rdf.lifting.lifter import BAD_VALUES, REPEATED_IDS
from railml_rdf.lifting.rules import ElementRule
from railml_rdf.network.placing import Placing
from railml_rdf.reading.root import MISSPELT_ROOT
from railml_rdf.reading.sources import Input
from railml_rdf.staging.blocks import Blocks
from railml_rdf.staging.needs import Need
from railml_rdf.staging.parts import Part, Watcher, XmlCopy
from railml_rdf.writing.behind import writing_behind

_SAID_BY_FINDINGS = frozenset({REPEATED_IDS, BAD_VALUES, MISSPELT_ROOT})


def stage_railml(
    source: Input,
    run: Run,
    placing: Placing,
    stem: Path,
    root_number: int | None,
    needs: Need,
    watcher: Watcher | None,
) -> Part:
    """Lifts an input into files whose names start with `stem`, while `placing` watches."""
    trace, copy = Need.LINES in needs, stem.with_suffix(".xml")
    if trace:
        source = replace(source, chunks=_teed(source.chunks, copy))
    path, trace_path = stem.with_suffix(".nt"), stem.with_suffix(".trace")
    rows: list[str] = []
    numbers: dict[ElementRule, int] = {}
    blocks = Blocks()

    def tracer(parent: str, rule: ElementRule, line: int, term: str) -> None:
        # The last column tells elements apart where lines do not: the nth tag, for the mth time.
        if (number := numbers.get(rule)) is None:
            number = numbers[rule] = len(numbers)
        rows.append(f"{parent}\t{rule.name}\t{line}\t{term}\t{number}.{rule.count}\n")

    lifting = run.lifting(source, tracer if trace else None, root_number)
    placing.add_railml(lifting, run.options.axis_order)
    with (
        path.open("wb") as file,
        writing_behind(file) as triples,
        trace_path.open("wb") as traced,
    ):
        for batch in lifting.lifter.batches():
            triples.write(blocks.add(batch))
            traced.write("".join(rows).encode())
            rows.clear()
            if watcher:  # It keeps the second core busy.
                triples.flush()
                watcher.has_grown(path, file.tell(), lifting.lifter.version)
    document = lifting.finish(_SAID_BY_FINDINGS if Need.VERDICT in needs else frozenset())
    root = lifting.lifter.recognised
    assert root
    original = XmlCopy(source.name, source.stem, copy, source.is_utf8, root.fragment)
    return Part(
        file=source.name,
        graph=lifting.graph,
        path=path,
        source=source.name,
        triples=document.triples,
        versions={document.version},
        elements=+Counter(lifting.lifter.element_counts()),
        roots=[lifting.lifter.root],
        axis_order=run.options.axis_order,
        document=document,
        trace=trace_path if trace else None,
        blocks=blocks,
        stated_bytes=path.stat().st_size,
        scattered=frozenset(lifting.lifter.scattered),
        recognised=root,
        original=original if trace else None,
        comments=lifting.lifter.comments,
    )


def _teed(chunks: Iterator[bytes], path: Path) -> Iterator[bytes]:
    """Yields the chunks, and writes each to a file too."""
    with path.open("wb") as copy:
        for chunk in chunks:
            copy.write(chunk)
            yield chunk
