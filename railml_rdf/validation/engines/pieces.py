"""Runs a set of shapes on staged parts, and spares a large graph from being in memory as a whole.

A *piece* is a stretch of a staged file that ends between two elements. An element is *scattered* if
it has so many children that its triples do not stand together. On a large graph, using two cores:

- A *local* rule, which reads one element alone, runs on the pieces while the files are written. It
  runs once more on the scattered elements.
- The rule on unresolved references runs on the links to what has no class.
- The other shipped rules run by their *topic*, or file in shapes/, on the properties and classes
  that they name. A second process collects those, while this one works out the places.
- A rule that depends on a query of the user's runs separately, with the graph in Oxigraph.
- Every other rule runs on the whole graph, and so does a shipped one that the user has changed.
  The derived triples are left out of it if only the shapes from schemas need it.
"""

from array import array
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from itertools import count, pairwise
from pathlib import Path
from typing import NamedTuple

from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.runtime import garbage, progress, scratch
from railml_rdf.runtime.jobs import Jobs
from railml_rdf.runtime.processes import Processes
from railml_rdf.staging import Part, text
from railml_rdf.validation.engines.collecting import ANY_CLASS, EVERYWHERE, Sorting
from railml_rdf.validation.engines.judging import Judging
from railml_rdf.validation.engines.results import Result
from railml_rdf.validation.engines.running import Outcome, is_fast, run_engine, run_queried
from railml_rdf.validation.findings.rejections import Schema
from railml_rdf.validation.rules import scope
from railml_rdf.validation.rules.rulebook import Rulebook
from railml_rdf.validation.rules.shapes import Shapes
from railml_rdf.validation.rules.shipped import Trait, rules_with, shapes_by_topic

# About 50,000 triples. A graph of up to two pieces is validated whole.
PIECE_BYTES = 2**23


class _EngineCall(NamedTuple):
    """Pairs the shapes for one call of the engine with the rules whose results count.

    A shape that is kept as a condition may give results too. They belong to another run.
    """

    shapes: Shapes
    rules: frozenset[str]


class Schedule:
    """Says which rules run on which triples of a large graph."""

    def __init__(self, shapes: Shapes, switched_off: frozenset[str]) -> None:
        switched_off |= shapes.queried_rules
        ours, wanted = shapes.shipped, shapes.sources - switched_off
        local = scope.local_rules(shapes) & wanted
        as_shipped = frozenset(filter(shapes.is_as_shipped, wanted - local))
        unresolved = as_shipped & rules_with(Trait.UNRESOLVED)
        wider = as_shipped - unresolved
        self.local = _EngineCall(shapes.only(local), local)
        self.unresolved = _EngineCall(ours.only(unresolved), unresolved)
        by_topic = (wider & topic for topic in shapes_by_topic())
        self.topics = [_EngineCall(ours.only(rules), rules) for rules in by_topic if rules]
        self.terms = [scope.terms_read(topic.shapes) for topic in self.topics]
        self.leading = scope.terms_beside(ours, wider, EVERYWHERE)
        self.classed = scope.terms_beside(ours, wider, ANY_CLASS)
        self.closed = {
            link for topic in self.topics for link in scope.links_to_closed(topic.shapes)
        }
        # What the whole graph need not be asked for, unless that is everything.
        self.elsewhere = switched_off | local | as_shipped
        self.needs_whole = not wanted <= self.elsewhere


