"""Reads the files of one revision as element trees."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import count

from railml_rdf.changes.keys import KeySpace
from railml_rdf.elements.element import Element
from railml_rdf.elements.from_xml import TreeLifter
from railml_rdf.errors import InputError
from railml_rdf.lifting.documents import Lifting, Run
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.reading.rdf import sniff
from railml_rdf.reading.sources import InputCopy, Source, copied, name_of, open_inputs
from railml_rdf.runtime import scratch
from railml_rdf.staging import Need, Part, sharing_ids, staged
from railml_rdf.staging.trees import StagedTrees


@dataclass(frozen=True)
class Inputs:
    """Holds the files of one revision. A *group* is a network: files that share their ids.

    `parts` has the staged groups, and is empty if there was no need to stage them.
    """

    name: str
    options: LiftOptions
    copies: list[InputCopy]
    parts: list[list[Part]]

    @property
    def is_xml(self) -> bool:
        return all(part.document for group in self.parts for part in group)


@contextmanager
def opened(
    sources: Sequence[Source | InputCopy], options: LiftOptions, *, with_model: bool
) -> Iterator[Inputs]:
    """Copies the files, and stages them only if one is RDF or the model of the track is wanted."""
    with scratch.folder() as folder:
        paths = (folder / str(number) for number in count())
        copies = [copied(each, next(paths)) for source in sources for each in open_inputs(source)]
        inputs = Inputs(", ".join(map(name_of, sources)), options, copies, [])
        if not with_model and not any(sniff(copy.opened())[1] for copy in copies):
            yield inputs
            return
        needs = Need.LINES | Need.NAMESAKES
        with staged(copies, options, needs | Need.MODEL if with_model else needs) as parts:
            if not any(part.bases for part in parts):
                cause = "has no railML document in it; give railML, or RDF that convert wrote"
                raise InputError(inputs.name, None, f"this RDF {cause}")
            yield replace(inputs, parts=sharing_ids(parts))


class Reading:
    """Reads the inputs once. `trees` is complete once `top_level` has been read to its end."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.keys = KeySpace()
        # Each outermost element, with its file and the number of its group.
        self.trees: list[tuple[Element, str, int]] = []
        self._run = Run(inputs.options, apart=True)
        self._liftings: list[Lifting] = []

    def top_level(self) -> Iterator[tuple[Element, str, str]]:
        """Yields each top-level element once it is whole, with its key and that of its parent."""
        inputs = self.inputs
        xml = [inputs.copies] if inputs.options.base else [[copy] for copy in inputs.copies]
        for number in range(len(inputs.parts or xml)):
            if not inputs.parts:
                found = self._lift(xml[number], number)
            elif all(part.original for part in inputs.parts[number]):
                found = self._lift([p.original for p in inputs.parts[number] if p.original], number)
            else:
                found = self._read_triples(inputs.parts[number], number)
            for element, parent in found:
                yield element, self.keys.of(element.iri, number), self.keys.of(parent, number)

    def log_warnings(self) -> None:
        """Logs the warnings about the XML, unless staging has done so."""
        for lifting in () if self.inputs.parts else self._liftings:
            lifting.finish()

    def _lift(self, copies: list[InputCopy], group: int) -> Iterator[tuple[Element, str]]:
        for copy in copies:
            lifting = self._run.lifting(copy.opened(f"indexing {copy.name}"), new_lifter=TreeLifter)
            assert isinstance(lifting.lifter, TreeLifter)
            self.keys.add_base(lifting.base, group)
            yield from lifting.lifter.top_level()
            self.trees.append((lifting.lifter.tree, copy.name, group))
            self._liftings.append(lifting)
        self._run.forget_ids()

    def _read_triples(self, parts: list[Part], group: int) -> Iterator[tuple[Element, str]]:
        for base in sorted({base for part in parts for base in part.bases}):
            self.keys.add_base(base, group)
        trees = StagedTrees(parts)
        yield from trees.top_level()
        self.trees += [(tree, file, group) for tree, file in trees.outermost()]
