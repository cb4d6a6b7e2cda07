"""A conversion records the document's outline, and stays small in doing so."""

from itertools import permutations

from hypothesis import given
from hypothesis import strategies as st

from railml_rdf.lifting.outline_words import is_in_natural_order, natural
from railml_rdf.lifting.precedence import Precedence
from tests.support.graphs import outline, triples, turtle
from tests.support.inputs import document


def outline_of(body, **options):
    return outline(triples(document(body, **options)))


def stops(numbers):
    members = "".join(f'<bufferStop id="b{n}" type="x"/>' for n in numbers)
    resources = "".join(f'<networkResource ref="b{n}"/>' for n in numbers)
    return f'<bufferStops>{members}</bufferStops><level id="l">{resources}</level>'


def test_what_an_outline_says():
    body = """<track id="t" x:mark="1" isOpenEnd="1"><name name="A"/><spot id="s2"/><spot id="s1"/>
        <refersTo ref="t"/><x:note>a b</x:note></track>"""
    assert outline_of(body, attributes='xmlns:x="urn:x"') == turtle(
        """<railML/1> lift:namespace "=https://www.railml.org/schemas/3.2", "x=urn:x" ;
          lift:outline "/ railML", "railML @version track#", "name @name", "spot @id",
            "refersTo @ref", "track @id @x:mark @isOpenEnd name spot# refersTo> x:note'" .
        <t> lift:attributes "isOpenEnd=1" ; lift:children "spot #s2 #s1" ."""
    )


def test_a_long_list_has_no_order_so_a_new_member_changes_nothing():
    assert outline_of(stops(range(300, 0, -1))) == outline_of(stops([1, 2]))


def test_only_the_element_that_departs_gets_a_record():
    usual = '<a id="{}"><b/><c/></a>'.format
    assert outline_of(usual("a1") + '<a id="a2"><c/><b/></a>' + usual("a3")) - outline_of(
        usual("a1")
    ) == turtle('<a2> lift:children "c /1 b /1" .')


def test_thousands_of_names_add_at_most_a_record_each():
    body = "".join(f'<a k{n}="1"><c{n}/></a>' for n in range(3000))
    assert len(outline_of(body)) <= 2 * 3000


@given(st.lists(st.text("a0129-", max_size=4), max_size=3))
def test_the_quick_check_of_natural_order_agrees_with_the_keys(texts):
    for pair in [
        texts,
        *([text + a, text + b] for text in texts for a, b in permutations("09a", 2)),
    ]:
        assert is_in_natural_order(pair) == (pair == sorted(pair, key=natural))


@given(st.lists(st.lists(st.sampled_from("abcde"), max_size=4), max_size=6))
def test_precedence_holds_each_order_that_it_takes_and_refuses_only_contradictions(orders):
    known, taken = Precedence(), []

    def fits(whole, order):
        return order == [name for name in whole if name in order]

    for order in orders:
        is_possible = any(all(fits(p, o) for o in [*taken, order]) for p in permutations("abcde"))
        assert known.add(order) == is_possible
        taken += [order] * is_possible
    assert all(known.implies(order) and known.sorted(order[::-1]) == order for order in taken)
