"""Groups RDF inputs into networks, so that they are judged together as their XML would be."""

from collections import defaultdict
from collections.abc import Hashable

from railml_rdf.lifting.iris import PLACEHOLDER_BASE, Bases
from railml_rdf.staging import text
from railml_rdf.staging.parts import Part
from railml_rdf.staging.repeats import tell_repeats_apart
from railml_rdf.staging.revisions import revisions


def join_networks(parts: list[Part], given_base: str | None, *, has_revisions: bool) -> None:
    """Gives the parts of one network one `group`.

    They are those with one base, and those that the user's own triples link. A placeholder base
    comes from a file's name alone, so two files that have the same one do not share their ids.
    """
    holders: dict[str, list[Part]] = defaultdict(list)
    for part in parts:
        for base in part.bases:
            holders[base].append(part)
    leaders: dict[Part, Part] = {}
    # The parts of all revisions but the first, which no link may join to that.
    later: set[Part] = set()

    def leader(part: Part) -> Part:
        while (above := leaders.get(part, part)) is not part:
            leaders[part] = leaders.get(above, above)
            part = above
        return part

    def join(one: Part, others: list[Part]) -> None:
        for other in (each for each in others if each not in later):
            leaders[leader(other)] = leader(one)

    sharing: dict[Hashable, list[Part]] = defaultdict(list)
    by_file = defaultdict(list)
    for part in parts:
        by_file[part.source].append(part)
        for base in part.bases:
            is_apart = base.startswith(PLACEHOLDER_BASE) and base != given_base
            sharing[base, is_apart and part.source].append(part)
    for with_base in sharing.values():
        for number, same in enumerate(revisions(with_base, may_be_several=has_revisions)):
            join(same[0], same)
            tell_repeats_apart(same)
            later.update(same if number else ())
    bases = Bases(holders)
    for part in (part for part in parts if not part.document and part not in later):
        if not part.roots:
            beside = [other for other in by_file[part.source] if other.roots]
            join(part, beside or [other for other in parts if not other.document])
        elif len(holders) > 1:
            named = {bases.of(iri) for iri in text.nodes(part.path)} - {None, *part.bases}
            join(part, [other for base in named if base for other in holders[base]])
    for part in parts:
        part.group = leader(part)
