"""Looks up elements in the staged files."""

from collections import defaultdict
from collections.abc import Collection, Container, Iterator, Mapping
from functools import cached_property, lru_cache
from itertools import islice
from urllib.parse import unquote

from pyoxigraph import BlankNode, Literal, NamedNode

from railml_rdf.elements.element import LABEL, VERSION, Element, Name, class_of, name_of
from railml_rdf.elements.from_triples import TripleReader, child_name_by_class
from railml_rdf.network.objects.inheritance import holder_of
from railml_rdf.network.read.survey import number
from railml_rdf.rdf.namespaces import LIFT, RAIL, RDF, class_name, local_name
from railml_rdf.rdf.triples import Term, as_node, parse_term, text_of
from railml_rdf.rdf.vocabulary import own_class
from railml_rdf.reading.sources import SourceKind
from railml_rdf.runtime.notices import printable, quoted
from railml_rdf.staging import text
from railml_rdf.staging.blocks import Blocks, Subjects
from railml_rdf.staging.parts import Part

# A string stands for an IRI, or for the label of a blank node.
Node = Term | str

# How many of the nodes that were read last stay in memory.
_HELD_NODES = 2**13
_JOINED_NODES = 2**14


class StagedGraph:
    """Reads the triples of some parts. Nothing here assumes that they are valid.

    A node is read from disk when it is asked for. Each index is built when it is first needed.
    """

    def __init__(self, parts: list[Part]) -> None:
        self.parts = parts
        # The values of a node as N-Triples spells them, by their property.
        self.statements = lru_cache(_HELD_NODES)(lambda node: text.statements(self.triples(node)))
        self.values = lru_cache(_HELD_NODES)(self._read_values)
        self._labelled = lru_cache(_HELD_NODES)(lambda node: self.element(node, (LABEL,), 0))
        self._part_number = lru_cache(2**17)(self._read_part_number)
        self._instances: dict[str, list[str]] = {}
        self._lines: dict[Term, int] = {}
        self._children: dict[tuple[Term, str], dict[Term, list[int]]] = {}
        self._parents: dict[str, str | None] = {}

    # Elements, and what they are called.

    def element(
        self,
        node: str,
        only: Container[Name] | None = None,
        depth: int = 1,
        most: int | None = None,
    ) -> Element:
        """Returns an element with `depth` levels of children. `TripleReader` explains the limits.

        References are IRIs. One that is named as its target is, such as `<track ref="t"/>`, looks
        like the link to a child, and is read as one.
        """
        return TripleReader(self.statements, self._child_name, only, most).read(node, depth)

    def xml_name(self, node: Node) -> str | None:
        """Returns a name such as `bufferStop`, or None if the node is no element."""
        return self._outline(node).xml_name or None

    def id(self, node: Node) -> str | None:
        return self._outline(node).id

    def label(self, node: Node) -> str | None:
        return self._outline(node).label

    def title(self, node: str) -> str:
        return self.label(node) or self.id(node) or ""

    def described(self, node: Term) -> str:
        """Returns words for a message: `bufferStop "b7"`, or `name in bufferStop "b7"`."""
        if isinstance(node, Literal):
            return quoted(node.value)
        name, owner = self.xml_name(node), self.identified(node)
        if name is None:  # What a reference that leads nowhere had as its text.
            bases = [base for part in self.parts for base in part.bases]
            base = next((base for base in bases if node.value.startswith(base)), None)
            rest = node.value.removeprefix(base) if base else local_name(node.value)
            return quoted(unquote(rest))
        if owner is None:
            return printable(name)
        with_id = f"{self.xml_name(owner)} {quoted(self.id(owner) or '')}"
        return printable(with_id if owner == node else f"{name} in {with_id}")

    def class_of(self, node: Node) -> str | None:
        return own_class(self.texts(node, RDF + "type"))

    def classes(self, node: str) -> list[str]:
        """Returns the local names of its classes, with those of its kinds."""
        return [local_name(iri) for iri in self.texts(node, RDF + "type")]

    def is_named(self, node: Node, name: str) -> bool:
        return local_name(self.class_of(node) or "") == class_name(name)

    # The values of one node.

    def triples(self, node: str) -> bytes:
        """Returns all that the files state about a node, as N-Triples."""
        spelt = f"<{node}>" if ":" in node else f"_:{node}"
        return b"".join([block for _, _, block in self._subjects.blocks(spelt)])

    def properties(self, node: Node) -> dict[str, list[Term]]:
        return {link: self.values(node, link) for link in self.statements(_key(node))}

    def texts(self, node: Node, predicate: str) -> list[str]:
        """Returns the values as plain strings."""
        return [text_of(term) for term in self.statements(_key(node)).get(predicate, ())]

    def all(self, node: str, *path: str) -> list[str]:
        """Follows railML's properties by their names, and returns all values at the end."""
        nodes = [node]
        for name in path:
            nodes = [value for each in nodes for value in self.texts(each, RAIL + name)]
        return nodes

    def one(self, node: str, *path: str) -> str | None:
        return next(iter(self.all(node, *path)), None)

    def number(self, node: str, name: str) -> float | None:
        return number(self.one(node, name))

    # Searches of the whole graph.

    def pairs(self, *predicates: str) -> Iterator[tuple[str, str]]:
        """Yields the subject and the value of each stated triple with one of these properties."""
        for part in self.parts:
            yield from text.pairs(part.path, predicates, part.stated_bytes or None)

    def having(self, predicate: str, value: str) -> set[str]:
        """Returns the subjects of the stated triples that have this property and this text."""
        found = (text.having(p.path, predicate, value, p.stated_bytes or None) for p in self.parts)
        return {node for of_part in found for node in of_part}

    def class_iris(self) -> Collection[str]:
        """Returns the IRIs of the classes that have instances."""
        return self._by_class.keys()

    def instances(self, class_iri: str) -> list[str]:
        """Returns the nodes of a class. One of railML's may be given by its local name."""
        if class_iri not in self._instances:
            joined = self._by_class.get(class_of(class_iri), ())
            self._instances[class_iri] = [node for batch in joined for node in batch.split("\n")]
        return self._instances[class_iri]

    # Where an element stands.

    def part_of(self, node: Term) -> Part:
        return self.parts[self._part_number(str(node)) or 0] if self.parts[1:] else self.parts[0]

    def order(self, node: Term) -> tuple[tuple[str, int], int, str]:
        """Sorts nodes as they stand in the inputs. RDF that `convert` wrote keeps that order."""
        number, start, _ = next(self._subjects.blocks(str(node)), (0, 0, b""))
        part = self.parts[number]
        # A store has no order of its own, so there the IRIs give one.
        return part.rank, 0 if part.kind == SourceKind.STORE else start, str(node)

    def read_lines(self, nodes: Collection[Term]) -> None:
        """Reads the traces, so that `line` and `children` know these nodes."""
        named = (node for node in nodes if isinstance(node, NamedNode))
        wanted = {node.value: node for node in named if node not in self._lines}
        for trace in (part.trace for part in self.parts if part.trace):
            for row in text.rows(trace, nodes=wanted):
                if node := wanted.get(row.node or ""):
                    self._lines[node] = row.line
                if parent := wanted.get(row.parent):
                    same = self._children.setdefault((parent, row.name), {})
                    same.setdefault(row.term, []).append(row.line)

    def line(self, node: Term) -> int | None:
        return self._lines.get(node)

    def children(self, node: Term, name: str) -> dict[Term, list[int]]:
        """Returns the lines of a node's children of one name, by their value and by their node."""
        return self._children.get((node, name), {})

    def identified(self, node: Term) -> Term | None:
        """Returns the node if its id names it, or else the nearest such element around it."""
        while isinstance(node, NamedNode) and self.values(node, LIFT + "index"):
            around = node.value.rsplit("/", 2)[0]
            if self._part_number(f"<{around}>") is None:
                break
            node = NamedNode(around)
        return node if self.id(node) else None

    def parents(self, nodes: Collection[Term]) -> dict[Term, Term]:
        """Returns the element around each node that has one."""
        known = self._parents
        wanted = {key: self.class_of(key) for key in map(_key, nodes) if key not in known}
        known |= dict.fromkeys(wanted) | self.find_parents(wanted)
        return {node: as_node(parent) for node in nodes if (parent := known[_key(node)])}

    def find_parents(self, classes: Mapping[str, str | None]) -> dict[str, str]:
        """Returns the parent of each of these nodes, which are given with their class.

        A parent links to its child by the child's own name, but so does `<track ref="t"/>`. Of
        several candidates, the likeliest is a list without an id, such as `<tracks>`.
        """

        def rank(parent: str, link: str, child_class: str) -> tuple[bool | str, ...]:
            around = local_name(self.class_of(parent) or "")
            is_element = bool(around) and ":" in parent
            may_refer = class_of(name_of(link)) == child_class  # One that ends in Node never does.
            is_list = around.startswith(local_name(child_class)[:-2])
            return not is_element, may_refer, not is_list, bool(self.id(parent)), parent

        best: dict[str, tuple[str, str, str]] = {}
        for part in self.parts if classes else ():
            for parent, link, child in text.links_to(part.path, classes):
                child_class = classes[child] or ""
                if parent != child and child_name_by_class(name_of(link), child_class):
                    found = parent, link, child_class
                    if child not in best or rank(*found) < rank(*best[child]):
                        best[child] = found
        return {child: parent for child, (parent, _, _) in best.items()}

    def roots(self, nodes: Collection[Term]) -> dict[Term, Term]:
        """Returns the outermost element around each node."""
        found: dict[Term, Term] = {}
        climbing = {node: node for node in nodes}
        seen: set[tuple[Term, Term]] = set()
        while climbing:
            parents = self.parents(set(climbing.values()))
            for node, top in list(climbing.items()):
                if top in parents and (node, top) not in seen:
                    seen.add((node, top))
                    climbing[node] = parents[top]
                else:
                    found[node] = climbing.pop(node)
        return found

    def versions(self, nodes: Collection[Term]) -> dict[Term, str | None]:
        """Returns the railML version of the document that each node is in."""
        of_part = {node: self.part_of(node).versions for node in nodes}
        roots = self.roots([node for node, versions in of_part.items() if len(versions) != 1])
        return {
            node: self._outline(roots[node]).attributes.get(VERSION)
            if node in roots
            else min(versions)
            for node, versions in of_part.items()
        }

    def _outline(self, node: Node) -> Element:
        """Returns an element with its attributes and labels, and no other child."""
        return self._labelled(_key(node))

    def _child_name(self, _: str, link: Name, target: str) -> Name | None:
        # Most links are references, and are known as such without reading their target.
        named = class_of(link)
        if link == LABEL or self._by_class.keys().isdisjoint((named, named.removesuffix("Node"))):
            return None
        return child_name_by_class(link, self.class_of(target) or "")

    @cached_property
    def _subjects(self) -> Subjects:
        return Subjects([(p.path, p.blocks or Blocks.read_from(p.path)) for p in self.parts])

    @cached_property
    def _by_class(self) -> dict[str, list[str]]:
        """Lists the nodes of each class, joined by line breaks, which halves the memory."""
        joined = defaultdict(list)
        pairs = self.pairs(RDF + "type")
        while batch := list(islice(pairs, _JOINED_NODES)):
            nodes = defaultdict(list)
            for node, class_iri in batch:
                nodes[class_iri].append(node)
            for class_iri, instances in nodes.items():
                joined[class_iri].append("\n".join(instances))
        return dict(joined)

    def _read_part_number(self, subject: str) -> int | None:
        return next((number for number, _, _ in self._subjects.blocks(subject)), None)

    def _read_values(self, node: Node, predicate: str) -> list[Term]:
        return [parse_term(term) for term in self.statements(_key(node)).get(predicate, ())]


