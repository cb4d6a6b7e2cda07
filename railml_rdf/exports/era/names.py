"""Gives each exported object its identifier, and the English name that ERA demands."""

from collections import Counter

from railml_rdf.exports.era.job import EraJob, era_iri
from railml_rdf.exports.era.triples import string
from railml_rdf.rdf.namespaces import ERA, RDFS


def identifiers(job: EraJob, table: str, owners: dict[str, set[str]]) -> dict[str, str | None]:
    """Returns each element's identifier: from the settings, or its name, or else its id.

    `owners` has what each element is part of. A name that is repeated there gives way to the id,
    and so does an inherited name that is repeated anywhere.
    """
    names = {node: job.graph.label(node) for node in owners}
    uses = Counter((owner, names[node]) for node in owners for owner in owners[node])
    bearers = Counter(names.values())

    def is_unique(node: str) -> bool:
        if job.name_giver(node) != node:
            return bearers[names[node]] == 1
        return all(uses[owner, names[node]] == 1 for owner in owners[node])

    return {
        node: job.identifier(table, node) or (is_unique(node) and names[node]) or job.id(node)
        for node in owners
    }


def name_of(job: EraJob, node: str) -> str | None:
    return job.settings.get("names", job.id(node) or "", "en") or job.graph.label(node)


def write_english(job: EraJob, node: str, *, is_point: bool = False) -> None:
    """Writes an element's English name. If it has none, its own name or its id stands in."""
    name = job.settings.get("names", job.id(node) or "", "en")
    if not name and not job.has_english_name(node):
        name = job.graph.label(node) or job.id(node)
        cause = "so its own name or id stands in"
        job.lacks("an English name", node, cause, job.to_set("names", node, "en"))
    if name:
        for predicate in (RDFS + "label", ERA + "opName")[: 1 + is_point]:
            job.out.state(era_iri(node), predicate, f"{string(name)}@en")
