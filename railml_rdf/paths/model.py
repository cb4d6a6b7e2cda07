"""What `path` returns. The fields are those of its JSON."""

from dataclasses import dataclass

from railml_rdf.runtime.notices import counted, quoted


@dataclass(frozen=True)
class Leg:
    """A net element on the way, with the metres run on it. `forwards` is from 0 to 1."""

    id: str | None
    name: str | None
    element: str
    forwards: bool
    metres: float | None


@dataclass(frozen=True)
class Passed:
    """Something on the way, with its metres from the start. `leg` is an index of `net_elements`."""

    type: str | None
    id: str | None
    name: str | None
    element: str
    leg: int
    metres: float | None
    facing: bool | None = None
    position: str | None = None


@dataclass(frozen=True)
class TrackPath:
    """The shortest way from `start` to `end`. It is false, and empty, if there is none.

    `metres` is None if a length is unknown. `passed` has the switches, signals, balises and stops
    in the order of travel.
    """

    start: str
    end: str
    found: bool = False
    metres: float | None = None
    net_elements: tuple[Leg, ...] = ()
    passed: tuple[Passed, ...] = ()

    def __bool__(self) -> bool:
        return self.found

    def __str__(self) -> str:
        ends = f"{quoted(self.start)} to {quoted(self.end)}"
        if not self.found:
            return f"{ends}: no way without reversing"
        length = "an unknown length" if self.metres is None else in_metres(self.metres)
        return f"{ends}: {length} over {counted(len(self.net_elements), 'net element')}"


def in_metres(metres: float) -> str:
    return f"{metres:,.3f}".rstrip("0").rstrip(".") + " m"