class LoadedGraph(StagedGraph):
    """Holds its stated triples in memory, for a caller that reads most of them."""

    def __init__(self, parts: list[Part]) -> None:
        super().__init__(parts)
        self.statements = lru_cache(_HELD_NODES)(held_triples(parts).statements)

    def close(self) -> None:
        """Frees the memory at once. The caches refer to the graph, which would keep it alive."""
        vars(self).clear()


class InheritingGraph(StagedGraph):
    """Gives each element also what it inherits, but for designators, which name one element only.

    `parts` share their ids, and were staged with their model.
    """

    def __init__(self, parts: list[Part]) -> None:
        super().__init__(parts)
        assert parts[0].network
        self.network = parts[0].network

    def label(self, node: Node) -> str | None:
        return super().label(holder_of(self.network, _key(node), LABEL))

    def texts(self, node: Node, predicate: str) -> list[str]:
        stated = super().texts(node, predicate)
        if stated or predicate == RAIL + "designator":
            return stated
        return super().texts(holder_of(self.network, _key(node), predicate), predicate)


def held_triples(parts: list[Part]) -> text.HeldTriples:
    """Returns the triples of some parts in memory. Staging may have read the first already."""
    held = parts[0].held or text.HeldTriples()
    for part in parts:
        if part.held is not held:
            held.read(part.path)
    held.end_reading()
    return held


def _key(node: Node) -> str:
    """Returns a node as a string. A literal gives the empty one, of which nothing is stated."""
    if isinstance(node, str):
        return node
    return node.value if isinstance(node, NamedNode | BlankNode) else ""
