"""Reads what the model of the track makes of a document."""

import railml_rdf
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.rdf.namespaces import LIFT
from railml_rdf.staging import Need, staged
from tests.support.graphs import BASE, added, parse, triples


def added_to_rdf(source, tmp_path, **options):
    """What `load` adds to the RDF of a release that had no places."""
    whole = triples(source, **options)
    (tmp_path / "old.nt").write_text(
        "".join(f"{t} .\n" for t in whole - added(whole)), encoding="utf-8"
    )
    with staged([tmp_path / "old.nt"], LiftOptions(**options), Need.DERIVED) as (part,):
        graph = parse(part.path.read_bytes(), "nt")
    assert part.triples == len(graph)
    return graph ^ whole


def derived(source, *names):
    found = {name: {} for name in names}
    for subject, predicate, value in added(triples(source)):
        if (name := predicate.value.removeprefix(LIFT)) in found:
            own = found[name].setdefault(subject.value.removeprefix(BASE), set())
            own.add(value.value.removeprefix(BASE))
    return found[names[0]] if len(names) == 1 else found.values()


def rules(source, **options):
    return [f.rule for f in railml_rdf.validate(source, ignore="deprecated-*", **options).findings]
