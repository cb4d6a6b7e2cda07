"""Brings the labels, kinds and geometry of edited RDF up to date (mapping rules 10 to 12)."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from pyoxigraph import Literal, NamedNode

from railml_rdf.elements.element import LABEL, class_of, iri_of, name_by_class
from railml_rdf.lifting import literals, wkt
from railml_rdf.lifting.geometry import SHAPES
from railml_rdf.rdf.namespaces import GEO, GML, LIFT, RAIL, RDF, class_name, local_name, split
from railml_rdf.rdf.triples import language_of, text_of
from railml_rdf.rdf.vocabulary import NODE_SUFFIX, vocabulary
from railml_rdf.runtime.choices import AXIS_ORDERS
from railml_rdf.runtime.notices import Notices, quoted
from railml_rdf.staging.graph import StagedGraph

_TYPE, _LINK, _AS_WKT = RDF + "type", GEO + "hasGeometry", GEO + "asWKT"
_GEOMETRY, _WKT_TYPE = f"<{GEO}Geometry>", f"^^<{GEO}wktLiteral>"
_NUMBERED_GEOMETRY = re.compile(r".*/[^/]+/\d+/geometry")

# Gives the crsDefinition of a positioning system, or raises a KeyError if no input has the system.
Systems = Callable[[str], str | None]


class Corrections:
    """Finds the triples that an edit has made stale, and those that it lacks. Each is a line."""

    def __init__(self, graph: StagedGraph, systems: Systems) -> None:
        self._graph, self._systems = graph, systems
        part = graph.parts[0]
        # RDF from before the outline may not say in which axis order it was converted.
        is_told = part.axis_order != "declared" or any(
            self._given(root, LIFT + "outline") for root in part.roots
        )
        self._axis_orders = [part.axis_order] if is_told else AXIS_ORDERS
        self.gone: set[bytes] = set()
        self.new: list[bytes] = []
        self._notices = Notices(part.file)
        self._correct_labels()
        self._correct_kinds()
        self._correct_geometry()
        self._warn_of_bare_locations()
        self._notices.warn()

    def _given(self, node: str, predicate: str) -> list[str]:
        return self._graph.statements(node).get(predicate, [])

    def _replace(self, node: str, predicate: str, old: Iterable[str], new: Iterable[str]) -> None:
        before, after = set(old), set(new)
        if before != after and ":" in node:  # No triple can be added to a blank node of the user's.
            self.gone.update(f"<{node}> <{predicate}> {t} .\n".encode() for t in before - after)
            self.new += (f"<{node}> <{predicate}> {t} .\n".encode() for t in sorted(after - before))

    def _correct_labels(self) -> None:
        """Replaces the label of each name that has changed. Any other label may be the user's."""
        graph, wanted = self._graph, defaultdict[str, set[str]](set)
        for node, label in self._labels_by_names():
            wanted[node].add(label)
        for node in dict.fromkeys([*wanted, *(node for node, _ in graph.pairs(LABEL))]):
            given, own = set(self._given(node, LABEL)), wanted.get(node, set())
            if given == own:
                continue
            missing, further = own - given, given - own
            languages, texts = set(map(language_of, missing)), set(map(text_of, missing))
            stale = {
                old for old in further if language_of(old) in languages or text_of(old) in texts
            }
            self._replace(node, LABEL, stale, missing)
            is_element = ":" in node and (graph.class_of(node) or "").startswith(RAIL)
            for label in sorted(further - stale) if is_element else ():
                cause = f"its label {quoted(text_of(label))} is that of no name, and is kept"
                self._warn("such labels", node, cause)
                graph.parts[0].own_labels.add((node, label))

    def _labels_by_names(self) -> Iterator[tuple[str, str]]:
        """Yields each label that a name gives, after the element that has the name."""
        graph = self._graph
        for name in {*map(name_by_class, graph.class_iris()), *vocabulary().label_children}:
            if local_name(name) not in vocabulary().label_children:
                continue
            link = iri_of(name)
            namespace = split(link)[0]
            for node, child in graph.pairs(link, link + NODE_SUFFIX):
                language = min(graph.texts(child, namespace + "language"), default=None)
                tag = literals.language_suffix(language)[1:] or None
                for term in self._given(child, namespace + "name"):
                    if term[0] == '"' and graph.class_of(child) in (None, class_of(name)):
                        yield node, str(Literal(text_of(term), language=tag))

    def _correct_kinds(self) -> None:
        words, graph = vocabulary(), self._graph
        for class_iri in words.core_classes:
            by_attribute = words.kinds(class_iri)
            possible = {f"<{kind}>" for own in by_attribute.values() for kind in own.values()}
            for node in graph.instances(class_iri):
                found = (
                    by.get(v) for name, by in by_attribute.items() for v in graph.all(node, name)
                )
                given = [term for term in self._given(node, _TYPE) if term in possible]
                self._replace(node, _TYPE, given, (f"<{kind}>" for kind in found if kind))

    def _correct_geometry(self) -> None:
        graph, linking = self._graph, defaultdict(list)
        for holder, node in graph.pairs(_LINK):
            linking[node].append(holder)
        for shape, role, owner in self._shapes():
            node = f"{shape}/geometry"
            text = self._wkt(shape, role) if owner else None
            self._set_geometry(node, text, linking.pop(node, []), owner)
        for node, holders in linking.items():  # Those whose shape has been removed.
            if _NUMBERED_GEOMETRY.fullmatch(node) and not graph.class_of(node.rpartition("/")[0]):
                self._set_geometry(node, None, holders, "")

    def _shapes(self) -> Iterator[tuple[str, str, str]]:
        """Yields each GML shape and coordinate with its role, and the element that it locates."""
        graph, roles = self._graph, dict(vocabulary().index.pairs(LIFT + "geometryRole"))
        classes = {node: each for each in roles for node in graph.instances(each)}
        role_of = {node: roles[each] for node, each in classes.items()}
        shapes = [n for n, role in role_of.items() if role in (*SHAPES, "coordinate") and ":" in n]
        parents = graph.find_parents(classes) if shapes else {}
        for shape in shapes:
            owner, seen = parents.get(shape, ""), set()
            if role_of[shape] == "coordinate":
                owner = parents.get(owner, "") if role_of.get(owner) == "spot" else ""
            # Edited RDF may have a cycle.
            while role_of.get(owner) in ("wrapper", *SHAPES) and owner not in seen:
                seen.add(owner)
                owner = parents.get(owner, "")
            yield shape, role_of[shape], owner if ":" in owner else ""

    def _set_geometry(self, node: str, text: str | None, holders: list[str], owner: str) -> None:
        """Gives a geometry node this WKT and this owner, or removes it if there is no WKT."""
        spelt = [literals.string(text) + _WKT_TYPE] if text else []
        self._replace(node, _AS_WKT, self._given(node, _AS_WKT), spelt)
        classes = {_GEOMETRY}.intersection(self._given(node, _TYPE))
        self._replace(node, _TYPE, classes, [_GEOMETRY] if text else [])
        for holder in holders:
            self._replace(
                holder, _LINK, [f"<{node}>"], [f"<{node}>"] if text and holder == owner else []
            )
        if text and owner not in holders:
            self._replace(owner, _LINK, [], [f"<{node}>"])

    def _wkt(self, shape: str, role: str) -> str | None:
        """Returns a shape's geometry. The given one stays if only a store has respelt a number."""
        given = next(iter(self._graph.texts(f"{shape}/geometry", _AS_WKT)), None)
        stated, texts = self._attributes(shape), list(self._gml_texts(shape))

        def in_order(axis_order: str) -> str | None:
            with suppress(wkt.NoGeometryError):
                if role != "coordinate":
                    return wkt.shape_wkt(stated, texts, axis_order, is_point=role == "point")
                crs = wkt.crs_named(self._systems(stated.get("positioningSystemRef", "")), "")
                return wkt.point_wkt(crs, wkt.position_of(stated), axis_order)
            return None

        try:
            readings = [in_order(each) for each in self._axis_orders]
        except KeyError:
            cause = "its positioning system is in no input"
        else:
            # Several pos are several values of one property, which have no order.
            compared: Callable[[list[object]], object] = set if texts[1:] else list
            if given and any(
                compared(_positions(given)) == compared(_positions(each))
                for each in readings
                if each
            ):
                return given
            if not texts[1:] or not readings[0]:
                return readings[0]
            cause = "its gml:pos have no order, unlike one gml:posList"
        if given:
            self._warn("such shapes", shape, f"{cause}, so its geometry is kept as given")
        return given

    def _warn_of_bare_locations(self) -> None:
        """Warns of locations that the model does not see, though `export railml` writes them."""
        graph = self._graph
        for name in "spotLocation", "linearLocation", "areaLocation":
            whole = {node for node in graph.instances(class_of(name)) if ":" in node}
            for node, child in graph.pairs(RAIL + name):
                if child not in whole and ":" in node and graph.statements(child):
                    needs = f"an IRI and the class rail:{class_name(name)}"
                    self._warn("such locations", node, f"its <{name}> needs {needs} to count")

    def _attributes(self, node: str) -> dict[str, str]:
        stated = self._graph.statements(node).items()
        return {link.removeprefix(RAIL): text_of(min(terms)) for link, terms in stated}

    def _gml_texts(self, shape: str) -> Iterator[wkt.GmlText]:
        for name, role in ("pos", "position"), ("posList", "positions"):
            nodes = self._graph.texts(shape, GML + name + NODE_SUFFIX)
            attributes = {own.get(RDF + "value"): own for own in map(self._attributes, nodes)}
            for term in self._given(shape, GML + name):
                if term[0] == '"':
                    yield role, text_of(term), attributes.get(text_of(term), {})

    def _warn(self, kind: str, node: str, cause: str) -> None:
        self._notices.add(kind, None, f"{self._graph.described(NamedNode(node))}: {cause}")


def _positions(text: str) -> list[object]:
    """Returns the system and the positions of WKT, whatever the spelling of their numbers."""
    head, _, body = text.partition("(")
    with suppress(ValueError):
        return [head, *(tuple(map(float, each.split())) for each in body.rstrip(")").split(","))]
    return [text]
