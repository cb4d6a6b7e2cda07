"""Collects the exported triples, and remembers which railML element each node came from."""

from collections import Counter
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from string import Template
from sys import intern

from pyoxigraph import Literal, NamedNode, Quad, QueryTriples, RdfFormat, Store

from railml_rdf.exports.era.settings import Settings
from railml_rdf.exports.era.tables import CODE_LISTS
from railml_rdf.rdf.namespaces import ERA, ERA_PREFIXES, PROV, RAIL, RDF, RDFS, XSD
from railml_rdf.rdf.triples import plain
from railml_rdf.staging.graph import StagedGraph
from railml_rdf.staging.text import with_properties

TYPE = f"<{RDF}type>"
_READ_BY_QUERIES = (RDF + "type", RDFS + "label", RAIL + "id")
_LABEL = NamedNode(RDFS + "label")
_ELEMENTS_A_STORE = 1000


def iri(node: str) -> str:
    return f"<{node}>"


def string(value: str) -> str:
    return str(Literal(value))


def typed(value: object, datatype: str) -> str:
    return f'"{value}"^^<{XSD}{datatype}>'


def digits(value: float, places: int) -> str:
    """Spells a number with no exponent, since ERA's shapes check the text of some."""
    text = f"{round(value, places) + 0.0:.{places}f}".rstrip("0")
    return text + "0" if text.endswith(".") else text


def double(value: float, places: int = 3) -> str:
    return typed(digits(value, places), "double")


class Triples:
    def __init__(self) -> None:
        self.origins: dict[str, str] = {}
        self.written: Counter[str] = Counter()
        # The predicates and objects of each node. Those that many nodes have are held once.
        self._said: dict[str, list[str]] = {}
        # The railML elements that the queries read, each with the objects that come from it.
        self._objects: dict[str, list[str]] = {}

    def __contains__(self, node: str) -> bool:
        return node in self._said

    def node(self, node: str, class_iri: str | None, origin: str | None) -> str:
        self._said[node] = [intern(f"{TYPE} <{class_iri}>")] if class_iri else []
        if origin:
            self.origins[node] = origin
        return node

    def object(self, node: str, era_class: str, origin: str) -> str:
        """Adds a node that leads back to its railML element, and counts it."""
        self.node(node, ERA + era_class, origin)
        self.state(node, PROV + "wasDerivedFrom", iri(origin))
        self._objects.setdefault(origin, []).append(node)
        self.written[f"era:{era_class}"] += 1
        return node

    def kept(self, element: str, railml_class: str) -> str:
        self._objects.setdefault(element, [])
        self.written[f"rail:{railml_class}"] += 1
        return self.node(element, None, element)

    def state(self, node: str, predicate: str, term: str) -> None:
        self._said[node].append(f"<{predicate}> {term}")

    def add(self, node: str, **terms: str | None) -> None:
        """Gives a node values, by ERA's names. A term that is None is not known."""
        self._said[node] += [f"<{ERA}{name}> {term}" for name, term in terms.items() if term]

    def code(self, node: str, **codes: str | None) -> None:
        for name, code in codes.items():
            if code:
                said = f"<{ERA}{name}> <{ERA}concepts/{CODE_LISTS[name]}/{code}>"
                self._said[node].append(intern(said))

    def chain(self, start: str, members: list[str], origin: str) -> str:
        """Writes an RDF list. ERA's shapes want its cells to have their class."""
        cells = [f"{start}-{number}" for number in range(1, len(members) + 1)]
        for cell, member, rest in zip(cells, members, [*cells[1:], RDF + "nil"], strict=True):
            self.node(cell, RDF + "List", origin)
            self.state(cell, RDF + "first", iri(member))
            self.state(cell, RDF + "rest", iri(rest))
        return iri(cells[0])

    def construct(
        self, graph: StagedGraph, settings: Settings, name_givers: Mapping[str, str]
    ) -> None:
        """Adds what the queries make of the objects, and of their elements' classes and names.

        No query looks beyond one element and its objects, so a small store at a time is enough.
        """
        values = {key: settings.get(key) or "" for key in ("country", "manager")}
        queries = [
            Template(file.read_text(encoding="utf-8")).substitute(values)
            for file in (files(__package__) / "queries").iterdir()
        ]
        elements = list(self._objects)
        for start in range(0, len(elements) or 1, _ELEMENTS_A_STORE):
            store = self._store(elements[start : start + _ELEMENTS_A_STORE], graph, name_givers)
            for query in queries:
                made = store.query(query, prefixes=ERA_PREFIXES)
                assert isinstance(made, QueryTriples)
                for subject, predicate, value in made:
                    said = intern(f"{predicate} {value}")
                    self._said.setdefault(plain(subject), []).append(said)

    def _store(
        self, elements: list[str], graph: StagedGraph, name_givers: Mapping[str, str]
    ) -> Store:
        store = Store()
        objects = (node for element in elements for node in self._objects[element])
        exported = "".join(_lines(node, self._said[node]) for node in objects)
        stated = with_properties(b"".join(map(graph.triples, elements)), _READ_BY_QUERIES)
        store.load(exported.encode() + stated, RdfFormat.N_TRIPLES, lenient=True)
        for heir in filter(name_givers.__contains__, elements):
            names = graph.values(NamedNode(name_givers[heir]), _LABEL.value)
            store.extend(Quad(NamedNode(heir), _LABEL, name) for name in names)
        return store

    def write(self, path: Path) -> int:
        """Writes the triples in a fixed order, and returns their number."""
        count = 0
        with path.open("w", encoding="utf-8", newline="\n") as file:
            for node in sorted(self._said):
                said = sorted(set(self._said[node]), key=lambda each: (TYPE not in each, each))
                file.write(_lines(node, said))
                count += len(said)
        return count


def _lines(node: str, said: list[str]) -> str:
    return "".join([f"<{node}> {each} .\n" for each in said])
