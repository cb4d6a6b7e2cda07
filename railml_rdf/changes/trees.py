"""Rebuilds an element from its triples as the XML had it, without the derived values."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import cache
from urllib.parse import unquote

from railml_rdf.changes import keys, values
from railml_rdf.changes.markup import ATTRIBUTE, Markup
from railml_rdf.changes.outline import Outline
from railml_rdf.changes.revision import Revision
from railml_rdf.lifting.iris import id_segment
from railml_rdf.rdf.namespaces import (
    DATA_PREFIXES,
    GEO,
    GML,
    LIFT,
    RAIL,
    RDF,
    RDFS,
    XML,
    XSI,
    class_name,
    split,
)
from railml_rdf.rdf.vocabulary import NODE_SUFFIX, vocabulary
from railml_rdf.staging import text as staged

_PREFIXES = {iri: f"{prefix}:" for prefix, iri in {**DATA_PREFIXES, "xml": XML}.items()}
_DERIVED = {RDFS + "label", GEO + "hasGeometry", GEO + "hasDefaultGeometry"}
_TEXT, _REF, _POS = RDF + "value", RAIL + "ref", GML + "pos"
# Lists of words, in which white space is layout.
_LISTS = {_POS, GML + "posList", GML + "coordinates", XSI + "schemaLocation"}
# What the mapping notes about a root, by the name that a detail has.
_OF_ROOT = {
    "namespaceVersion": "(namespace)",
    "schemaVersion": "(read as)",
    "fragment": "(fragment)",
}


@dataclass(slots=True, eq=False)
class Node:
    """An element or an attribute, which RDF does not tell apart. `name` is an IRI."""

    name: str
    line: int | None
    # Its reference or text: comparable, and as written.
    value: str | None = None
    text: str | None = None
    key: str = ""
    children: list["Node"] = field(default_factory=list)
    # Its place from 1, where the order of its siblings matters.
    rank: int = 0
    # It has an id, so it only stands here for an element that is compared by itself.
    is_held: bool = False
    # The vertices of a line of `gml:pos`, in their order.
    vertices: tuple[str, ...] = ()
    # How the XML writes it, where both sides are XML.
    form: str = ""
    # Equal for nodes that say the same.
    content: int = 0


@cache
def shown_name(iri: str) -> str:
    namespace, name = split(iri)
    if iri == _TEXT:
        return "text"
    return ("" if namespace == RAIL else _PREFIXES.get(namespace, "")) + unquote(name)


@cache
def _is_ordered(parent: str, child: str) -> bool:
    """Parts of an ordered collection, and the points of a line."""
    index = vocabulary().index
    around, own = (space + class_name(name) for space, name in map(split, (parent, child)))
    roles = [index.value(each, LIFT + "geometryRole") for each in (around, own)]
    return (
        index.value(own, LIFT + "orderedIn") == around
        or child == RAIL + "coordinate"
        or (roles[0] == "line" and child != _POS and child.startswith(GML))
        or roles == ["line", "point"]
    )


@cache
def _odd_classes(name: str, classes: frozenset[str]) -> str | None:
    """The classes of an element in edited RDF, unless they are those that its name gives."""
    namespace, local = split(name)
    own = {unquote(each) for each in classes - vocabulary().kind_classes}
    is_usual = own == {unquote(namespace) + class_name(unquote(local))}
    return None if is_usual else ", ".join(sorted(map(shown_name, own)))


class Tree:
    """Builds one element. `contents` numbers what nodes say, for the trees that are compared.

    There is `markup` only if both sides are railML: RDF lacks a few facts of the XML.
    """

    def __init__(
        self,
        side: Revision,
        outline: Outline,
        markup: Markup | None,
        lines: list[bytes],
        contents: dict[object, int],
    ) -> None:
        self._side, self._outline, self._markup, self._contents = side, outline, markup, contents
        self._statements = staged.statements(lines)
        self._rows: dict[str, staged.TraceRow] = {}
        self._value_rows: dict[tuple[str, str, str], list[staged.TraceRow]] = defaultdict(list)
        self._positions: dict[str, list[str]] = defaultdict(list)

    def of(self, owner: str) -> Node:
        for row in map(staged.row, self._outline.rows.get(owner, ())):
            if key := row.node:
                self._rows[key] = row
            else:
                self._value_rows[row.parent, row.name, row.spelt].append(row)
                if row.name == "pos":
                    self._positions[row.parent].append(values.numbers(values.read(row.spelt)[1]))
        form = self._markup.of_owner(owner) if self._markup else ""
        return self._node(self._side.class_of(owner), owner, self._outline.lines.get(owner), form)

    def _form(self, row: staged.TraceRow | None) -> str:
        return "" if not self._markup else self._markup.of_row(row) if row else ATTRIBUTE

    def _node(self, name: str, key: str, line: int | None, form: str) -> Node:
        node = Node(name, line, key=key, form=form)
        stated: list[tuple[str, str]] = []
        classes = []
        for short, term in self._statements.get(key, ()):
            if short == staged.TYPE:
                classes.append(self._side.term(term))
            elif (predicate := self._side.term(short)) in _DERIVED:
                continue
            elif child := self._child(node, predicate, term):
                node.children.append(child)
            else:
                stated.append((predicate, term))
        if not self._markup and (odd := _odd_classes(name, frozenset(classes))) is not None:
            self._note(node, "(class)", odd)
        self._add_values(node, self._as_stated(node, stated))
        if any(child.name == _POS for child in node.children):
            node.vertices = tuple(self._positions[key]) if self._markup else self._vertices(key)
        node.children.sort(key=lambda child: (child.rank, child.line or 0, child.name, child.key))
        return self._numbered(node)

    def _child(self, parent: Node, predicate: str, term: str) -> Node | None:
        if (key := staged.key_of(term)) is None or predicate.startswith(LIFT):
            return None
        namespace, link = split(predicate)
        if key.count("/") > 1 and (path := key.rsplit("/", 2))[0] == parent.key:
            row = self._rows.get(key)
            name = path[1] if link == path[1] + NODE_SUFFIX else link
            child = self._node(namespace + name, key, row.line if row else None, self._form(row))
            if _is_ordered(parent.name, child.name) and path[2].isdecimal():
                child.rank = int(path[2])
            return child
        if self._outline.parents.get(key) == parent.key:
            own = split(self._side.class_of(key))[1]
            if class_name(link) in (own, own + NODE_SUFFIX):
                name = namespace + link[: len(own)]
                held = Node(name, None, keys.identity(key), key=key, is_held=True)
                return self._numbered(held)
        return None

    def _note(self, node: Node, name: str, text: str) -> None:
        node.children.append(self._numbered(Node(RAIL + name, node.line, text, text)))

    def _as_stated(self, node: Node, stated: list[tuple[str, str]]) -> list[tuple[str, str]]:
        """Takes out the node's own value, and what only spells or repeats another statement."""
        said = dict(stated)
        if resolved := said.get(LIFT + "xsiType"):
            written = values.read(said.get(XSI + "type", resolved))[1]
            xsi_type = Node(XSI + "type", node.line, self._side.term(resolved), written)
            node.children.append(self._numbered(xsi_type))
        dropped = {XSI + "type"} if resolved else set()
        if "/" not in node.key:
            # Only in edited RDF can the id be another than that in the IRI.
            ids = [values.read(term)[1] for predicate, term in stated if predicate == RAIL + "id"]
            if not self._markup and [*map(id_segment, ids)] != [keys.identity(node.key)]:
                self._note(node, "(id)", ", ".join(sorted(ids)))
            dropped.add(RAIL + "id")
        elif version := said.get(LIFT + "schemaVersion"):
            if said.setdefault(LIFT + "namespaceVersion", version) == version:
                del said[LIFT + "schemaVersion"]
            for name in (name for name in _OF_ROOT if LIFT + name in said):
                self._note(node, _OF_ROOT[name], values.read(said[LIFT + name])[1])
        if (
            _TEXT in said
            and staged.is_literal(said[_TEXT])
            and any(staged.literal_parts(said[_TEXT])[1:])
        ):
            dropped.add(XML + "lang")
        own = _REF if _REF in said and not staged.is_literal(said[_REF]) else _TEXT
        if own in said and keys.steps(node.key):
            node.value, node.text = _read(node.name, said[own])
            dropped.add(own)
        return [(p, term) for p, term in stated if p not in dropped and not p.startswith(LIFT)]

    def _add_values(self, node: Node, stated: list[tuple[str, str]]) -> None:
        """Mapping rule 8: a child's value is on its parent, whether or not it is a node too."""
        carriers: dict[tuple[str, str | None], list[Node]] = defaultdict(list)
        names = {name for name, _ in stated}
        for child in node.children:
            if child.name in names:
                value = self._value_of(child) if child.is_held else child.value
                carriers[child.name, value].append(child)
        leaves: dict[tuple[str, str], list[Node]] = defaultdict(list)
        for name, term in stated:
            value, text = _read(name, term)
            rows = self._value_rows.get((node.key, unquote(split(name)[1]), term))
            for row in (rows if self._markup else rows[:1]) if rows else [None]:
                leaf = Node(name, row.line if row else node.line, value, text, form=self._form(row))
                leaves[name, value].append(self._numbered(leaf))
        repeats: set[Node] = set()
        for said, same in leaves.items():
            nodes = carriers.get(said, [])
            if self._markup:
                node.children += same[: max(len(same) - len(nodes), 0)]
            elif not any(each.children or each.is_held or each.rank for each in nodes):
                node.children += same
            else:  # A bare repeat of such a child leaves no trace in RDF if it comes first.
                repeats.update(n for n in nodes if not (n.children or n.is_held or n.rank))
        if repeats:
            node.children = [child for child in node.children if child not in repeats]

    def _value_of(self, held: Node) -> str | None:
        references = self._side.values(held.key, staged.RAIL_MARK + "ref>")
        links = (term for term in references if not staged.is_literal(term))
        term = next(links, None) or next(self._side.values(held.key, f"<{_TEXT}>"), None)
        return term and _read(held.name, term)[0]

    def _vertices(self, key: str) -> tuple[str, ...]:
        """In RDF, only the geometry has their order, with the axes either way round."""
        wkt = dict(self._statements.get(f"{key}/geometry", ())).get(f"<{GEO}asWKT>", "")
        points = wkt.partition("(")[2].partition(")")[0].split(",")
        return tuple(" ".join(sorted(values.numbers(point).split())) for point in points if point)

    def _numbered(self, node: Node) -> Node:
        said: tuple[object, ...] = (node.name, node.value, node.is_held, node.form)
        if node.children:
            free = Counter(child.content for child in node.children if not child.rank)
            ordered = sorted((c.name, c.rank, c.content) for c in node.children if c.rank)
            said += (
                frozenset(free.items()),
                tuple(content for *_, content in ordered),
                node.vertices,
            )
        node.content = self._contents.setdefault(said, len(self._contents))
        return node


def _read(name: str, term: str) -> tuple[str, str]:
    value, text = values.read(term)
    return values.numbers(text) if name in _LISTS else value, text
