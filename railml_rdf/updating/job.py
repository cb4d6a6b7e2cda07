"""Edits the documents of one input, and writes them as railML or as RDF to temporary files."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from pyoxigraph import BlankNode, NamedNode, Quad, Store

from railml_rdf.elements.element import TEXT
from railml_rdf.elements.from_xml import TreeLifter
from railml_rdf.errors import InputError
from railml_rdf.lifting.documents import Run
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.rdf.formats import UPDATE_EXTENSIONS
from railml_rdf.rdf.namespaces import DATA_PREFIXES
from railml_rdf.rdf.triples import as_node, parse_term, plain
from railml_rdf.rdf.vocabulary import vocabulary
from railml_rdf.reading.sources import InputCopy, Paths, SourceKind
from railml_rdf.restoring.documents import Restoration
from railml_rdf.restoring.files import RailMLFiles, grammar_for
from railml_rdf.restoring.ledger import ID
from railml_rdf.runtime.garbage import release
from railml_rdf.runtime.notices import quiet
from railml_rdf.staging import Need, Part, staged
from railml_rdf.staging.graph import StagedGraph
from railml_rdf.updating import derived
from railml_rdf.updating.delta import Delta
from railml_rdf.writing.rdf import write_rdf

# Edits a store. It is also given the base of the elements' IRIs.
Edit = Callable[[Store, str], None]


class Context(NamedTuple):
    """Holds the graphs of a store that share their ids with the edited ones, but are not edited."""

    copies: list[InputCopy]
    graphs: set[str]


NO_CONTEXT = Context([], set())


class UpdateJob:
    """Makes an edit, and adds the edited documents to `files`. `result` has them in `format`.

    RDF is made from that railML too, so that both say the same, and all that is derived is fresh.
    """

    def __init__(
        self, files: RailMLFiles, options: LiftOptions, format: str, context: Context
    ) -> None:
        self.context = context
        self._files, self._format, self._as_rdf = files, format, format != "railml"
        # How the input is read, and afterwards how the result is.
        self.options = options

    def run(self, edit: Edit, inputs: list[InputCopy], xsd: Paths) -> None:
        self._edit(edit, inputs, xsd)
        release(self.triples)
        self.result = [self._written_as_rdf(inputs[0])] if self._as_rdf else self._files.copies

    def rename(self, store: Store, _: str) -> None:
        """Repeats what the edit did to the ids of the elements that stay, and nothing else."""
        nodes = {}
        for node, link, own in self._lost_ids:  # A blank node has a new label at each reading.
            holders = (quad.subject for quad in store.quads_for_pattern(None, link, own))
            blanks = (each for each in holders if isinstance(each, BlankNode))
            nodes[node] = next(blanks, node) if isinstance(node, BlankNode) else node
        for node, link, own in self.given_ids:
            store.add(Quad(nodes.get(node, node), link, own))
        for node, link, own in self._lost_ids:
            store.remove(Quad(nodes[node], link, own))

    def _edit(self, edit: Edit, inputs: list[InputCopy], xsd: Paths) -> None:
        every = [*inputs, *self.context.copies]
        with staged(every, self.options, Need.RECOMPUTED | Need.EXACT) as network:
            parts = [part for part in network if part.graph not in self.context.graphs]
            grammar, first = grammar_for(xsd, parts), parts[0]
            base, *others = sorted({base for part in parts for base in part.bases}) or [""]
            if others and inputs[0].kind == SourceKind.STORE:
                cause = "its graphs do not share their ids; choose one with --graph"
                raise InputError(first.source, None, cause)
            if others:
                cause = "its documents do not share their ids; give --base, or update each alone"
                raise InputError(first.file, None, cause)
            self.comments = sum(part.comments for part in parts)
            self.triples = sum(part.triples for part in network)
            delta = Delta(parts, lambda store: edit(store, base or first.graph))
            release(self.triples)
            delta.apply(parts)
            restored = Restoration(parts, grammar, derived.relabelled(delta))
            self._others = _in_graphs(restored.ledger.others if self._as_rdf else [], parts)
        documents = restored.documents
        self._is_guessed = not grammar and not all(each.kinds.outline for each in documents)
        if not self._as_rdf:
            restored.need_order()
        for document in documents:
            self._files.add(document)
        restored.log_warnings()
        versions = {document.kinds.version for document in documents}
        self.options = replace(
            self.options,
            base=base or None,
            railml=versions.pop() if len(versions) == 1 else None,
            axis_order=self.options.axis_order if first.document else first.axis_order,
        )
        self.added = restored.added
        self.left_out = restored.ledger.left_out if self._as_rdf else restored.left_out
        elements, edits = restored.ledger.elements, delta.added | delta.removed
        self.has_stated_edits = not all(derived.is_derived(each, elements) for each in edits)
        self.derived_edits = derived.derived_edits(delta, elements)
        self.only_renames = all(each.predicate.value == ID for each in edits)
        self._lost_ids, self.given_ids = (
            [t for t in triples if t.predicate.value == ID and plain(t.subject) in elements]
            for triples in (delta.removed, (t for t in delta.added if t.subject not in delta.new))
        )
        nodes = (plain(each.subject) for each in self._lost_ids)
        # The new id of each element that has been given one, by its old IRI.
        self.renamed = {node: own for node in nodes if (own := elements[node].id)}
        self._graphs = [document.part.graph for document in documents]
        trees = (document.root.walk() for document in documents if self._others)
        self._old_iris = [each.iri for tree in trees for each in tree if each.name != TEXT]

    def _written_as_rdf(self, old: InputCopy) -> InputCopy:
        format, path, quads = self._format, self._files.folder / "result", self._quads()
        statements = quads if format in ("nq", "trig") else (quad.triple for quad in quads)
        with path.open("wb") as file, quiet():
            write_rdf(statements, file.write, format, DATA_PREFIXES, [self.options.base or ""])
        if old.kind == SourceKind.STORE and format == "nq":
            return replace(old, path=path)
        # Its name tells its format.
        ending = next(ending for ending, own in UPDATE_EXTENSIONS.items() if own == format)
        return InputCopy(old.stem + ending, old.stem, path, is_utf8=False)

    def _quads(self) -> Iterator[Quad]:
        # An outline that was guessed must not pass for the file's own.
        unwanted = set(map(NamedNode, vocabulary().outline_properties if self._is_guessed else ()))
        with staged(self._files.copies, self.options, Need.DERIVED) as parts:
            for part, graph in zip(parts, self._graphs, strict=True):
                yield from (quad for quad in part.quads(graph) if quad.predicate not in unwanted)
        moved = self._new_iris()
        for node, predicate, term, name in sorted(self._others):
            value = parse_term(term)
            value = value if term[0] == '"' else moved.get(plain(value), value)
            subject = moved.get(node) or as_node(node)
            yield Quad(subject, NamedNode(predicate), value, NamedNode(name))  # type: ignore[arg-type]

    def _new_iris(self) -> dict[str, NamedNode]:
        """Returns the IRI that each element has now. An edit may have renumbered or renamed it."""
        run, new = Run(self.options), list[str]()
        for copy in self._files.copies if self._others else ():
            lifter = run.lifting(copy.opened(), None, copy.root_number, TreeLifter).lifter
            assert isinstance(lifter, TreeLifter)
            deque(lifter.top_level(), maxlen=0)
            new += (element.iri for element in lifter.tree.walk())
        pairs = zip(self._old_iris, new, strict=True)
        return {old: NamedNode(now) for old, now in pairs if old and now and old != now}


def _in_graphs(triples: list[tuple[str, str, str]], parts: list[Part]) -> list[tuple[str, ...]]:
    """Gives each triple the name of the graph that has it."""
    further = [(part.graph, StagedGraph([part])) for part in parts if part.graph != parts[0].graph]

    def graph_of(node: str, predicate: str, term: str) -> str:
        found = (name for name, own in further if term in own.statements(node).get(predicate, ()))
        return next(found, parts[0].graph)

    return [(*triple, graph_of(*triple)) for triple in triples]
