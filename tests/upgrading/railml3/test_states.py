import random
from collections import defaultdict

import pytest

from tests.support.graphs import BASE
from tests.support.steps import Stepped, network, phases, spot

OBJECTS = (
    f'<bufferStops><bufferStop id="a">{spot("a")}</bufferStop></bufferStops>'
    f'<signalsIS><signalIS id="b">{spot("b")}<isTrainMovementSignal/></signalIS>'
    '<signalIS id="c" belongsToParent="b"/><signalIS id="model"/>'
    '<signalIS id="d" basedOnTemplate="model"/></signalsIS>'
)
JUNE = '<period from="2026-06-01T00:00:00" to="2026-06-30T23:00:00"/>'
SUNDAYS = '<weekDayPeriod pattern="0000001"/>'


def states(text):
    return Stepped(network(OBJECTS, after=f"<infrastructureStates>{text}</infrastructureStates>"))


def during(*periods):
    return "".join(f"<validityTime>{each}</validityTime>" for each in periods)


def one(about, inner="", around="", value='value="closed"'):
    return states(
        f'<infrastructureState id="list">\n<elementState id="s" refersToElement="{about}" {value}>'
        f"{inner}</elementState>{around}</infrastructureState>"
    )


def random_times(chance):
    def day():
        return f"2026-01-{chance.randint(1, 28):02}"

    def hours():
        start, end = (f"{chance.choice([0, 6, 11, 13, 22]):02}:00:00" for _ in "ab")
        negated = chance.choice(["true", "false"])
        return f'<periodRule isNegated="{negated}"><period from="{start}" to="{end}"/></periodRule>'

    def period():
        if chance.random() < 0.6:
            ends = zip(("from", "to"), sorted([day(), day()]), strict=True)
            stated = (f'{n}="{d}T{chance.choice(["00", "18"])}:00:00"' for n, d in ends)
            return f"<period {' '.join(each for each in stated if chance.random() < 0.8)}/>"
        rules = "".join(hours() for _ in range(chance.randint(0, 2)))
        return f'<periodBitmask fromDate="{day()}" bitmask="{chance.getrandbits(9):b}">{rules}</periodBitmask>'

    return during(*(period() for _ in range(chance.randint(0, 2))))


def timelines(xml):
    """An element without phases of its own has those of the file."""
    found = defaultdict(set)
    for element, *phase in phases(xml):
        found[element.removeprefix(BASE)].add(tuple(phase))
    unknown = {("None",) * 3}
    return {id: found[id] or found["railML/1"] or unknown for id in "abcd"}


@pytest.mark.parametrize("seed", range(40))
def test_the_state_on_each_day_stays_the_same(seed):
    chance = random.Random(seed)

    def value():
        return chance.choice(["", 'value="operational"', 'value="closed"', 'value="planned"'])

    def member(id):
        about = chance.choice("ab")
        return f'<elementState id="{id}" refersToElement="{about}" {value()}>{random_times(chance)}</elementState>'

    new = states(
        "".join(
            f'<infrastructureState id="l{n}" {value()}>'
            + "".join(member(f"s{n}_{m}") for m in range(chance.randint(0, 2)))
            + f"{random_times(chance)}</infrastructureState>"
            for n in range(chance.randint(1, 3))
        )
    )
    assert timelines(new.xml) == timelines(new.old)


def test_a_state_moves_into_its_element_with_the_name_and_time_of_its_list():
    new = states(
        '<infrastructureState id="list" value="closed"><name name="Works" language="en"/>'
        f'<elementState id="s" refersToElement="b"/>{during(JUNE)}</infrastructureState>'
        f'<infrastructureState id="all" value="operational">{during(JUNE)}</infrastructureState>'
    )
    assert new.children("b") == ["spotLocation", "elementState", "isTrainMovementSignal"]
    assert new.attributes("b", "elementState") == [{"value": "closed"}]
    assert new.attributes("b", "name") == [{"name": "Works", "language": "en"}]
    assert new.attributes("b", "period") == new.attributes("all", "period") != []
    assert (new.name("all"), new.children("common")[-1]) == ("state", "states")


def test_hours_that_are_ruled_out_become_those_that_are_left():
    rule = '<periodRule isNegated="true"><period from="06:00:00" to="22:00:00"/></periodRule>'
    new = one(
        "a", during(f'<periodBitmask fromDate="2026-06-01" bitmask="11">{rule}</periodBitmask>')
    )
    assert [tuple(each.values()) for each in new.attributes("a", "period")] == [
        ("00:00:00", "06:00:00"),
        ("22:00:00", "24:00:00"),
    ]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["ne"], "no netElement can have a state in railML 3.3"),
        (["nowhere"], "it refers to no element of the file"),
        (["model"], "it would hold for all that are based on its element"),
        (["a", "", "", ""], "it has no value"),
        (["a", during("")], "none of its times is left"),
        (["a", during(SUNDAYS), during(JUNE)], "it holds at no time of its list"),
    ],
)
def test_a_state_that_3_3_cannot_hold_is_listed(arguments, cause):
    new = one(*arguments)
    assert b"elementState" not in new.xml
    assert [lines for words, lines in new.result.left_out.items() if cause in words] == [(2,)]


def test_a_period_is_cut_to_that_of_its_list_by_the_hour():
    night = '<period from="2026-06-01T{}:00:00" to="2026-06-02T{}:00:00"/>'
    new = one("a", during(night.format(22, "04")), during(night.format(23, "05")))
    assert new.attributes("a", "period") == [
        {"from": "2026-06-01T23:00:00", "to": "2026-06-02T04:00:00"}
    ]
