"""Writes N-Triples, N-Quads, Turtle and TriG by joining the lifter's ready statements."""

from collections.abc import Iterable, Iterator

from pyoxigraph import Quad, RdfFormat, parse

from railml_rdf.lifting.documents import Lifting
from railml_rdf.lifting.syntax import Description, TurtleSyntax

Batches = Iterable[tuple[Lifting, list[Description]]]


def lines(batch: list[Description], graph: str | None = None) -> bytes:
    """Returns N-Triples, or N-Quads if a graph is given."""
    return b"".join(blocks(batch, graph))


def blocks(batch: list[Description], graph: str | None = None) -> list[bytes]:
    """Returns the lines of each description."""
    end = f" <{graph}> .\n" if graph else " .\n"
    # Encoded one by one: a single wide character would slow the encoding of the whole batch.
    return [f"{iri}> {f'{end}{iri}> '.join(said)}{end}".encode() for iri, said in batch]


def quads(batch: list[Description]) -> Iterator[Quad]:
    # Lenient skips the checks of IRIs and tags that the lifter has made already.
    return parse(lines(batch), RdfFormat.N_TRIPLES, lenient=True)


def line_chunks(batches: Batches, *, with_graphs: bool) -> Iterator[bytes]:
    for lifting, batch in batches:
        yield lines(batch, lifting.graph if with_graphs else None)


def turtle_chunks(batches: Batches, *, with_graphs: bool) -> Iterator[bytes]:
    """Yields Turtle. Each document declares its prefixes and base, so that they can be joined."""
    between = " ;\n    "
    current, declared = None, 0
    for lifting, batch in batches:
        if lifting is not current:
            current, declared = lifting, 0
        syntax = lifting.syntax
        assert isinstance(syntax, TurtleSyntax)
        # Extensions bring their prefixes as they turn up.
        prefixes = list(syntax.prefixes.items())[declared:]
        head = "".join(f"@prefix {prefix}: <{iri}> .\n" for iri, prefix in prefixes)
        if not declared and syntax.is_relative(lifting.base):
            head += f"@base <{lifting.base}> .\n"
        declared += len(prefixes)
        body = "".join([f"\n{iri}> {between.join(said)} .\n" for iri, said in batch])
        yield (head + (f"\n<{lifting.graph}> {{\n{body}\n}}\n" if with_graphs else body)).encode()
