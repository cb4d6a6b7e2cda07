"""Runs the shipped rules on a large graph in pieces, on two cores, with the same results.

- A rule that reads one element alone runs on pieces of the staged files, while those are written.
- `unresolved-reference` runs on the links to what has no class.
- The others run by their topic in shapes/, on the properties and classes that they name. Those are
  sorted out by a second process, while this one works out the places.
"""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import cache, partial
from itertools import count, pairwise
from pathlib import Path

from railml_rdf.rdf.namespaces import SHAPE
from railml_rdf.runtime import garbage, scratch
from railml_rdf.runtime.jobs import Jobs
from railml_rdf.runtime.processes import Processes
from railml_rdf.staging import Part
from railml_rdf.validation.engines.collecting import EVERYWHERE, Sorting
from railml_rdf.validation.engines.results import Result
from railml_rdf.validation.rules.scope import local_rules, terms_beside, terms_read
from railml_rdf.validation.rules.shapes import Shapes
from railml_rdf.validation.rules.shipped import shapes_by_topic

# About 50,000 triples. A graph of up to two pieces is validated whole.
PIECE_BYTES = 2**23

Engine = Callable[[Shapes, Path], list[Result]]

_UNRESOLVED = frozenset([SHAPE + "unresolved-reference"])


def pays(parts: list[Part]) -> bool:
    """Only the lifter is known to write each element's triples together."""
    is_lifted = all(part.document for part in parts)
    return is_lifted and sum(part.stated_bytes for part in parts) > 2 * PIECE_BYTES


class Plan:
    """Which of the chosen rules run on what."""

    def __init__(self, shapes: Shapes, rules: frozenset[str]) -> None:
        local = local_rules(shapes) & rules
        wider = rules - local - _UNRESOLVED
        self.local = shapes.only(local)
        self.unresolved = shapes.only(rules & _UNRESOLVED)
        self.topics = [shapes.only(wider & own) for own in shapes_by_topic() if wider & own]
        self.terms = list(map(terms_read, self.topics))
        self.leading = terms_beside(shapes, wider, EVERYWHERE)


class Pieces:
    """Watches the staging, and starts early on the rules that it `expects` for a version."""

    def __init__(
        self, engine: Engine, expects: Callable[[str], tuple[Shapes, frozenset[str]]], folder: Path
    ) -> None:
        self._engine, self._expects = engine, cache(expects)
        self._paths = (folder / str(number) for number in count())
        self._jobs, self._processes = Jobs(), Processes()
        self._plan = cache(Plan)
        # Where each file's pieces end, how many of those a plan has taken, and its results there.
        self._cuts: dict[Path, array[int]] = defaultdict(lambda: array("q", [0]))
        self._taken: dict[tuple[Plan, Path], int] = {}
        self._found: dict[tuple[Plan, Path], list[Result]] = defaultdict(list)
        self._sortings: dict[tuple[Plan, Part], Sorting] = {}

    def has_grown(self, path: Path, size: int, version: str) -> None:
        cuts = self._cuts[path]
        if size - cuts[-1] >= PIECE_BYTES:
            cuts.append(size)
            if size > 2 * PIECE_BYTES:
                self._start_pieces(self._plan(*self._expects(version)), path)

    def are_stated(self, parts: list[Part]) -> None:
        for part in parts:
            if (cuts := self._cuts[part.path])[-1] < part.stated_bytes:
                cuts.append(part.stated_bytes)
        for version in {version for part in parts for version in part.versions}:
            if pays(parts):
                self._start(self._plan(*self._expects(version)), parts)

    def run(self, shapes: Shapes, rules: frozenset[str], parts: list[Part]) -> list[Result]:
        plan = self._plan(shapes, rules)
        sorting = self._start(plan, parts)
        self._jobs.finish("sorting triples")
        sorting.add_derived()
        found: list[Result] = []
        runs = [
            *zip(plan.topics, sorting.files, strict=True),
            (plan.local, sorting.scattered),
            (plan.unresolved, sorting.unresolved),
        ]
        # The largest go first, so that both cores finish together, but not two side by side.
        runs.sort(key=lambda run: -run[1].stat().st_size)
        runs.insert(2, runs.pop(1))
        for own, path in runs:
            self._jobs.add(partial(self._run_once, own, path, found))
        self._jobs.finish("validating")
        garbage.release()
        scattered = {subject for part in parts for subject in part.scattered}
        del self._sortings[plan, parts[0]]
        in_pieces = (result for part in parts for result in self._found[plan, part.path])
        return found + [result for result in in_pieces if _element(result) not in scattered]

    def close(self) -> None:
        self._processes.close()
        self._jobs.close()

    def _start(self, plan: Plan, parts: list[Part]) -> Sorting:
        """All that needs only what the files state, unless it has been started."""
        if (plan, parts[0]) not in self._sortings:
            sorting = Sorting(parts, plan.terms, next(self._paths))
            self._sortings[plan, parts[0]] = sorting
            failed = f"{parts[0].file}: the process that sorted its triples failed"
            self._jobs.add(
                partial(self._processes.call, partial(sorting.add_stated, plan.leading), failed)
            )
            for part in parts:
                self._start_pieces(plan, part.path)
        return self._sortings[plan, parts[0]]

    def _start_pieces(self, plan: Plan, path: Path) -> None:
        cuts, found = self._cuts[path], self._found[plan, path]
        for span in pairwise(cuts[self._taken.get((plan, path), 0) :]):
            piece = next(self._paths).with_suffix(".nt")
            self._jobs.add(partial(self._run_piece, plan.local, path, span, piece, found))
        self._taken[plan, path] = len(cuts) - 1

    def _run_piece(
        self, shapes: Shapes, whole: Path, span: tuple[int, int], piece: Path, found: list[Result]
    ) -> None:
        with whole.open("rb") as triples:
            triples.seek(span[0])
            piece.write_bytes(triples.read(span[1] - span[0]))
        self._run_once(shapes, piece, found)

    def _run_once(self, shapes: Shapes, path: Path, found: list[Result]) -> None:
        with scratch.removing(path):
            found += self._engine(shapes, path)


@contextmanager
def working(
    engine: Engine, expects: Callable[[str], tuple[Shapes, frozenset[str]]]
) -> Iterator[Pieces]:
    with scratch.folder() as folder, closing(Pieces(engine, expects, folder)) as pieces:
        yield pieces


def _element(result: Result) -> str | None:
    element = result.value if result.component == "SPARQL" else result.focus
    return None if element is None else element.value
