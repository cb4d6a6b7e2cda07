"""Gives each input file the start of its IRIs, its named graph and a lifter to read it."""

from collections.abc import Iterator
from dataclasses import dataclass

from railml_rdf.errors import InputError
from railml_rdf.lifting import iris
from railml_rdf.lifting.ids import IdSpace
from railml_rdf.lifting.lifter import Lifter, Tracer
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.lifting.syntax import Syntax
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.reading.sources import Input, Source, open_inputs
from railml_rdf.runtime.notices import counted, log, quoted


@dataclass(frozen=True)
class Document:
    """What was read from one input."""

    file: str
    version: str
    base: str
    graph: str
    elements: int
    core_elements: int
    triples: int
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        return (
            f"{self.file}: railML {self.version}, {counted(self.elements, 'element')}, "
            f"{counted(self.core_elements, 'core element')}, {counted(self.triples, 'triple')}"
        )


@dataclass(frozen=True)
class Lifting:
    """One input, ready to be lifted."""

    file: str
    base: str
    graph: str
    syntax: Syntax
    lifter: Lifter

    def finish(self, unlogged: frozenset[str] = frozenset()) -> Document:
        """Sums up and logs the warnings, once the lifter's batches are all read."""
        lifter = self.lifter
        for line in lifter.notices.lines(without=unlogged):
            log.warning("%s", line)
        counts = lifter.element_counts()
        core = sum(counts.get(name, 0) for name in vocabulary().core_classes)
        return Document(
            file=self.file,
            version=lifter.version,
            base=self.base,
            graph=self.graph,
            elements=sum(counts.values()),
            core_elements=core,
            triples=lifter.triples,
            warnings=tuple(lifter.notices.lines()),
        )


class Run:
    """The inputs of one command. With a base they share their ids; without, each has its own.

    `apart` says that their triples never meet, so that files of one name may get the same IRIs.
    `exact` is explained by `OutlineRecorder`.
    """

    def __init__(
        self,
        options: LiftOptions,
        syntax: type[Syntax] = Syntax,
        *,
        apart: bool = False,
        exact: bool = False,
    ) -> None:
        self._apart, self._is_exact = apart, exact
        self.options = options
        self._new_syntax = syntax
        self._ids: IdSpace | None = None
        self._files_by_stem: dict[str, list[str]] = {}

    def liftings(self, sources: list[Source]) -> Iterator[Lifting]:
        for source in sources:
            for document in open_inputs(source):
                yield self.lifting(document)

    def lifting(
        self,
        source: Input,
        tracer: Tracer | None = None,
        root_number: int | None = None,
        new_lifter: type[Lifter] = Lifter,
    ) -> Lifting:
        """Makes an input's lifter. By default, its turn in its network numbers its root."""
        graph = self.graph_of(source.name, source.stem)
        if self._ids is None or not self.options.base:
            self._ids = IdSpace(self.options.base or iris.default_base(source.stem))
        ids = self._ids
        syntax = self._new_syntax()
        lifter = new_lifter(source, ids, syntax, self.options, tracer, root_number, self._is_exact)
        return Lifting(source.name, ids.base, graph, syntax, lifter)

    def forget_ids(self) -> None:
        """Makes room for the model of the track, after the last input that shares the ids."""
        if self._ids:
            self._ids.clear()

    def graph_of(self, file: str, stem: str) -> str:
        """Claims an input's named graph. It depends on the file's name, not on its place."""
        namesakes = self._files_by_stem.setdefault(stem, [])
        namesakes.append(file)
        if self.options.base:
            repeat = f"~{len(namesakes)}" if len(namesakes) > 1 else ""
            own = f"{self.options.base}graph/{iris.segment(stem)}{repeat}"
        elif len(namesakes) > 1 and not (self._apart and namesakes.count(file) == 1):
            raise InputError(
                file,
                None,
                f"it would get the same IRIs as {namesakes[0]}, since both are named "
                f"{quoted(stem)}; rename one, or give --base if they share their ids",
            )
        else:
            own = iris.default_base(stem)
        return self.options.graph or own
