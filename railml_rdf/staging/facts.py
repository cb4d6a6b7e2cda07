"""Looks up an element's class, XML name, id, name, parent and line in the staged files."""

from collections.abc import Callable, Collection
from functools import cached_property, lru_cache
from urllib.parse import unquote

from pyoxigraph import BlankNode, Literal, NamedNode

from railml_rdf.rdf.namespaces import LIFT, RAIL, RDF, RDFS, class_name, local_name, split
from railml_rdf.rdf.triples import Term
from railml_rdf.rdf.vocabulary import NODE_SUFFIX, element_name, own_class
from railml_rdf.runtime.notices import printable, quoted
from railml_rdf.staging.blocks import Blocks, Subjects
from railml_rdf.staging.parts import Part
from railml_rdf.staging.text import TraceRow, links_to, quads, rows

# A string stands for an IRI, or for the label of a blank node.
Node = Term | str


def as_node(node: str) -> Term:
    return NamedNode(node) if ":" in node else BlankNode(node)


def xml_name(property_iri: str) -> str:
    """The attribute or child that a property stands for."""
    name = unquote(local_name(property_iri))
    return name.removesuffix(NODE_SUFFIX) or name


@lru_cache(maxsize=2**10)
def parent_rank(link: str, child_class: str, around: str, has_id: bool) -> tuple[bool, ...] | None:
    """A parent links to its child by the child's own name, so other links have no rank.

    As `<track ref="t"/>` gives such a link too, the lowest rank is the likeliest parent: a list
    without an id, such as `<tracks>`. `around` is the local name of the linking node's class.
    """
    namespace, name = split(link)
    named, own = unquote(namespace) + class_name(unquote(name)), unquote(child_class)
    if named not in (own, own + NODE_SUFFIX):
        return None
    is_list = around.startswith(local_name(child_class)[:-2])
    return named == own, not is_list, has_id


