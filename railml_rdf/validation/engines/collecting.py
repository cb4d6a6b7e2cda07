"""Collects the triples for rules that compare several elements.

A *term* is a property or a class. Its triples are those that use the property, or that give a node
the class. *Stated* triples come from the input, and *derived* ones from the model of the track.
"""

from collections.abc import Iterator, Mapping
from pathlib import Path

from railml_rdf.rdf.namespaces import LIFT, RAIL, RDF
from railml_rdf.staging import Part, text

# Every element has one of these, and few are looked at by a rule that reads other elements.
EVERYWHERE = frozenset([RAIL + "id", LIFT + "index"])
# A rule that names this reads the class of whatever its links lead to.
ANY_CLASS = frozenset([RDF + "type"])

_DOING = "sorting triples"


class Sorting:
    """Sorts the triples of staged parts into a new folder, with a file for each set of terms.

    It keeps nothing but paths and names, so a copy of it in another process can fill the files.
    """

    def __init__(self, parts: list[Part], terms: list[set[str]], folder: Path) -> None:
        folder.mkdir()
        self.files = [folder / f"{number}.nt" for number in range(len(terms))]
        # The elements with so many children that their triples do not stand together.
        self.scattered = folder / "scattered.nt"
        # The links to what has no class.
        self.unresolved = folder / "unresolved.nt"
        self._typed = folder / "typed"
        # These triples wait until it is known which nodes the rules reach.
        self._waiting, self._waiting_classes = folder / "waiting", folder / "classes"
        self._stated_bytes = {part.path: part.stated_bytes for part in parts}
        self._scattered_subjects = [subject for part in parts for subject in part.scattered]
        self._classes = {name for part in parts for name in part.elements}
        self._wanted = dict(zip(self.files, terms, strict=True))

    def add_stated(self, leading: set[str], closed: set[str], classed: set[str]) -> None:
        """Writes the stated triples to the files.

        The terms in `EVERYWHERE` are kept only for the values and instances of `leading`. The
        values of the properties in `closed` keep all their triples, and of those in `classed`
        their class.
        """
        chosen = text.ByTerm(
            EVERYWHERE.union(self._classes, *self._wanted.values()), self._scattered_subjects
        )
        at_once = {path: terms - EVERYWHERE for path, terms in self._wanted.items()}
        waiting = {self._waiting: set(EVERYWHERE), self._waiting_classes: self._classes}
        reached: set[bytes] = set()
        links = classed - self._classes - EVERYWHERE
        linked: dict[Path, set[bytes]] = {
            path: set() for path, terms in at_once.items() if terms & ANY_CLASS
        }
        whole: set[bytes] = set()
        # Each set of nodes, after the terms that lead to them.
        gathering = [(leading, reached), (closed, whole)]
        gathering += ((links & at_once[path], nodes) for path, nodes in linked.items())
        followed = set().union(*(terms for terms, _ in gathering))
        open_ends: set[bytes] = set()
        with self.scattered.open("wb") as scattered, self._typed.open("wb") as all_typed:
            for lines in self._stated():
                typed, targets, of_scattered = chosen.survey(lines)
                scattered.writelines(of_scattered)
                all_typed.write(b"\n".join([*typed, b""]))
                open_ends |= targets.difference(typed)
                for term, ends in chosen.ends(followed):
                    for terms, nodes in gathering:
                        if term in terms:
                            nodes.update(ends)
                _write(chosen, {**at_once, **waiting})
        for lines in text.lines(self._waiting, doing=_DOING):
            chosen.add(text.about(lines, reached))
            _write(chosen, self._wanted)
        self._add_classes(linked)
        for path in (path for path, terms in self._wanted.items() if whole and terms & closed):
            with path.open("ab") as triples:
                for lines in self._stated():
                    triples.writelines(text.about(lines, whole))
        for chunk in text.chunks(self._typed):
            open_ends.difference_update(chunk.splitlines())
        with self.unresolved.open("wb") as unresolved:
            for lines in self._stated() if open_ends else ():
                unresolved.writelines(text.leading_to(lines, open_ends))
        for path in (*waiting, self._typed):
            path.unlink()

    def _add_classes(self, linked: Mapping[Path, set[bytes]]) -> None:
        """Gives each file the classes of its linked nodes, but for those that it has in full."""
        every = set().union(*linked.values())
        for lines in text.lines(self._waiting_classes, doing=_DOING):
            by_class = text.by_class(lines, every)
            for path, nodes in linked.items():
                with path.open("ab") as triples:
                    for name in by_class.keys() - self._wanted[path]:
                        triples.writelines([line for node, line in by_class[name] if node in nodes])

    def add_derived(self) -> None:
        """Appends the derived triples to the files.

        Their properties are enough, as no rule names a derived class and no derived link dangles.
        """
        chosen = text.ByTerm(set().union(*self._wanted.values()))
        for path, size in self._stated_bytes.items():
            for lines in text.lines(path, start=size, doing=_DOING):
                chosen.add(lines)
                _write(chosen, self._wanted)

    def _stated(self) -> Iterator[list[bytes]]:
        for path, size in self._stated_bytes.items():
            yield from text.lines(path, end=size, doing=_DOING)


def _write(chosen: text.ByTerm, wanted: Mapping[Path, set[str]]) -> None:
    by_term = chosen.take()
    for path, terms in wanted.items():
        with path.open("ab") as triples:
            triples.writelines(lines for term, lines in by_term.items() if term in terms)
