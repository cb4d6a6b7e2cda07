"""Works out the places of staged inputs that form one network, and writes them as triples."""

import shutil
from functools import partial

from railml_rdf.lifting.syntax import Syntax
from railml_rdf.network import replay
from railml_rdf.network.placing import Placing
from railml_rdf.staging import text
from railml_rdf.staging.graph import StagedGraph
from railml_rdf.staging.parts import Part
from railml_rdf.writing.text import lines


def add_places(placing: Placing, parts: list[Part], *, recompute: bool, as_triples: bool) -> None:
    """`placing` has seen the railML among `parts`. RDF keeps its places, unless `recompute`."""
    lifted = [part for part in parts if part.document]
    given = [part for part in parts if part.roots and not part.document]
    renewed = {*lifted, *(part for part in given if recompute or not part.has_places)}
    for part in given:
        if part in renewed:
            _remove_places(part)
        properties = partial(text.properties_of, part.path)
        placing.add_rdf(StagedGraph([part], replay.NAMES), part.roots, part.axis_order, properties)
    if not as_triples:
        placing.resolve()
        return
    inputs = [*lifted, *given]
    for number, batch in placing.additions(Syntax()):
        if (part := inputs[number]) in renewed:
            with part.path.open("ab") as triples:
                triples.write(part.blocks.add(batch) if part.blocks else lines(batch))
            part.triples += sum(len(statements) for _, statements in batch)


def _remove_places(part: Part) -> None:
    kept = part.path.with_suffix(".kept")
    with kept.open("wb") as out:
        for batch in text.lines(part.path):
            stated = list(text.without_places(batch))
            part.triples -= len(batch) - len(stated)
            out.writelines(stated)
    shutil.move(kept, part.path)