class Pieces:
    """Runs the rules on staged parts. It watches the staging, so that it can start early."""

    def __init__(self, engine: str, rules: Rulebook, schema: Schema | None, folder: Path) -> None:
        self._engine, self._rules = engine, rules
        self.judging = Judging(schema)
        self._paths = (folder / str(number) for number in count())
        self._jobs, self._processes = Jobs(), Processes()
        self._schedule = cache(
            lambda version: Schedule(rules.shapes(version), rules.switched_off(version))
        )
        # Where each file's pieces end, how many of them a schedule has taken, and what it found.
        self._cuts: dict[Path, array[int]] = defaultdict(lambda: array("q", [0]))
        self._taken: dict[tuple[Schedule, Path], int] = {}
        self._found: dict[tuple[Schedule, Path], list[Result]] = defaultdict(list)
        self._sortings: dict[tuple[Schedule, Part | None], Sorting] = {}

    def has_grown(self, path: Path, size: int, version: str) -> None:
        cuts = self._cuts[path]
        if size - cuts[-1] >= PIECE_BYTES:
            cuts.append(size)
            if size > 2 * PIECE_BYTES and is_fast(self._engine):
                self._start_pieces(self._schedule(vocabulary().checked_as(version)), path)

    def are_stated(self, parts: list[Part]) -> None:
        for part in parts:
            if (cuts := self._cuts[part.path])[-1] < part.stated_bytes:
                cuts.append(part.stated_bytes)
            if part.stated_bytes > 2 * PIECE_BYTES:
                self.judging.start(part)
        for version in {v for part in parts for v in part.versions} if self._pays(parts) else ():
            self._start(self._schedule(vocabulary().checked_as(version)), parts)

    def run(self, version: str, parts: list[Part]) -> list[Result]:
        """Runs the rules on parts that share their ids, but none that needs a user's query."""
        shapes = self._rules.shapes(version)
        if not self._pays(parts):
            without = self._rules.switched_off(version) | shapes.queried_rules
            return self._run_whole(shapes, without, parts)
        return self._run_in_pieces(shapes, self._schedule(version), parts)

    def run_queried(self, version: str, parts: list[Part]) -> Outcome:
        shapes = self._rules.shapes(version)
        if not (rules := shapes.queried_rules - self._rules.switched_off(version)):
            return Outcome([], {}, [])
        with self._joined(parts) as data:
            return run_queried(self._engine, shapes, rules, data)

    def _pays(self, parts: list[Part]) -> bool:
        """Says whether to validate these parts in pieces.

        RDF input never is, since only the lifter is known to write an element's triples together.
        """
        is_large = sum(part.stated_bytes for part in parts) > 2 * PIECE_BYTES
        return is_large and all(part.document for part in parts) and is_fast(self._engine)

    def _run_whole(
        self, shapes: Shapes, without: frozenset[str], parts: list[Part], *, derived: bool = True
    ) -> list[Result]:
        with self._joined(parts, derived=derived) as data:
            results = run_engine(self._engine, shapes.without(without), data)
        return [result for result in results if result.shape not in without]

    @contextmanager
    def _joined(self, parts: list[Part], *, derived: bool = True) -> Iterator[Path]:
        """Gives the triples as one file. Only railML's can be had without the derived ones."""
        if derived and not parts[1:]:
            yield parts[0].path
            return
        with scratch.removing(next(self._paths).with_suffix(".nt")) as joined:
            with joined.open("wb") as out:
                for part in parts:
                    end = None if derived else part.stated_bytes
                    out.writelines(text.chunks(part.path, end=end))
            yield joined

    def _run_in_pieces(self, shapes: Shapes, schedule: Schedule, parts: list[Part]) -> list[Result]:
        sorting = self._start(schedule, parts)
        self._jobs.finish("sorting triples")
        sorting.add_derived()
        found: list[Result] = []
        runs = [
            *zip(schedule.topics, sorting.files, strict=True),
            (schedule.local, sorting.scattered),
            (schedule.unresolved, sorting.unresolved),
        ]
        # The heaviest take the most memory, so the other core starts with the smallest meanwhile.
        runs.sort(key=lambda pair: pair[1].stat().st_size)
        heaviest = [pair for pair in runs if pair[0].rules & rules_with(Trait.JOINS_ALL_LINKS)]
        release = partial(garbage.release, sum(part.triples for part in parts))
        progress.report("validating")
        for run, path in (pair for pair in runs if pair not in heaviest):
            self._jobs.add(partial(self._run_once, run, path, found))
            if schedule.needs_whole:  # The whole graph needs the room.
                self._jobs.add(release)
        for run, path in heaviest:
            self._run_once(run, path, found)
        release()
        if schedule.needs_whole:
            # Unless the user gave shapes, these are the schemas', which judge only what is stated.
            derived = self._rules.has_own
            found += self._run_whole(shapes, schedule.elsewhere, parts, derived=derived)
        self._jobs.finish("validating")
        release()
        scattered = {subject for part in parts for subject in part.scattered}
        del self._sortings[schedule, parts[0].group]
        in_pieces = (result for part in parts for result in self._found[schedule, part.path])
        return found + [result for result in in_pieces if _element(result) not in scattered]

    def close(self) -> None:
        self.judging.close()
        self._processes.close()
        self._jobs.close()

    def _start(self, schedule: Schedule, parts: list[Part]) -> Sorting:
        """Starts the work that needs only what the files state, unless it has been started."""
        if (schedule, parts[0].group) not in self._sortings:
            sorting = Sorting(parts, schedule.terms, next(self._paths))
            self._sortings[schedule, parts[0].group] = sorting
            failed = f"{parts[0].file}: the process that sorted its triples failed"
            collect = partial(
                sorting.add_stated, schedule.leading, schedule.closed, schedule.classed
            )
            self._jobs.add(partial(self._processes.call, collect, failed), is_urgent=True)
            for part in parts:
                self._start_pieces(schedule, part.path)
        return self._sortings[schedule, parts[0].group]

    def _start_pieces(self, schedule: Schedule, path: Path) -> None:
        cuts, found = self._cuts[path], self._found[schedule, path]
        for span in pairwise(cuts[self._taken.get((schedule, path), 0) :]):
            piece = next(self._paths).with_suffix(".nt")
            self._jobs.add(partial(self._run_piece, schedule.local, path, span, piece, found))
        self._taken[schedule, path] = len(cuts) - 1

    def _run_piece(
        self, run: _EngineCall, whole: Path, span: tuple[int, int], piece: Path, found: list[Result]
    ) -> None:
        with whole.open("rb") as triples:
            triples.seek(span[0])
            piece.write_bytes(triples.read(span[1] - span[0]))
        self._run_once(run, piece, found)

    def _run_once(self, run: _EngineCall, path: Path, found: list[Result]) -> None:
        with scratch.removing(path):
            results = run_engine(self._engine, run.shapes, path) if run.rules else ()
        found += [result for result in results if result.shape in run.rules]


def _element(result: Result) -> str | None:
    element = result.value if result.component == "SPARQL" else result.focus
    return None if element is None else element.value
