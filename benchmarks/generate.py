"""Makes a large, valid railML 3.2 file: the example terminus, repeated with seeded variations.

Usage: python benchmarks/generate.py MEGABYTES OUT
"""

import random
import re
import sys
from collections.abc import Iterator
from pathlib import Path

EXAMPLE = Path(__file__).parent.parent / "examples" / "terminus-3.2.xml"
SEED = 32

# The content of these elements is written once for each station.
_REPEATED = re.compile(
    r"( *<(linearPositioningSystems|netElements|netRelations|level|balises|baliseGroups|borders"
    r"|bufferStops|operationalPoints|signalsIS|switchesIS|tracks|trainDetectionElements"
    r"|endOfTracks|signalsIL|routes|signalBoxes|(?:infrastructureV|v)isualization)(?: [^>]*)?>\n)"
    r"(.*?\n)( *</\2>\n)",
    re.DOTALL,
)
_ATTRIBUTE = re.compile(r'(\w+)="([^"]*)"')
_MEASURES = ("measure", "startMeasure", "endMeasure")


def _template(content: str, own_ids: set[str]) -> str:
    """The content as a format string, with a field for all that differs between stations."""

    def field(match: re.Match[str]) -> str:
        name, value = match.groups()
        if value in own_ids and name not in ("type", "name"):
            value += "_{number}"
        elif name == "name":
            value = "{town} " + value
        elif name in (*_MEASURES, "pos", "length"):
            value += ".{fraction}"
        elif name in ("x", "y", "entry"):
            value += "{digits}"
        elif name == "countryID":
            value = "{country}"
        elif name == "groupID":
            value = "{group}" + value[-1]
        return f'{name}="{value}"'

    return _ATTRIBUTE.sub(field, content)


def _stations(count: int) -> list[dict[str, object]]:
    chance = random.Random(SEED)
    starts = ("Lind", "Ober", "Sør", "Wald", "Kirch", "Nové ", "Eller", "Mühl")
    ends = ("haven", "berg", "vik", "ford", "město", "brück", "by", "stead")
    return [
        {
            "number": number,
            "town": chance.choice(starts) + chance.choice(ends),
            "fraction": chance.randrange(1000),
            "digits": chance.randrange(1000),
            "country": number // 1000,
            "group": number % 1000 + 1,
        }
        for number in range(count)
    ]


def network(stations: int, example: Path = EXAMPLE) -> Iterator[str]:
    text = example.read_text(encoding="utf-8")
    sections = list(_REPEATED.finditer(text))
    own_ids = {i for section in sections for i in re.findall(r' id="([^"]*)"', section[3])}
    variations = _stations(stations)
    position = 0
    for section in sections:
        yield text[position : section.start(3)]
        # The schema wants all lines of a schematic before its spots.
        for part in re.split(r"(?m)^(?= *<spotElementProjection)", section[3], maxsplit=1):
            yield from map(_template(part, own_ids).format_map, variations)
        position = section.end(3)
    yield text[position:]


def generate(megabytes: float, path: Path, example: Path = EXAMPLE) -> int:
    """Writes the file, and returns its number of stations."""
    sample = 200
    station_bytes = len("".join(network(sample, example)).encode()) / sample
    stations = max(1, round(megabytes * 1e6 / station_bytes))
    with path.open("w", encoding="utf-8", newline="\n") as out:
        out.writelines(network(stations, example))
    return stations


if __name__ == "__main__":
    print(generate(float(sys.argv[1]), Path(sys.argv[2])), "stations")