class Facts:
    """It does not load the graph. Each index is built by one scan, when it is first needed."""

    # How many of the nodes that were read last stay in memory.
    _held_nodes = 2**17

    def __init__(self, parts: list[Part]) -> None:
        self.parts = parts
        self._lines: dict[Term, int] = {}
        self._children: dict[tuple[Term, str], list[TraceRow]] = {}
        self._parents: dict[Term, Term | None] = {}

    @cached_property
    def properties(self) -> Callable[[Term], dict[str, list[Term]]]:
        return lru_cache(maxsize=self._held_nodes)(self._read_properties)

    def triples(self, node: Node) -> bytes:
        """All that the files state about a node, as N-Triples."""
        spelt = (
            (f"<{node}>" if ":" in node else f"_:{node}") if isinstance(node, str) else str(node)
        )
        return b"".join([block for _, _, block in self._subjects.blocks(spelt)])

    def values(self, node: Term, predicate: str) -> list[Term]:
        return self.properties(node).get(predicate, [])

    def value(self, node: Term, predicate: str) -> Term | None:
        return next(iter(self.values(node, predicate)), None)

    def texts(self, node: Node, predicate: str) -> list[str]:
        """The values as plain strings."""
        if isinstance(node, str):
            node = as_node(node)
        return [value.value for value in self.values(node, predicate)]

    def text(self, node: Node, predicate: str) -> str | None:
        return next(iter(self.texts(node, predicate)), None)

    def part_of(self, node: Term) -> Part:
        return self.parts[self._part_number(str(node)) or 0] if self.parts[1:] else self.parts[0]

    def class_of(self, node: Node) -> str | None:
        return own_class(self.texts(node, RDF + "type"))

    def element(self, node: Node) -> str | None:
        """A node's XML name, or None if the node is no element."""
        return element_name(self.texts(node, RDF + "type"))

    def id(self, node: Node) -> str | None:
        return self.text(node, RAIL + "id")

    def name(self, node: Node) -> str | None:
        """Of several names, the first in alphabetical order, as the shipped queries have it."""
        return min(self.texts(node, RDFS + "label"), default=None)

    def is_named(self, node: Node, name: str) -> bool:
        return local_name(self.class_of(node) or "") == class_name(name)

    def identified(self, node: Term) -> Term | None:
        """The node if its id names it, or else the nearest such element around it."""
        while around := self._path_parent(node):
            node = around
        return node if self.id(node) else None

    def label(self, node: Term) -> str:
        """`bufferStop "b7"`, or `name in bufferStop "b7"`."""
        if isinstance(node, Literal):
            return quoted(node.value)
        name, owner = self.element(node), self.identified(node)
        if name is None:  # What a reference that leads nowhere had as its text.
            bases = [base for part in self.parts for base in part.bases]
            base = next((base for base in bases if node.value.startswith(base)), None)
            rest = node.value.removeprefix(base) if base else local_name(node.value)
            return quoted(unquote(rest))
        if owner is None:
            return printable(name)
        own = f"{self.element(owner)} {quoted(self.id(owner) or '')}"
        return printable(own if owner == node else f"{name} in {own}")

    def line(self, node: Term) -> int | None:
        return self._lines.get(node)

    def order(self, node: Term) -> tuple[tuple[str, int], int]:
        """Sorts nodes as they stand in the inputs. RDF that `convert` wrote keeps that order."""
        number, start, _ = next(self._subjects.blocks(str(node)), (0, 0, b""))
        return self.parts[number].rank, start

    def children(self, node: Term, name: str) -> dict[Term, list[int]]:
        """The lines of a node's children of one name, by their value and by their own node."""
        found: dict[Term, list[int]] = {}
        for row in self._children.get((node, name), ()):
            found.setdefault(row.term, []).append(row.line)
        return found

    def read_lines(self, nodes: Collection[Term]) -> None:
        """Makes `line` and `children` know these nodes."""
        named = (node for node in nodes if isinstance(node, NamedNode))
        wanted = {node.value: node for node in named if node not in self._lines}
        for trace in (part.trace for part in self.parts if part.trace):
            for row in rows(trace, nodes=wanted):
                if own := wanted.get(row.node or ""):
                    self._lines[own] = row.line
                if parent := wanted.get(row.parent):
                    self._children.setdefault((parent, row.name), []).append(row)

    def parents(self, nodes: Collection[Term]) -> dict[Term, Term]:
        """The element around each node."""
        wanted = {node for node in nodes if node not in self._parents}
        self._parents |= dict.fromkeys(wanted)
        ranks: dict[Term, tuple[tuple[bool, ...], str]] = {}
        for part in self.parts:
            for subject, link, node, _ in links_to(part.path, wanted):
                if not self.is_named(node, xml_name(link.value)):
                    continue
                around = local_name(self.class_of(subject) or "")
                own, has_id = self.class_of(node) or "", bool(self.id(subject))
                rank = subject != node and parent_rank(link.value, own, around, has_id)
                if rank and (node not in ranks or (rank, subject.value) < ranks[node]):
                    ranks[node], self._parents[node] = (rank, subject.value), subject
        return {node: parent for node in nodes if (parent := self._parents[node])}

    def versions(self, nodes: Collection[Term]) -> dict[Term, str | None]:
        """The railML version of the document that each node is in."""
        own = {node: self.part_of(node).versions for node in nodes}
        tops = self.tops([node for node, versions in own.items() if len(versions) != 1])
        return {
            node: self.text(tops[node], LIFT + "schemaVersion") if node in tops else min(versions)
            for node, versions in own.items()
        }

    def tops(self, nodes: Collection[Term]) -> dict[Term, Term]:
        """The outermost element around each node."""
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

    def _path_parent(self, node: Term) -> Term | None:
        if not isinstance(node, NamedNode) or not self.values(node, LIFT + "index"):
            return None
        around = node.value.rsplit("/", 2)[0]
        return None if self._part_number(f"<{around}>") is None else NamedNode(around)

    @cached_property
    def _subjects(self) -> Subjects:
        return Subjects([(p.path, p.blocks or Blocks.read_from(p.path)) for p in self.parts])

    @cached_property
    def _part_number(self) -> Callable[[str], int | None]:
        return lru_cache(maxsize=2**17)(self._read_part_number)

    def _read_part_number(self, subject: str) -> int | None:
        return next((number for number, _, _ in self._subjects.blocks(subject)), None)

    def _read_properties(self, node: Term) -> dict[str, list[Term]]:
        own = self.triples(node).splitlines(True)
        properties: dict[str, list[Term]] = {}
        for quad in quads(b"".join(dict.fromkeys(own))):
            properties.setdefault(quad.predicate.value, []).append(quad.object)  # type: ignore[arg-type]
        return properties
