"""The function `export_railml`, which writes a graph as railML again, whole or in part."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from railml_rdf.errors import InputError
from railml_rdf.lifting.options import LiftOptions
from railml_rdf.reading.sources import Paths, Sources, as_list
from railml_rdf.restoring.documents import Restoration
from railml_rdf.restoring.files import RailMLFiles, grammar_for
from railml_rdf.runtime import scratch
from railml_rdf.runtime.notices import by_name, counted, tallied
from railml_rdf.staging import Need, sharing_ids, staged
from railml_rdf.writing.output import Output


@dataclass(frozen=True)
class RailMLExport:
    """What `export_railml` wrote. `text` is the railML if no output was given, and otherwise None.

    `added`, `clipped` and `left_out` count by what it was. `derived` is the number of triples that
    are worked out from the others, and so are never written.
    """

    files: tuple[str, ...]
    elements: int
    added: dict[str, int]
    clipped: dict[str, int]
    left_out: dict[str, int]
    derived: int
    text: str | None = field(repr=False)

    def __str__(self) -> str:
        summary = f"wrote {counted(self.elements, 'element')}"
        summary += f" in {len(self.files):,} files" if self.files[1:] else ""
        if self.derived:
            summary += f"; {counted(self.derived, 'derived triple')} will be worked out again"
        tallies = ("Added", self.added), ("Clipped", self.clipped), ("Left out", self.left_out)
        return summary + "".join(f"\n{title}:{tallied(own)}" for title, own in tallies if own)


def export_railml(
    sources: Sources,
    output: Output | None = None,
    *,
    only: str | Iterable[str] = (),
    xsd: Paths = (),
    base: str | None = None,
    railml: str | None = None,
    axis_order: str = "declared",
) -> RailMLExport:
    """Writes railML from RDF that `convert` wrote or a user has edited, or from railML.

    With `only`, it writes the part that lies in these operational points, lines, tracks or net
    elements. Several documents need a folder as their `output`. `xsd` places what the document's
    outline lacks, and RDF without an outline needs it.
    """
    inputs = as_list(sources)
    ids = [only] if isinstance(only, str) else list(only)
    options = LiftOptions(base=base, railml=railml, axis_order=axis_order)
    needs = Need.EXACT | Need.NAMESAKES | (Need.MODEL if ids else Need(0))
    added, clipped, left_out, derived = Counter[str](), Counter[str](), Counter[str](), 0
    with scratch.folder() as folder:
        files = RailMLFiles(output, inputs, "export railml", folder)
        with staged(inputs, options, needs) as parts:
            grammar, missing = grammar_for(xsd, parts), set(ids)
            for group in sharing_ids(parts):
                restored = Restoration(group, grammar)
                for document in restored.documents:
                    if not grammar and not document.kinds.outline:
                        raise InputError(document.part.file, None, _NO_OUTLINE)
                if ids:
                    from railml_rdf.cutting import cut

                    missing -= cut(restored, group[0].network, ids, clipped)
                for document in restored.documents:
                    files.add(document)
                restored.log_warnings()
                added += restored.added
                left_out += restored.left_out
                derived += restored.ledger.derived * any(not part.document for part in group)
            left_out += Counter(comments=sum(part.comments for part in parts))
        text = files.deliver()
    return RailMLExport(
        files.names, files.elements, by_name(added), by_name(clipped), by_name(left_out), derived, text
    )


_NO_OUTLINE = (
    "this RDF does not say in which order its elements stand, since an earlier release wrote it or "
    "it was made by hand; give --xsd with railML's schema, or convert the railML again"
)
