"""Runs each function that reads a network, and gives results that can be compared."""

import json
import re

import railml_rdf
from tests.support.graphs import parse
from tests.support.inputs import ROOT


def _by_value(text):
    """Stores keep a number's value, and not its spelling."""
    return re.sub(r"-?\d+\.\d+(?:[eE][-+]?\d+)?", lambda number: f"{float(number[0]):.12g}", text)


def _triples(text):
    return {_by_value(str(triple)) for triple in parse(text, "nt")}


def findings(*sources, **where):
    report = railml_rdf.validate(*sources, **where)
    return report.notes, sorted((f.rule, f.focus, f.path or "") for f in report.findings)


def results(*sources, **where):
    """What each function makes of the example station."""
    settings = ROOT / "examples" / "terminus-era.toml"
    era = railml_rdf.export_era(*sources, settings=settings, format="nt", **where)
    geojson = json.loads(_by_value(railml_rdf.export_geojson(*sources, **where).text))
    request = 'DELETE { <bs_ramp> rail:type ?t } INSERT { <bs_ramp> rail:type "sleeperCross" } WHERE { <bs_ramp> rail:type ?t }'
    updated = railml_rdf.update(request, *sources, format="railml", **where)
    return {
        "convert": _triples(railml_rdf.convert(*sources, format="nt", **where).text),
        "to_graph": _triples(railml_rdf.to_graph(*sources, **where).serialize(format="nt")),
        "validate": findings(*sources, **where),
        "path": railml_rdf.path("sig_a", "bs_ramp", *sources, **where).metres,
        "nearest": [
            _by_value(str([*map(str, row)]))
            for row in railml_rdf.nearest("bufferStop", "baliseGroup", *sources, **where)
        ],
        "query": [
            _by_value(str([*map(str, row)]))
            for row in railml_rdf.query("places", *sources, **where)
        ],
        "geojson": sorted(json.dumps(each, sort_keys=True) for each in geojson["features"]),
        "era": _triples(era.text),
        "railml": _by_value(railml_rdf.export_railml(*sources, **where).text),
        "update": _by_value(updated.text),
    }
