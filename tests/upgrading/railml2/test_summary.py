"""The summary of `upgrade` names all that the result lacks."""

import os
import random
import re
from copy import deepcopy

import pytest
from lxml import etree

from tests.support.upgrades import CASES, EXAMPLE, Upgraded

# Values that one attribute can have, each with a meaning of its own.
CHOICES = [
    "true false",
    "up down unknown",
    "left right straight",
    "incoming outgoing rightAngled",
    "closed disabled operational planned unknown",
    "station blockPost blockSignal",
    "simpleCrossing simpleSwitchCrossing doubleSwitchCrossing",
    "main distant combined",
    "home exit",
    "in both",
]


def other_values(value):
    """Values near to this one, and one that is nonsense."""
    near = [word for words in map(str.split, CHOICES) if value in words for word in words]
    if number := re.search(r"\d+", value):
        near.append(value.replace(number[0], str(int(number[0]) + 1), 1))
    return [other for other in near if other != value], "other:wrong"


def upgraded(root, number, change):
    """The result after a change to the element with that number."""
    root = deepcopy(root)
    change([*root.iter("{*}*")][number])
    return Upgraded(etree.tostring(root)).result


def lost_values(source, pick):
    """Gives the changes to one attribute that neither the result nor its summary shows."""
    root = etree.fromstring(source.lstrip())
    before = Upgraded(etree.tostring(root)).result

    def is_counted(number, name, remove):
        """For this very element, so that another one cannot stand in for it."""
        counts = [n for key, (n, _) in before.not_carried.items() if key.endswith(name)]
        rest = counts and upgraded(root, number, remove).not_carried
        return sum(counts) > sum(n for key, (n, _) in dict(rest).items() if key.endswith(name))

    for number, each in enumerate(root.iter("{*}*")):
        for key, value in each.items() if number else ():
            name = etree.QName(each).localname
            for other in pick(*other_values(value)):
                after = upgraded(root, number, lambda e, k=key, v=other: e.set(k, v))
                # The seal is a digest of the result, and so cannot differ by itself.
                if after == before and not (
                    is_counted(number, etree.QName(key).localname, lambda e, k=key: e.set(k, ""))
                    or is_counted(number, name, lambda e: e.getparent().remove(e))
                ):
                    yield f"line {each.sourceline}: {name}/@{key} from {value} to {other}"


@pytest.mark.parametrize("source", [CASES / "all-carried.xml", EXAMPLE], ids=lambda path: path.name)
def test_another_value_gives_another_result_or_is_counted(source):
    chance = random.Random(1)

    def pick(near, nonsense):
        return (
            [*near, nonsense]
            if "RAILML_FUZZ" in os.environ
            else [chance.choice(near or [nonsense])]
        )

    assert list(lost_values(source.read_bytes(), pick)) == []
