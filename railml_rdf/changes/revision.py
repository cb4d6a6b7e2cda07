"""Lists the owners of one revision, and says where each stands and what it is called."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from railml_rdf.changes import keys
from railml_rdf.changes.inputs import Reading
from railml_rdf.changes.unchanged import is_twin
from railml_rdf.elements.element import Element, class_of, iri_of, local_part, value_types
from railml_rdf.lifting.iris import XML_SPACE, id_segment
from railml_rdf.rdf.namespaces import RAIL, split
from railml_rdf.rdf.vocabulary import LINK


@dataclass(slots=True, eq=False)
class Owner:
    """An element with an id, or a root."""

    key: str
    element: Element
    file: str
    # The owner around it, and the elements between the two, of which the last is its parent.
    around: "Owner | None"
    between: tuple[Element, ...]
    # Where its parent is, as `keys.position` says it.
    position: tuple[str, ...]

    @property
    def named(self) -> tuple[str, str | None]:
        """Its XML name, and its id as written."""
        written = (self.element.id or "").strip(XML_SPACE) or self.element.naming_id
        return self.element.xml_name, None if "/" in self.key else written

    @property
    def place(self) -> tuple[str, int | None]:
        return self.file, self.element.line

    @property
    def parent(self) -> str | None:
        """Its parent in words, such as `infrastructure is/functionalInfrastructure/balises`."""
        if not self.around:
            return None
        steps = [" ".join(filter(None, self.around.named))]
        for step in self.between:
            number = step.iri.rpartition("/")[2]
            steps.append(qualified(step) + f"[{number}]" * (number != "1"))
        return "/".join(steps)


class Revision:
    """Holds a revision that has been read. `owners` has all but the twins and what is in those."""

    def __init__(self, reading: Reading) -> None:
        self.inputs, self.keys, self.trees = reading.inputs, reading.keys, reading.trees
        self.owners = self.list_owners()

    def adopt_parents(self, other: "Revision") -> None:
        """Takes the other revision's word on parents, where RDF leaves a choice.

        In RDF, `<track ref="t"/>` looks like the parent of track t.
        """
        astray = {
            (class_of(owner.element.name), keys.referred_id(key), known.position): owner
            for key, owner in self.owners.items()
            if owner.around
            and (known := other.owners.get(key))
            and known.position != owner.position
        }
        # What takes the place of each child that leaves its parent.
        replaced: dict[Element, list[Element]] = {}
        for tree, _, group in self.trees if astray else ():
            for holder in tree.walk():
                there = keys.position(self.keys.of(holder.iri, group))
                for child in (child for child in holder.children if not child.naming_id):
                    said = class_of(child.name), child.attributes.get("ref", ""), there
                    if (owner := astray.pop(said, None)) and holder not in owner.element.walk():
                        moved = owner.element
                        replaced[moved] = [Element(moved.name, {"ref": said[1]}, [], "", "", None)]
                        # A reference that is a node is a child in its own right, and stays.
                        replaced[child] = [child, moved] if child.iri else [moved]
                        moved.name = child.name
        if replaced:
            for holder in [element for tree, _, _ in self.trees for element in tree.walk()]:
                holder.children = [new for c in holder.children for new in replaced.get(c, [c])]
            self.owners = self.list_owners()

    def owner_within(self, owner: Owner, part: Element) -> Owner | None:
        """Returns a part of an owner as an owner itself, if it is one."""
        return self.owners.get(self.keys.of(part.iri, self.keys.group(owner.key)))

    def is_referred_to(self, owner: Owner) -> bool:
        """Says whether any reference names its id. The first call reads the inputs again."""
        return keys.identity(owner.key) in self._referred_ids[self.keys.group(owner.key)]

    @cached_property
    def _referred_ids(self) -> dict[int, set[str]]:
        """Collects the ids that each group refers to, in a new pass, since twins are empty."""
        found: dict[int, set[str]] = defaultdict(set)

        def take(tree: Element, group: int) -> None:
            for element in tree.walk():
                for name, text in element.attributes.items():
                    if value_types(element.name, name) == (LINK,):
                        found[group].add(id_segment(text.strip(XML_SPACE)))
            tree.children = []  # It is not needed again.

        again = Reading(self.inputs)
        for element, key, _ in again.top_level():
            take(element, again.keys.group(key))
        for tree, _, group in again.trees:
            take(tree, group)
        return found

    def list_owners(self, *, twins: bool = False) -> dict[str, Owner]:
        """Returns the twins by their keys, or else all owners that are no twin and in none."""
        owners: dict[str, Owner] = {}

        def add(owner: Owner, group: int) -> None:
            if is_twin(owner.element) == twins:
                owners[owner.key] = owner
            if not is_twin(owner.element):
                add_within(owner, owner.element, (), group)

        def add_within(
            around: Owner, parent: Element, between: tuple[Element, ...], group: int
        ) -> None:
            for child in parent.children:
                if not child.naming_id:
                    add_within(around, child, (*between, child), group)
                elif twins or not is_twin(child):
                    position = keys.position(self.keys.of(parent.iri, group))
                    key = self.keys.of(child.iri, group)
                    add(Owner(key, child, around.file, around, between, position), group)

        for tree, file, group in self.trees:
            key = self.keys.of(tree.iri, group)
            add(Owner(key, tree, file, None, (), keys.position("")), group)
        return owners


def qualified(element: Element) -> str:
    """Returns the name as written, after its namespace if that is not railML's."""
    namespace, name = split(iri_of(element.name))[0], local_part(element.name)
    return name if namespace == RAIL else f"{{{namespace.removesuffix('#')}}}{name}"
