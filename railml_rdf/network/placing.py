"""Surveys inputs as they are read, and hands each the triples that the model adds to it."""

from collections.abc import Callable, Collection, Iterator
from functools import partial

from railml_rdf.lifting.documents import Document, Lifting, Run
from railml_rdf.lifting.syntax import Description, Syntax
from railml_rdf.network.derived import Derived
from railml_rdf.network.model import Network, heritable
from railml_rdf.network.objects.inheritance import heirs
from railml_rdf.network.read.survey import Survey
from railml_rdf.network.resolving import resolve
from railml_rdf.reading.sources import Source
from railml_rdf.runtime import garbage, progress

_BATCH = 500

# Gives the IRIs of all properties that an input has for each of some subjects.
PropertyNames = Callable[[Collection[str]], dict[str, set[str]]]


class Placing:
    """Builds the model of one network from its inputs, which may come in any order.

    They are numbered from 0. With `lean`, it saves memory and drops what only the ERA export reads.
    """

    def __init__(self, *, lean: bool = True) -> None:
        self.network = Network()
        self._is_lean = lean
        # The roots of each input, and its axis order.
        self._inputs: list[tuple[list[str], str]] = []
        self._properties: list[PropertyNames] = []

    def add_railml(self, lifting: Lifting, axis_order: str) -> None:
        """Lets the model watch a railML file. Call it before reading the lifter's batches."""
        lifter = lifting.lifter
        survey = self.add_input([lifter.root], axis_order, lifter.link, lambda _: lifter.version)
        lifter.observe(survey.observers(), survey.geometry)
        lifter.on_batch = partial(survey.note_properties, lifting.syntax, lifter.scattered)

    def add_input(
        self,
        roots: list[str],
        axis_order: str,
        link: Callable[[str], str],
        version_of: Callable[[str], str | None],
        properties: PropertyNames | None = None,
    ) -> Survey:
        """Returns the survey that an input's elements must be shown to.

        `Survey` explains `link` and `version_of`. Elements that are shown as trees hand down only
        what `properties` gives for them.
        """
        self._inputs.append((roots, axis_order))
        if properties:
            self._properties.append(properties)
        return Survey(self.network, len(self._inputs) - 1, link, axis_order, version_of)

    def _read_properties(self) -> None:
        """Notes what RDF's elements can hand down. It takes a pass, so only if any inherits."""
        if self._properties and any(heirs(self.network)):
            named = {node: each for node, each in self.network.located.items() if each.name}
            shared: dict[frozenset[str], frozenset[str]] = {}
            for properties in self._properties:
                for node, stated in properties(named).items():
                    names = named[node].properties | heritable(stated)
                    named[node].properties = shared.setdefault(names, names)

    def resolve(self) -> None:
        """Works out what follows from the inputs. Call it once all have been added and read."""
        progress.report("working out places")
        self._read_properties()
        resolve(self.network, lean=self._is_lean)

    def additions(
        self, syntax: Syntax, *, for_rules: bool = False
    ) -> Iterator[tuple[int, list[Description]]]:
        """Resolves the network, and yields batches with the number of the input that they go to."""
        self.resolve()
        derived = Derived(self.network, syntax, for_rules=for_rules)
        batches = [
            [(f"<{root}", derived.of_root(number, axis_order)) for root in roots]
            for number, (roots, axis_order) in enumerate(self._inputs)
        ]
        roots = [(number, root) for number, (tops, _) in enumerate(self._inputs) for root in tops]
        for number, subject, statements in derived.additions(roots):
            if statements:
                batch = batches[number]
                batch.append((f"<{subject}", statements))
                if len(batch) >= _BATCH:
                    yield number, batch
                    batches[number] = []
        yield from ((number, batch) for number, batch in enumerate(batches) if batch)


def placed_batches(
    run: Run, sources: list[Source], documents: list[Document]
) -> Iterator[tuple[Lifting, list[Description]]]:
    """Yields all triples in batches, each with its input, and fills `documents` as they end."""
    placing = Placing()
    waiting: list[Lifting] = []

    def settle() -> Iterator[tuple[Lifting, list[Description]]]:
        run.forget_ids()
        for number, batch in placing.additions(waiting[0].syntax):
            waiting[number].lifter.count(batch)
            yield waiting[number], batch
        documents.extend(lifting.finish() for lifting in waiting)
        waiting.clear()

    for lifting in run.liftings(sources):
        if documents:  # The model of an earlier network is garbage.
            garbage.catch_up()
        placing.add_railml(lifting, run.options.axis_order)
        waiting.append(lifting)
        for batch in lifting.lifter.batches():
            yield lifting, batch
        if not run.options.base:
            yield from settle()
            placing = Placing()
    if waiting:
        yield from settle()
