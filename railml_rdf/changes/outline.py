"""Where each element with an id stands in its document: its parent and its line."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cache, cached_property
from urllib.parse import unquote

from railml_rdf.changes import keys
from railml_rdf.changes.revision import Revision
from railml_rdf.rdf.namespaces import LIFT, class_name, local_name
from railml_rdf.staging import text
from railml_rdf.staging.facts import parent_rank, xml_name


class Outline:
    """`rows` has the trace below each of the `wanted` elements."""

    def __init__(self, revision: Revision, wanted: Collection[str]) -> None:
        self._revision = revision
        self.parents: dict[str, str] = {}
        self.lines: dict[str, int] = {}
        # The elements whose name starts with a capital, which their class does not show.
        self.capitalised: set[str] = set()
        self.rows: dict[str, list[str]] = defaultdict(list)
        self._in_doubt: dict[str, list[tuple[str, str]]] = {}
        self._read_trace(wanted)
        if not revision.is_traced:
            self._read_links()

    def settle(self, other: "Outline") -> None:
        """In RDF, `<track ref="t"/>` looks like the parent of track t. The other side may know."""
        for child, candidates in self._in_doubt.items():
            theirs = other._in_doubt.get(child) or [(other.parents.get(child, ""), "")]
            known = {keys.position(node) for node, _ in theirs}
            agreed = (each for each in candidates if keys.position(each[0]) in known)
            self.capitalised.discard(child)
            self._place(child, *next(agreed, candidates[0]))

    @cached_property
    def referred_to(self) -> set[str]:
        return {
            target
            for node, link, target in self._links()
            if link != LIFT + "duplicateOf" and self.parents.get(target) != node
        }

    def _place(self, child: str, parent: str, name: str) -> None:
        self.parents[child] = parent
        if name[:1].isupper():
            self.capitalised.add(child)

    def _read_trace(self, wanted: Collection[str]) -> None:
        for chunk in self._revision.traces():
            for parent, name, line, key in text.owner_rows(chunk):
                self.lines[key] = int(line)
                if parent:
                    self._place(key, parent, name)
            for row, owner in text.rows_by_owner(chunk):
                if owner in wanted:
                    self.rows[owner].append(row)

    def _links(self) -> Iterator[tuple[str, str, str]]:
        term = cache(lambda link: self._revision.term(link.decode()))
        for block in self._revision.blocks.values():
            for node, link, target in text.links(block):
                yield node.decode(), term(link), target.decode()

    def _read_links(self) -> None:
        classes = {owner: self._revision.class_of(owner) for owner in self._revision.blocks}
        found: dict[str, list[tuple[tuple[bool, ...], str, str]]] = defaultdict(list)
        for node, link, child in self._links():
            if child in classes and node != child and child not in self.parents:
                path = keys.steps(node)
                around = path[-2] if path[1:] else local_name(classes.get(node, ""))
                if rank := parent_rank(link, classes[child], class_name(unquote(around)), not path):
                    found[child].append((rank, node, link))
        for child, candidates in found.items():
            likeliest_first = [(node, xml_name(link)) for _, node, link in sorted(candidates)]
            self._place(child, *likeliest_first[0])
            if likeliest_first[1:]:
                self._in_doubt[child] = likeliest_first
