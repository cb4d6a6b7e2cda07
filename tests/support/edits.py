"""Seeded random edits of a railML tree, with the changes that a diff must report for them."""

import re
from decimal import Decimal
from xml.etree import ElementTree

_NUMBERS = ("pos", "length", "measure", "x", "y", "intrinsicCoord")
_ORDERED = ("coordinate", "elementPart", "pos")


def local(element):
    return element.tag.rpartition("}")[2]


class Editor:
    """Each edit keeps clear of the elements that earlier ones have touched."""

    def __init__(self, path, random):
        self.root = ElementTree.parse(path).getroot()
        self.random = random
        self.expected = set()
        self._namespace = self.root.tag.removesuffix("railML")
        self._parents = {child: parent for parent in self.root.iter() for child in parent}
        self._touched = set()
        self._count = 0

    def edit(self):
        edits = [self._set, self._unset, self._insert, self._add, self._remove, self._rehome]
        edit = self.random.choice([*edits, self._swap])
        elements = [e for e in self.root.iter() if e in self._parents]
        self.random.shuffle(elements)
        self._count += 1
        any(self._owner(element) not in self._touched and edit(element) for element in elements)

    def written(self):
        """In another order, encoding, layout and spelling, none of which is a change."""
        for element in self.root.iter():
            free = [child for child in element if local(child) not in _ORDERED]
            self.random.shuffle(free)
            element[:] = free + [child for child in element if local(child) in _ORDERED]
            for name in _NUMBERS:
                if re.fullmatch(r"[\d.]+", element.get(name, "")) and self.random.random() < 0.3:
                    element.set(name, f"{Decimal(element.get(name)):.9f}")
        ElementTree.indent(self.root, " " * self.random.randrange(3))
        return ElementTree.tostring(self.root, self.random.choice(["utf-8", "utf-16", "us-ascii"]))

    def _owner(self, element):
        while element in self._parents and not element.get("id"):
            element = self._parents[element]
        return element

    def _expect(self, change, element):
        self._touched.add(owner := self._owner(element))
        self.expected.add((change, owner.get("id")))
        return True

    def _set(self, element):
        if names := sorted(set(element.attrib) - {"id"}):
            element.set(self.random.choice(names), f"{987000 + self._count}")
            return self._expect("changed", element)
        return None

    def _unset(self, element):
        if not any(each.get("id") for each in element.iter()):
            self._parents[element].remove(element)
            return self._expect("changed", element)
        return None

    def _insert(self, element):
        if len(element):
            name = ElementTree.Element(self._namespace + "name", name=f"Ny {self._count} å")
            element.insert(0, name)
            return self._expect("changed", element)
        return None

    def _add(self, element):
        if len(element):
            wrapper = ElementTree.SubElement(element, self._namespace + "things")
            new = ElementTree.SubElement(wrapper, self._namespace + "thing", id=f"n{self._count}")
            ElementTree.SubElement(new, self._namespace + "part", id=f"p{self._count}")
            self._touched.add(self._owner(element))
            return self._expect("added", new)
        return None

    def _is_free(self, element):
        return element.get("id") and self._touched.isdisjoint(element.iter())

    def _detach(self, element):
        self._parents[element].remove(element)
        self._touched.update([*element.iter(), self._owner(self._parents[element])])

    def _remove(self, element):
        if self._is_free(element) and self._owner(self._parents[element]) not in self._touched:
            self._detach(element)
            return self._expect("removed", element)
        return None

    def _rehome(self, element):
        if self._is_free(element) and self._owner(self._parents[element]) not in self._touched:
            self._detach(element)
            homes = [e for e in self.root.iter() if e.get("id") and e not in self._touched]
            if homes:
                (home := self.random.choice(homes)).append(element)
                self._touched.add(home)
            return self._expect("changed" if homes else "removed", element)
        return None

    def _swap(self, element):
        if local(element) == "linearElementProjection":
            element[:] = list(element)[::-1]
            return self._expect("changed", element)
        return None
