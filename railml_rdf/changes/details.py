"""Lists the attributes and children in which two revisions of one element differ."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from xml.sax.saxutils import quoteattr

from railml_rdf.changes import matching
from railml_rdf.changes.contents import Contents, held_id, rank, shown_name, value
from railml_rdf.changes.model import Detail
from railml_rdf.elements.element import Element


class Details:
    """Compares two revisions of one element, and has their differences in `found`."""

    def __init__(self, contents: Contents, old: Element, new: Element) -> None:
        self.found: list[Detail] = []
        # The elements, or parts of them, that are the same one but differ.
        self.pairs: list[tuple[Element, Element]] = []
        # The held children that are no longer in the same element.
        self.departed: set[Element] = set()
        self._contents = contents
        self._compare(old, new, "")

    def _compare(self, old: Element, new: Element, path: str) -> None:
        contents, lines = self._contents, (old.line, new.line)
        if contents.are_equal(old, new):
            return
        self.pairs.append((old, new))
        if value(old)[0] != value(new)[0]:
            self.found.append(Detail(path[:-1], value(old)[1], value(new)[1], *lines))
        if len(set(markups := (contents.markup(old), contents.markup(new)))) > 1:
            self.found.append(Detail(f"{path}(markup)", *markups, *lines))
        siblings: dict[tuple[str, bool, bool], tuple[list[Element], list[Element]]]
        siblings = defaultdict(lambda: ([], []))
        for side, (parent, other) in enumerate([(old, new), (new, old)]):
            for part in self._parts_against(parent, other):
                siblings[part.name, bool(held_id(part)), rank(parent, part) > 0][side].append(part)
        for (name, is_held, is_ordered), (before, after) in siblings.items():
            if is_held:
                staying = set(map(held_id, after))
                self.departed.update(part for part in before if held_id(part) not in staying)
                continue
            if is_ordered:
                pairs = matching.in_order(before, after, contents.number)
            else:
                pairs = matching.by_content(before, after, contents.number, contents.traits)
            for was, now in pairs:
                parent, either = (new, now) if now else (old, was)
                assert either
                step = path + shown_name(name) + (f"[{rank(parent, either)}]" if is_ordered else "")
                if was and now:
                    self._compare(was, now, step + "/")
                else:
                    self._add_whole(either, step, came=was is None)
        if _is_reordered(contents.vertices(old), contents.vertices(new)):
            was_drawn, is_drawn = (", ".join(self._positions(line)) for line in (old, new))
            self.found.append(Detail(f"{path}(order)", was_drawn, is_drawn, *lines))

    def _parts_against(self, element: Element, other: Element) -> list[Element]:
        """Returns an element's parts, without a mere link to what its counterpart holds.

        In RDF, the link from a parent is left when only the child's own triples are deleted.
        """
        parts = self._contents.parts(element)
        if self._contents.is_exact or all(child.iri for child in element.children):
            return parts
        here, there = ({(c.name, c.naming_id) for c in e.children} for e in (element, other))
        gone = there - here
        return [p for p in parts if p.iri or (p.name, p.attributes.get("ref") or None) not in gone]

    def _add_whole(self, part: Element, path: str, *, came: bool) -> None:
        if not came:
            self.departed.update(_held(part))
        if not self._only_wraps(part):
            text = self._summary(part)
            sides = (None, text, None, part.line) if came else (text, None, part.line, None)
            self.found.append(Detail(path, *sides))

    def _only_wraps(self, part: Element) -> bool:
        """Says whether it is held, or only holds others, as `<balises>` holds the balises."""
        if held_id(part):
            return True
        inner = self._contents.parts(part)
        return value(part)[0] is None and bool(inner) and all(map(self._only_wraps, inner))

    def _summary(self, element: Element) -> str:
        """Returns words such as `name="A" language="en"`, with a child's parts in brackets."""
        words = [] if (text := value(element)[1]) is None else [text]
        for part in self._contents.parts(element):
            if not self._only_wraps(part):
                name, inner = shown_name(part.name), self._summary(part)
                is_leaf = value(part)[1] is not None and not self._contents.parts(part)
                words.append(f"{name}={quoteattr(inner)}" if is_leaf else f"{name}({inner})")
        return " ".join(words)

    def _positions(self, line: Element) -> Iterator[str]:
        """Yields a line's vertices in their order, as the file writes them."""
        stated = (value(part) for part in self._contents.parts(line))
        written = {comparable: text for comparable, text in stated if comparable and text}
        either_way = {tuple(sorted(vertex.split())): text for vertex, text in written.items()}
        for vertex in self._contents.vertices(line):
            yield written.get(vertex) or either_way.get(tuple(sorted(vertex.split()))) or vertex


def _held(element: Element) -> Iterator[Element]:
    for child in element.children:
        yield from [child] if held_id(child) else _held(child)


def _is_reordered(old: tuple[str, ...], new: tuple[str, ...]) -> bool:
    """Compares the order of the vertices. Those that came or went are details of their own."""
    before, after = Counter(old), Counter(new)
    kept = [[v for v in line if before[v] == after[v]] for line in (old, new)]
    return kept[0] != kept[1]
