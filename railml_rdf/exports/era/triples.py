"""The export as it grows: lines of N-Triples, and the railML element behind each node."""

from collections import Counter
from collections.abc import Iterable, Mapping
from importlib.resources import files
from pathlib import Path
from string import Template

from pyoxigraph import Literal, NamedNode, Quad, QueryTriples, RdfFormat, Store

from railml_rdf.exports.era.settings import Settings
from railml_rdf.exports.era.tables import CODE_LISTS
from railml_rdf.rdf.namespaces import ERA, ERA_PREFIXES, PROV, RAIL, RDF, RDFS, XSD
from railml_rdf.rdf.triples import plain
from railml_rdf.staging.text import select

TYPE = f"<{RDF}type>"
_READ_BY_QUERIES = (RDF + "type", RDFS + "label", RAIL + "id")


def iri(node: str) -> str:
    return f"<{node}>"


def string(value: str) -> str:
    return str(Literal(value))


def typed(value: object, datatype: str) -> str:
    return f'"{value}"^^<{XSD}{datatype}>'


def digits(value: float, places: int) -> str:
    """With no exponent, since ERA's shapes check the text of some numbers."""
    text = f"{round(value, places) + 0.0:.{places}f}".rstrip("0")
    return text + "0" if text.endswith(".") else text


def double(value: float, places: int = 3) -> str:
    return typed(digits(value, places), "double")


class Triples:
    def __init__(self) -> None:
        self.origins: dict[str, str] = {}
        self.written: Counter[str] = Counter()
        self._lines: dict[str, list[str]] = {}
        # The nodes that the queries read, and the railML elements that those come from.
        self._objects: list[str] = []
        self._elements: set[str] = set()

    def __contains__(self, node: str) -> bool:
        return node in self._lines

    def node(self, node: str, class_iri: str | None, origin: str | None) -> str:
        self._lines[node] = [f"<{node}> {TYPE} <{class_iri}> .\n"] if class_iri else []
        if origin:
            self.origins[node] = origin
        return node

    def object(self, node: str, era_class: str, origin: str) -> str:
        """A node that leads back to its railML element, and is counted."""
        self.node(node, ERA + era_class, origin)
        self.state(node, PROV + "wasDerivedFrom", iri(origin))
        self._objects.append(node)
        self._elements.add(origin)
        self.written[f"era:{era_class}"] += 1
        return node

    def kept(self, element: str, railml_class: str) -> str:
        self._elements.add(element)
        self.written[f"rail:{railml_class}"] += 1
        return self.node(element, None, element)

    def state(self, node: str, predicate: str, term: str) -> None:
        self._lines[node].append(f"<{node}> <{predicate}> {term} .\n")

    def add(self, node: str, **terms: str | None) -> None:
        """By ERA's names. A term that is None is not known."""
        self._lines[node] += [
            f"<{node}> <{ERA}{p}> {term} .\n" for p, term in terms.items() if term
        ]

    def code(self, node: str, **codes: str | None) -> None:
        for name, code in codes.items():
            if code:
                self.state(node, ERA + name, f"<{ERA}concepts/{CODE_LISTS[name]}/{code}>")

    def chain(self, start: str, members: list[str], origin: str) -> str:
        """An RDF list. ERA's shapes want its cells to have their class."""
        cells = [f"{start}-{number}" for number in range(1, len(members) + 1)]
        for cell, member, rest in zip(cells, members, [*cells[1:], RDF + "nil"], strict=True):
            self.node(cell, RDF + "List", origin)
            self.state(cell, RDF + "first", iri(member))
            self.state(cell, RDF + "rest", iri(rest))
        return iri(cells[0])

    def construct(
        self, staged: Iterable[Path], settings: Settings, name_givers: Mapping[str, str]
    ) -> None:
        """Adds what the queries make of the objects, and of their elements' classes and names."""
        store = Store()
        own = "".join(line for node in self._objects for line in self._lines[node])
        store.load(own, RdfFormat.N_TRIPLES, lenient=True)
        givers = set(name_givers.values())
        for path in staged:
            store.extend(select(path, _READ_BY_QUERIES, self._elements | givers))
        label = NamedNode(RDFS + "label")
        for heir in self._elements & name_givers.keys():
            names = list(store.quads_for_pattern(NamedNode(name_givers[heir]), label, None))
            store.extend(Quad(NamedNode(heir), label, name.object) for name in names)
        values = {key: settings.get(key) or "" for key in ("country", "manager")}
        for file in (files(__package__) / "queries").iterdir():
            query = Template(file.read_text(encoding="utf-8")).substitute(values)
            made = store.query(query, prefixes=ERA_PREFIXES)
            assert isinstance(made, QueryTriples)
            for triple in made:
                if (node := plain(triple.subject)) in self._lines or node not in givers:
                    self._lines.setdefault(node, []).append(f"{triple} .\n")

    def write(self, path: Path) -> int:
        """In an order that does not depend on the input's. Returns the number of triples."""
        count = 0
        with path.open("w", encoding="utf-8", newline="\n") as file:
            for node in sorted(self._lines):
                lines = sorted(set(self._lines[node]), key=lambda line: (TYPE not in line, line))
                file.write("".join(lines))
                count += len(lines)
        return count
