"""Restores the documents of one network."""

import re
from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from urllib.parse import unquote

from railml_rdf.elements import element as notes
from railml_rdf.elements.element import Element
from railml_rdf.elements.to_xml import XmlWriter
from railml_rdf.errors import InputError
from railml_rdf.lifting import iris
from railml_rdf.lifting.outline_words import natural
from railml_rdf.rdf.namespaces import local_name, prefixed
from railml_rdf.rdf.triples import text_of
from railml_rdf.reading.events import SEPARATOR
from railml_rdf.reading.root import ROOT_NAME
from railml_rdf.reading.sources import stem_of
from railml_rdf.restoring.kinds import ElementKinds
from railml_rdf.restoring.ledger import ID, TYPE, Ledger, Stated, name_by_classes
from railml_rdf.restoring.reader import ElementReader
from railml_rdf.runtime import progress
from railml_rdf.runtime.notices import Notices, log
from railml_rdf.staging import Part
from railml_rdf.xsd.grammar import Grammar


@dataclass(eq=False)
class RestoredDocument:
    """Holds a document's tree. `stem` is the name of its file, as far as the graph tells."""

    part: Part
    base: str
    root: Element
    kinds: ElementKinds
    is_fragment: bool

    @property
    def stem(self) -> str:
        if self.part.document:
            return stem_of(self.part.file)
        named = re.fullmatch(f"{re.escape(iris.PLACEHOLDER_BASE)}([^/]+)/", self.base)
        named = named or re.fullmatch(f"{re.escape(self.base)}graph/([^/]+)", self.part.graph)
        return unquote(named[1]) if named else stem_of(self.part.file)

    def written(self) -> tuple[Iterator[bytes], int]:
        """Returns the XML, and the number of its elements."""
        root, writer = self.root, XmlWriter(self.part.file, self.kinds.names)
        if self.is_fragment and len(root.children) == 1 and not root.attributes:
            root = root.children[0]
        elif self.kinds.root_tag != self.kinds.root.tag:
            root.attributes[notes.TAG] = self.kinds.root_tag
        return writer.chunks(root), writer.elements


class Restoration:
    """Reads the documents of parts that share their ids. `Ledger` explains `edited`."""

    def __init__(self, parts: list[Part], grammar: Grammar | None, edited: Container[str] = ()):
        self.ledger = ledger = Ledger(parts, edited)
        self.added, self.clipped = Counter[str](), Counter[str]()
        self.documents: list[RestoredDocument] = []
        self._readers: dict[RestoredDocument, ElementReader] = {}
        progress.report("making the elements")
        roots = {root: part for part in parts[::-1] for root in part.roots}
        for root in sorted(roots, key=natural):
            self._read(roots[root], root, ledger.take(root), grammar)
        if not roots:
            self._read(parts[0], "", _made_root(parts[0], grammar), grammar)
        self._adopt()
        ledger.close(self.documents[0].kinds, self.documents[0].base)

    @property
    def left_out(self) -> Counter[str]:
        """Counts what the graph has and the documents lack, but for the derived triples."""
        others = (
            f"the class {prefixed(text_of(term))}" if link == TYPE else prefixed(link)
            for _, link, term in self.ledger.others
        )
        return self.ledger.left_out + Counter(f"triples with {what}" for what in others)

    def need_order(self) -> None:
        """Refuses the documents whose order nothing gives, as a guess would not be valid railML."""
        for document in self.documents:
            if not document.kinds.grammar and not document.kinds.outline:
                raise InputError(
                    document.part.file,
                    None,
                    "this RDF has no outline, since an earlier release wrote it or it was made by "
                    "hand; give --xsd with railML's schema, or convert the railML again",
                )

    def log_warnings(self) -> None:
        for line in (line for each in self.documents for line in each.kinds.notices.lines()):
            log.warning("%s", line)

    def new_id(self, wanted: str) -> str:
        """Returns an id that no element has, with a number only if `wanted` is taken."""
        numbered = (f"{wanted}_{number}" for number in count(2))
        own = wanted if wanted not in self._ids else next(n for n in numbered if n not in self._ids)
        self._ids.add(own)
        return own

    @cached_property
    def _ids(self) -> set[str | None]:
        return {element.id for element in self.ledger.elements.values()}

    def _read(self, part: Part, root: str, stated: Stated, grammar: Grammar | None) -> None:
        if notes.VERSION not in stated:
            raise InputError(part.file, None, "the edit removes the document's root")
        kinds = ElementKinds(stated, grammar, Notices(part.file))
        base = iris.Bases(part.bases).of(root) or ""
        reader = ElementReader(self.ledger, kinds, base)
        tree = reader.read(root, kinds.root, stated, has_id=False)
        self.documents.append(RestoredDocument(part, base, tree, kinds, notes.FRAGMENT in stated))
        self._readers[self.documents[-1]] = reader

    def _adopt(self) -> None:
        """Puts each element that has no parent into the list for its class, if there is one."""
        ledger, orphans = self.ledger, []
        for node in ledger.untaken():
            own = [each for each in self.documents if node.startswith(each.base)] or self.documents
            if node.startswith(own[0].base) and own[0].base and "/" in node[len(own[0].base) :]:
                continue
            stated = ledger.statements(node)
            name = name_by_classes(stated)
            if homes := [each for each in own if name in each.kinds.homes]:
                # Of several documents, the first that has such elements already.
                home = max(homes, key=lambda each: each.kinds.has_in_outline(name))
                key = text_of(min(stated[ID])) if ID in stated else local_name(node) * (":" in node)
                orphans.append((len(home.kinds.homes[name]), natural(key), name, node, home))
        read = []
        for _, _, name, node, home in sorted(orphans, key=lambda orphan: orphan[:3]):
            if stated := ledger.take(node):
                kind = home.kinds.homes[name][-1]
                read.append((home, self._readers[home].read(node, kind, stated, has_id=True)))
        for home, element in read:
            home.kinds.add(home.root, element, self.new_id)
            self.added[f"<{element.xml_name}> without a parent, put into its list"] += 1


def _made_root(part: Part, grammar: Grammar | None) -> Stated:
    """Returns the triples of a root for RDF that was made by hand without one."""
    if not grammar:
        cause = "this RDF holds no railML document (a rail:RailML with lift:schemaVersion)"
        raise InputError(part.file, None, f"{cause}; give --xsd to make one of its elements")
    version = f'"{local_name(grammar.root.removesuffix(SEPARATOR + ROOT_NAME))}"'
    return {notes.VERSION: [version], notes.iri_of("version"): [version]}
