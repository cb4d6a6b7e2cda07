"""A number with more digits than an engine holds is judged by its true value."""

import random
from decimal import Decimal

from pyoxigraph import Store

import railml_rdf
from railml_rdf.rdf.namespaces import XSD
from railml_rdf.validation.engines.long_numbers import stand_ins
from railml_rdf.validation.rules.shapes import shipped
from tests.support.engines import each_engine
from tests.support.inputs import document

TINY, HUGE = "0" * 18, "1" + "0" * 30
# A net element's length, a position on it, and whether that is off the element.
POSITIONS = [
    ("600", f"-0.{TINY}1", True),
    ("600", f"-0.{TINY}0000", False),
    ("600", f"600.{TINY}1", True),
    ("600", f"600.{TINY}0", False),
    (f"600.{TINY}2", f"600.{TINY}3", True),
    (f"600.{TINY}2", f"600.{TINY}1", False),
    ("599." + "9" * 25, "600", True),
    (HUGE, HUGE + ".5", True),
    (HUGE + "0", HUGE, False),
    ("600", "-" + HUGE * 20, True),
]


@each_engine
def test_a_position_is_compared_exactly(engine):
    elements = (f'<netElement id="n{n}" length="{row[0]}"/>' for n, row in enumerate(POSITIONS))
    signals = (
        f'<signalIS id="s{n}"><spotLocation id="p{n}" netElementRef="n{n}" pos="{pos}"/></signalIS>'
        for n, (_, pos, _) in enumerate(POSITIONS)
    )
    source = document(f"<netElements>{''.join(elements)}</netElements>{''.join(signals)}")
    names = {rule.name for rule in shipped("3.2").rules.values()}
    ignored = [
        name
        for name in names
        if name not in ("pos-on-net-element", "spot-location-pos", "net-element-length")
    ]
    findings = railml_rdf.validate(source, engine=engine, ignore=ignored).findings
    assert {finding.id: finding.value for finding in findings} == {
        f"p{n}": pos for n, (_, pos, is_off) in enumerate(POSITIONS) if is_off
    }


def test_stand_ins_keep_the_order_of_all_numbers(tmp_path):
    chance = random.Random(3)
    starts = ["0.", "-0.", "+01.", "0." + "0" * 16, "0." + "9" * 16, HUGE + ".", f"-{HUGE}."]
    numbers = {
        chance.choice(starts) + "".join(chance.choices("0019", k=chance.randrange(9)))
        for _ in range(1500)
    }
    (data := tmp_path / "data.nt").write_text(
        "".join(f'<x:s> <x:p> "{number}"^^<{XSD}decimal> .\n' for number in numbers)
    )
    shorter = stand_ins(data, [XSD + "decimal"])
    held = {Decimal(n): shorter.get(n.encode(), n.encode()).decode() for n in numbers}
    listed = " ".join(f'"{number}"^^<{XSD}decimal>' for number in held.values())
    assert not Store().query(f"ASK {{ VALUES ?n {{ {listed} }} FILTER (!isNumeric(?n)) }}")
    in_order = [Decimal(held[number]) for number in sorted(held)]
    assert in_order == sorted(set(in_order))
