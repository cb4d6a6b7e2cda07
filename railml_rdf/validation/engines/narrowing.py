"""Cuts out what the shapes from XML schemas need to see of the elements that are in doubt.

Such a shape reads an element, the nodes that it links to, and the elements above it that decide
its type. Where the check of the XML has no doubt, the shape would find nothing.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path

from railml_rdf.rdf.namespaces import LIFT, RDF, SH
from railml_rdf.rdf.triples import TripleIndex, plain
from railml_rdf.rdf.vocabulary import NODE_SUFFIX, vocabulary
from railml_rdf.staging import Part, text
from railml_rdf.validation.findings.rejections import Doubts
from railml_rdf.validation.rules.shapes import Shapes

# Beyond this share of all nodes, the whole graph is as quick as what is cut out of it.
LARGEST_SHARE = 0.5

# After the IRI of a class, this makes the property that lists those instances to be judged.
_LISTED = "/listed"


def rules_for(generated: Shapes, added: Sequence[Shapes], parts: list[Part]) -> frozenset[str]:
    """The generated rules that can find nothing in these parts but where there is doubt."""
    own = set(generated.index.subjects())
    others = (each for each in added if each is not generated)
    is_changed = any(own & each.index.reached(each.index.subjects(), bool) for each in others)
    targets = {name for _, name in generated.index.pairs(SH + "targetClass")}
    # A kind is a class that an element has beside that of its name, so libxml2 knows nothing of it.
    if is_changed or not targets.isdisjoint(vocabulary().kind_classes):
        return frozenset()

    def applies(rule: str) -> bool:
        aims = [aim for shape in generated.around(rule) for aim in generated.targets(shape)]
        types = [term for kind, term in aims if kind != SH + "targetClass"]
        is_there = any(part.elements[term] for part in parts for _, term in aims)
        return is_there or bool(types and text.mentioned([part.path for part in parts], types))

    # libxml2 follows no reference.
    following = (shape for shape, rule in generated.rules.items() if rule.name == "xsd-reference")
    return generated.sources - {rule for rule in following if applies(rule)}


def aimed(generated: Shapes) -> Shapes:
    """The same shapes, for only those instances of each class that `write` lists."""
    targets = generated.index.pairs(SH + "targetClass")
    aims = (f"<{shape}> <{SH}targetObjectsOf> <{name}{_LISTED}> .\n" for shape, name in targets)
    # The compiler gives each target a line of its own.
    return Shapes(
        generated.turtle.replace("\n    sh:targetClass ", "\n    lift:covers ") + "".join(aims)
    )


def write(doubts: Mapping[Part, Doubts | None], generated: Shapes, path: Path) -> set[str] | None:
    """Returns the nodes that have the same results in `path` as in the whole graph, or None."""
    doubted: set[str] = set()
    around: set[str] = set()
    for part, own in doubts.items():
        if not (own and part.trace):
            return None
        for row in text.rows(part.trace, keys=own.elements | own.around):
            (doubted if row.key in own.elements else around).add(row.node or row.parent)
    if len(doubted) > LARGEST_SHARE * sum(part.elements.total() for part in doubts):
        return None
    judged, children, values = _reach(doubted, generated, doubts)
    whole = judged | children
    listed = {f"<{node}>".encode() for node in judged | around}
    chosen = text.ByTerm([LIFT + "index", *(name for part in doubts for name in part.elements)])
    with path.open("wb") as triples:
        for lines in _lines(doubts, whole):
            triples.writelines(lines)
        # An element above may be a long list, whose other members are of no use here.
        for lines in _lines(doubts, around - whole):
            others = set(text.leading_to(lines, text.ByTerm(()).survey(lines)[1] - listed))
            triples.writelines(line for line in lines if line not in others)
        # Of what an element links to, the shapes read the class and whether it has an index.
        for lines in _lines(doubts, values - whole - around):
            chosen.survey(lines)
            triples.writelines(chosen.take().values())
    classes = text.select(path, [RDF + "type"], judged | around)
    aims = [f"<{LIFT}focus> <{plain(q.object)}{_LISTED}> {q.subject} .\n" for q in classes]
    with path.open("ab") as triples:
        triples.write("".join(aims).encode())
    return judged


def _reach(
    doubted: set[str], generated: Shapes, parts: Collection[Part]
) -> tuple[set[str], set[str], set[str]]:
    """The nodes to judge, the children that they have by a `…Node` link, and their other values.

    Where a child gets its shapes from its parent, so does whatever stands in its place.
    """
    shapes = generated.index
    handing_on = {
        s: link for s, link in shapes.pairs(SH + "path") if shapes.values(s, SH + "property")
    }
    by_class = {
        name: {handing_on[s] for s in shapes.values(holder, SH + "property") if s in handing_on}
        for holder, name in shapes.pairs(SH + "targetClass")
    }
    every = set(handing_on.values())
    followed: set[str] = set()
    children: set[str] = set()
    values: set[str] = set()
    pending = doubted
    while pending:
        graph = TripleIndex(q for own in _lines(parts, pending) for q in text.quads(b"".join(own)))
        reached: set[str] = set()
        for node in pending:
            has_other_type = node in followed or graph.values(node, LIFT + "xsiType")
            own_class = None if has_other_type else graph.value(node, RDF + "type")
            links = by_class.get(own_class or "", every)
            for link, ends in graph.properties(node).items():
                (children if link.endswith(NODE_SUFFIX) else values).update(ends)
                if link in links:
                    reached.update(ends)
                elif link + NODE_SUFFIX in links:  # A child that lacks its value hangs here.
                    reached.update(end for end in ends if end.startswith(node + "/"))
        pending = reached - followed
        followed |= pending
    return doubted | followed, children, values


def _lines(parts: Iterable[Part], nodes: set[str]) -> Iterator[list[bytes]]:
    blocks = (block for part in parts if nodes for block in part.blocks_of(nodes))
    while batch := b"".join(islice(blocks, 1000)):
        yield batch.splitlines(keepends=True)
