"""Writes small railML 2 networks, upgrades them, and reads the result back."""

from functools import cache

from lxml import etree

import railml_rdf
from tests.support.inputs import ROOT
from tests.support.real_schemas import SCHEMAS, judge_of

EXAMPLE = ROOT / "examples" / "halt-2.4.xml"
HALT = EXAMPLE.read_text(encoding="utf-8")
CASES = ROOT / "tests" / "fixtures" / "railml2"


class Upgraded:
    def __init__(self, source=HALT, *pairs, **options):
        for old, new in zip(pairs[::2], pairs[1::2], strict=True):
            assert old in source
            source = source.replace(old, new)
        self.result = railml_rdf.upgrade(
            source.encode() if isinstance(source, str) else source, **options
        )
        self.xml = self.result.text.encode()
        self.root = etree.fromstring(self.xml)
        self.by_id = {element.get("id"): element for element in self.root.iter("*")}
        if schema := real_schema():
            schema.assertValid(self.root)

    def all(self, name):
        return self.root.findall(f".//{{*}}{name}")

    def child(self, id, name):
        return dict(self.by_id[id].find(f".//{{*}}{name}").attrib)

    def values(self, id):
        return {name: value for name, value in self.by_id[id].items() if name != "id"}

    def lost(self):
        """How often each name was not carried, but for ids."""
        counts = self.result.not_carried.items()
        return {name: count for name, (count, _) in counts if not name.endswith("/@id")}

    def spot(self, id):
        own = self.child(id, "spotLocation")
        return own["netElementRef"], float(own["pos"]), own.get("applicationDirection")

    def parts(self, id):
        found = self.by_id[id].iter("{*}associatedNetElement")
        return [
            (e.get("netElementRef"), float(e.get("posBegin")), float(e.get("posEnd")))
            for e in found
        ]

    def rules(self):
        return [finding.rule for finding in railml_rdf.validate(self.xml).findings]


@cache
def real_schema():
    own = (path for path in SCHEMAS if b"railml.org/schemas/3.2" in path.read_bytes())
    return next(map(judge_of, own), None)


def track(id, begin=None, end=None, topology="", elements="", ocs=""):
    """100 m long. Its connections are called like it, with 0 or 1."""
    ends = [
        f'<connection id="{id}{n}" ref="{ref}"/>' if ref else "<openEnd/>"
        for n, ref in enumerate((begin, end))
    ]
    return (
        f'<track id="{id}" type="mainTrack"><trackTopology><trackBegin pos="0">{ends[0]}</trackBegin>'
        f'<trackEnd pos="100">{ends[1]}</trackEnd><connections>{topology}</connections>'
        f"</trackTopology><trackElements>{elements}</trackElements>"
        f"<ocsElements>{ocs}</ocsElements></track>"
    )


def listed(name, *attributes):
    """A list of elements of one name, each with its attributes."""
    return f"<{name}s>{''.join(f'<{name} {each}/>' for each in attributes)}</{name}s>"


def switch(id, way, **courses):
    """At 50 m, with a branch to the begin of each track named."""
    branches = (
        f'<connection id="to_{to}" ref="{to}0" orientation="{way}" course="{course}" maxSpeed="40"/>'
        for to, course in courses.items()
    )
    return f'<switch id="{id}" pos="50">{"".join(branches)}</switch>'


def network(*tracks):
    return Upgraded(f"<infrastructure><tracks>{''.join(tracks)}</tracks></infrastructure>")
