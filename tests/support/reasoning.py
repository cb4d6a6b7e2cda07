"""Runs an OWL reasoner on data and the ontology."""

import owlrl
from rdflib import Graph, Namespace, URIRef

from railml_rdf.rdf import namespaces, resources

RAIL, LIFT = Namespace(namespaces.RAIL), Namespace(namespaces.LIFT)
ONTOLOGY = Graph().parse(data=resources.ontology_turtle(), format="turtle")
OWL_RL_ERROR = URIRef("http://www.daml.org/2002/03/agents/agent-ont#error")


def reasoned(data):
    graph = data + ONTOLOGY
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
    return graph


def contradictions(graph):
    # owlrl takes zero to be too small for a double.
    return [e for e in graph.objects(None, OWL_RL_ERROR) if "literal '0' does not match" not in e]
