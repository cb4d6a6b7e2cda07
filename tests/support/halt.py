"""Edits the halt among the fixtures, and gives its elements states."""

from tests.support.inputs import FIXTURES

HALT = (FIXTURES / "halt" / "halt.xml").read_text(encoding="utf-8")
SIGNAL = '<signalIS id="sig">'


def edited(source, *pairs):
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in source
        source = source.replace(old, new, 1)
    return source.encode()


def halt(*pairs, states=""):
    listed = f"<infrastructureStates>{states}</infrastructureStates>" if states else ""
    return edited(HALT, *pairs, "</infrastructure>", f"{listed}</infrastructure>")


def listing(*states, value="", time=""):
    own = "".join(
        f'<elementState refersToElement="{id}" {state and f"value={state!r}"}>{"".join(when)}</elementState>'
        for id, state, *when in states
    )
    return f"<infrastructureState {value and f'value={value!r}'}>{own}{time}</infrastructureState>"
