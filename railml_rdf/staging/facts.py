"""Looks up nodes in staged files, and their lines in the XML, without loading the graph."""

from collections.abc import Collection
from functools import cached_property, lru_cache
from urllib.parse import unquote

from pyoxigraph import Literal, NamedNode, RdfFormat, parse

from railml_rdf.rdf.namespaces import LIFT, RAIL, RDF, class_name, local_name
from railml_rdf.rdf.triples import Term, parse_term
from railml_rdf.rdf.vocabulary import NODE_SUFFIX, element_name, own_class
from railml_rdf.runtime.notices import printable, quoted
from railml_rdf.staging.blocks import Blocks, Subjects
from railml_rdf.staging.parts import Part


def xml_name(property_iri: str) -> str:
    """The attribute or child that a property stands for."""
    name = unquote(local_name(property_iri))
    return name.removesuffix(NODE_SUFFIX) or name


class Facts:
    """Each index is built by one scan, when it is first needed."""

    def __init__(self, parts: list[Part]) -> None:
        self.parts = parts
        self.properties = lru_cache(maxsize=2**17)(self._read_properties)
        self._part_number = lru_cache(maxsize=2**17)(self._read_part_number)
        self._lines: dict[Term, int] = {}
        self._children: dict[tuple[Term, str], dict[Term, list[int]]] = {}
        self._parents: dict[Term, Term | None] = {}

    def values(self, node: Term, predicate: str) -> list[Term]:
        return self.properties(node).get(predicate, [])

    def value(self, node: Term, predicate: str) -> Term | None:
        return next(iter(self.values(node, predicate)), None)

    def text(self, node: Term, predicate: str) -> str | None:
        value = self.value(node, predicate)
        return None if value is None else value.value

    def part_of(self, node: Term) -> Part:
        return self.parts[self._part_number(str(node)) or 0] if self.parts[1:] else self.parts[0]

    def class_of(self, node: Term) -> str | None:
        return own_class(term.value for term in self.values(node, RDF + "type"))

    def element(self, node: Term) -> str | None:
        """A node's XML name, or None if the node is no element."""
        return element_name(term.value for term in self.values(node, RDF + "type"))

    def is_named(self, node: Term, name: str) -> bool:
        return local_name(self.class_of(node) or "") == class_name(name)

    def identified(self, node: Term) -> Term | None:
        """The node if its id names it, or else the nearest such element around it."""
        while around := self._path_parent(node):
            node = around
        return node if self.text(node, RAIL + "id") else None

    def label(self, node: Term) -> str:
        """`bufferStop "b7"`, or `name in bufferStop "b7"`."""
        if isinstance(node, Literal):
            return quoted(node.value)
        name, owner = self.element(node), self.identified(node)
        if name is None:  # What a reference that leads nowhere had as its text.
            bases = [part.document.base for part in self.parts if part.document]
            base = next((base for base in bases if node.value.startswith(base)), None)
            rest = node.value.removeprefix(base) if base else local_name(node.value)
            return quoted(unquote(rest))
        if owner is None:
            return printable(name)
        own = f"{self.element(owner)} {quoted(self.text(owner, RAIL + 'id') or '')}"
        return printable(own if owner == node else f"{name} in {own}")

    def line(self, node: Term) -> int | None:
        return self._lines.get(node)

    def order(self, node: Term) -> tuple[int, int, str]:
        """Sorts nodes as they stand in the inputs."""
        return self.part_of(node).number, self.line(node) or 0, str(node)

    def children(self, node: Term, name: str) -> dict[Term, list[int]]:
        """The lines of a node's children of one name, by their value and by their own node."""
        return self._children.get((node, name), {})

    def read_lines(self, nodes: Collection[Term]) -> None:
        """Makes `line` and `children` know these nodes."""
        wanted = {str(node).removesuffix(">"): node for node in nodes if node not in self._lines}
        for trace in (part.trace for part in self.parts if part.trace):
            with trace.open(encoding="utf-8", newline="\n") as rows:
                for row in rows:
                    parent, name, line, term, _ = row[:-1].split("\t")
                    if term in wanted:
                        self._lines[wanted[term]] = int(line)
                    if parent in wanted:
                        is_node = term.startswith("<") and not term.endswith(">")
                        child = parse_term(term + ">" if is_node else term)
                        named = self._children.setdefault((wanted[parent], name), {})
                        named.setdefault(child, []).append(int(line))

    def parents(self, nodes: Collection[Term]) -> dict[Term, Term]:
        """The element around each node: the one that links to it by the node's own name."""
        wanted = {f"{node} .\n".encode(): node for node in nodes if node not in self._parents}
        self._parents |= dict.fromkeys(wanted.values())
        for part in self.parts if wanted else ():
            with part.path.open("rb") as lines:
                for line in lines:
                    subject, predicate, rest = line.split(b" ", 2)
                    node = wanted.get(rest)
                    if node and self.is_named(node, xml_name(predicate[1:-1].decode())):
                        self._parents[node] = self._parents[node] or parse_term(subject.decode())
        return {node: parent for node in nodes if (parent := self._parents[node])}

    def versions(self, nodes: Collection[Term]) -> dict[Term, str | None]:
        """The railML version of the document that each node is in."""
        found: dict[Term, str | None] = {}
        climbing = {}
        for node in nodes:
            versions = self.part_of(node).versions
            if len(versions) == 1:
                found[node] = min(versions)
            else:
                climbing[node] = node
        seen: set[tuple[Term, Term]] = set()
        while climbing:
            parents = self.parents(set(climbing.values()))
            for node, top in list(climbing.items()):
                if top in parents and (node, top) not in seen:
                    seen.add((node, top))
                    climbing[node] = parents[top]
                else:
                    found[node] = self.text(climbing.pop(node), LIFT + "schemaVersion")
        return found

    def _path_parent(self, node: Term) -> Term | None:
        if not isinstance(node, NamedNode) or not self.values(node, LIFT + "index"):
            return None
        around = node.value.rsplit("/", 2)[0]
        return None if self._part_number(f"<{around}>") is None else NamedNode(around)

    @cached_property
    def _subjects(self) -> Subjects:
        return Subjects([(p.path, p.blocks or Blocks.read_from(p.path)) for p in self.parts])

    def _read_part_number(self, subject: str) -> int | None:
        return next((number for number, _ in self._subjects.blocks(subject)), None)

    def _read_properties(self, node: Term) -> dict[str, list[Term]]:
        own = b"".join(block for _, block in self._subjects.blocks(str(node))).splitlines(True)
        properties: dict[str, list[Term]] = {}
        for quad in parse(b"".join(dict.fromkeys(own)), RdfFormat.N_TRIPLES, lenient=True):
            properties.setdefault(quad.predicate.value, []).append(quad.object)
        return properties
