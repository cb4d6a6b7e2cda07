"""Keeps the references of stations, switches and the interlocking for the model to follow."""

import sys
from collections import defaultdict
from collections.abc import Callable
from functools import partial

from railml_rdf.lifting.observers import Attributes, Observer

OWNING = (
    *("ownsInfrastructureElement", "ownsPlatform", "ownsServiceSection", "ownsSignal"),
    *("ownsStoppingPlace", "ownsTrack"),
)
BRANCHES = {f"{name}Branch": name for name in ("left", "right", "straight", "turning")}
# Children that have a ref.
REFERENCES = (
    *OWNING,
    *("activeForApproachRoute", "belongsToOperationalPoint", "branchLeft", "branchRight"),
    *("hasDemarcatingBufferstop", "hasDemarcatingTraindetector", "hasOverlap", "hasReleaseGroup"),
    *("hasTvdSection", "intermediateCodePoint", "isLimitedBy", "ownsPlatformEdge"),
    *("refersToSwitch", "relatedToTrackAsset"),
)
# Children that hold further links.
CHILDREN = (
    *("facingSwitchInPosition", "networkLocation", "opEquipment", "relatedSwitchAndPosition"),
    *("requiresSwitchInPosition", "routeEntry", "routeExit", "trailingSwitchInPosition"),
)
# The attributes of those children that are kept as text.
_WORDS = ("inPosition", "isNegated", "mustOrShould")
_ASSETS = ("overlap", "route", "switchIL", "tvdSection")


class Links:
    def __init__(self) -> None:
        # The interlocking's elements by their name, each with the number of its input.
        self.assets: dict[str, dict[str, int]] = {name: {} for name in _ASSETS}
        # Most have one value, which takes far less memory without a list.
        self._values: dict[str, dict[str, str | list[str]]] = defaultdict(dict)

    def add(self, node: str, name: str, value: str | None) -> None:
        if value:
            by_node, value = self._values[name], sys.intern(value)
            held = by_node.setdefault(sys.intern(node), value)
            if isinstance(held, list):
                held.append(value)
            elif held != value:
                by_node[node] = [held, value]

    def all(self, node: str, name: str, *further: str) -> list[str]:
        """Returns the values along a path of names, sorted so that XML and RDF agree."""
        held = self._values[name].get(node, ())
        found = [held] if isinstance(held, str) else sorted(set(held))
        if not further:
            return found
        return sorted({end for each in found for end in self.all(each, *further)})

    def one(self, node: str, name: str) -> str | None:
        held = self._values[name].get(node)
        return min(held) if isinstance(held, list) else held

    def holders(self, name: str) -> list[str]:
        return sorted(self._values[name])

    def outer_observers(self, document: int) -> dict[str, Observer]:
        """Returns the observers that list the interlocking's elements."""

        def asset(documents: dict[str, int], node: str, _: str, __: Attributes) -> None:
            if node:
                documents[sys.intern(node)] = document

        return {name: partial(asset, documents) for name, documents in self.assets.items()}

    def inner_observers(
        self, reference: Callable[[Attributes, str], str | None]
    ) -> dict[str, Observer]:
        """Returns the observers that record links. A switch's branch links to its relation."""

        def refer(name: str, key: str, _: str, parent: str, attributes: Attributes) -> None:
            self.add(parent, name, reference(attributes, key))

        def hold(name: str, node: str, parent: str, attributes: Attributes) -> None:
            self.add(parent, name, node)
            if attributes:
                for word in _WORDS:
                    self.add(node, word, attributes.get(word))
                self.add(node, "networkRef", reference(attributes, "networkRef"))

        return {
            **{name: partial(refer, name, "ref") for name in REFERENCES},
            **{name: partial(refer, name, "netRelationRef") for name in BRANCHES},
            **{name: partial(hold, name) for name in CHILDREN},
        }
