"""Runs the steps of the ERA export on each network of the inputs."""

from itertools import product

from railml_rdf.exports.era.job import EraJob, EraOutput
from railml_rdf.exports.era.lines import Lines
from railml_rdf.exports.era.objects import add_parts_of_slips, write_objects
from railml_rdf.exports.era.omissions import add_lines
from railml_rdf.exports.era.points import Points
from railml_rdf.exports.era.references import write_topology
from railml_rdf.exports.era.settings import BY_ID, Settings
from railml_rdf.exports.era.tracks import Tracks
from railml_rdf.network.objects.inheritance import heirs
from railml_rdf.staging import Part
from railml_rdf.staging.graph import StagedGraph


def jobs_for(groups: list[list[Part]], settings: Settings, result: EraOutput) -> list[EraJob]:
    """Returns a job for each network, and refuses settings for an id that none has."""
    jobs = [EraJob(parts, settings, result) for parts in groups]
    ids: dict[str, set[str]] = {table: set() for table in BY_ID}
    for job, (table, (classes, _)) in product(jobs, BY_ID.items()):
        ids[table] |= {job.id(node) or "" for name in classes for node in job.graph.instances(name)}
    settings.check_ids(ids)
    return jobs


def apply(jobs: list[EraJob], parts: list[Part], settings: Settings, result: EraOutput) -> None:
    for job in jobs:
        write_topology(job)
        points = Points(job)
        lines = Lines(job, points.areas)
        Tracks(job, points, lines).write()
        lines.write()
        write_objects(job, points)
    name_givers = {
        heir.node: giver
        for job in jobs
        for heir in heirs(job.network)
        if (giver := job.name_giver(heir.node)) != heir.node
    }
    graph = StagedGraph(parts) if jobs[1:] else jobs[0].graph
    result.triples.construct(graph, settings, name_givers)
    for job in jobs:
        add_parts_of_slips(job)
    add_lines([result.left_out, result.incomplete, result.remarks], graph)
