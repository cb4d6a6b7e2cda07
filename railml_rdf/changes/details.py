"""Lists the attributes and children in which two revisions of one element differ."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from xml.sax.saxutils import quoteattr

from railml_rdf.changes import matching
from railml_rdf.changes.model import Detail
from railml_rdf.changes.trees import Node, shown_name


class Details:
    def __init__(self, old: Node, new: Node) -> None:
        self.found: list[Detail] = []
        # The keys of the nodes that are the same element, but differ.
        self.pairs: list[tuple[str, str]] = []
        # The children with an id that are no longer in the same node.
        self.departed: set[str] = set()
        self._compare(old, new, "")

    def _compare(self, old: Node, new: Node, path: str) -> None:
        if old.content == new.content:
            return
        self.pairs.append((old.key, new.key))
        if old.value != new.value:
            self.found.append(Detail(path[:-1], old.text, new.text, old.line, new.line))
        if old.form != new.form:
            self.found.append(Detail(f"{path}(markup)", old.form, new.form, old.line, new.line))
        siblings: dict[tuple[str, bool, bool], tuple[list[Node], list[Node]]]
        siblings = defaultdict(lambda: ([], []))
        for side, parent in enumerate((old, new)):
            for child in parent.children:
                siblings[child.name, child.is_held, bool(child.rank)][side].append(child)
        for (name, is_held, is_ordered), (before, after) in siblings.items():
            if is_held:
                staying = {child.value for child in after}
                self.departed.update(c.key for c in before if c.value not in staying)
                continue
            if len(before) == len(after) == 1 and before[0].content == after[0].content:
                continue
            match = matching.in_order if is_ordered else matching.by_content
            for was, now in match(before, after):
                node = now or was
                assert node
                step = path + shown_name(name) + (f"[{node.rank}]" if is_ordered else "")
                if was and now:
                    self._compare(was, now, step + "/")
                else:
                    self._add_whole(node, step, came=was is None)
        if _is_reordered(old.vertices, new.vertices):
            was_drawn, is_drawn = (", ".join(_positions(node)) for node in (old, new))
            self.found.append(Detail(f"{path}(order)", was_drawn, is_drawn, old.line, new.line))

    def _add_whole(self, node: Node, path: str, *, came: bool) -> None:
        if not came:
            self.departed.update(_held(node))
        if not _only_wraps(node):
            text = _summary(node)
            sides = (None, text, None, node.line) if came else (text, None, node.line, None)
            self.found.append(Detail(path, *sides))


def _held(node: Node) -> Iterator[str]:
    for child in node.children:
        yield from [child.key] if child.is_held else _held(child)


def _only_wraps(node: Node) -> bool:
    """As `<balises>` does, which comes and goes with the balises."""
    if node.is_held:
        return True
    return node.value is None and bool(node.children) and all(map(_only_wraps, node.children))


def _summary(node: Node) -> str:
    """`name="A" language="en"`, with the parts of a child in brackets."""
    parts = [] if node.text is None else [node.text]
    for child in node.children:
        if _only_wraps(child):
            continue
        name = shown_name(child.name)
        is_leaf = child.text is not None and not child.children
        parts.append(
            f"{name}={quoteattr(_summary(child))}" if is_leaf else f"{name}({_summary(child)})"
        )
    return " ".join(parts)


def _is_reordered(old: tuple[str, ...], new: tuple[str, ...]) -> bool:
    """Vertices that came or went are details of their own, so only the others count."""
    before, after = Counter(old), Counter(new)
    kept = [[v for v in line if before[v] == after[v]] for line in (old, new)]
    return kept[0] != kept[1]


def _positions(node: Node) -> Iterator[str]:
    written = {
        tuple(sorted(child.value.split())): child.text
        for child in node.children
        if child.value and child.text
    }
    exact = {child.value: child.text for child in node.children if child.text}
    for vertex in node.vertices:
        yield exact.get(vertex) or written.get(tuple(sorted(vertex.split()))) or vertex
