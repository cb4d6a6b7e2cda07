"""Runs an OWL reasoner on data and the ontology, and OWLAPI's check of the OWL 2 DL profile."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import owlrl
import pytest
from rdflib import OWL, RDF, Graph, Namespace, URIRef

from railml_rdf.rdf import namespaces, resources
from railml_rdf.rdf.terms import shipped_turtle

RAIL, LIFT = Namespace(namespaces.RAIL), Namespace(namespaces.LIFT)
ONTOLOGY = Graph().parse(data=shipped_turtle(), format="turtle")
CORE = Graph().parse(data=resources.ontology_turtle(), format="turtle")
OWL_RL_ERROR = URIRef("http://www.daml.org/2002/03/agents/agent-ont#error")

# Where Debian's libowlapi-java puts itself and what it needs.
JARS = Path("/usr/share/java")
NEEDED = """owlapi-api owlapi-apibinding owlapi-impl owlapi-oboformat owlapi-parsers owlapi-rio rdf4j-*[a-z]
atinject-jsr330-api caffeine commons-io commons-rdf-api guava hppcrt jsr305 slf4j-api slf4j-nop xz"""


def reasoned(data):
    """Reasons with the core, and with what is said of the data's other terms and their superclasses."""
    graph = data + CORE
    pending = [*set(data.predicates()), *set(data.objects(None, RDF.type))]
    while pending:
        if ((term := pending.pop()), None, None) not in graph:
            graph += ONTOLOGY.triples((term, None, None))
            pending += [v for v in ONTOLOGY.objects(term) if (v, RDF.type, OWL.Class) in ONTOLOGY]
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
    return graph


def contradictions(graph):
    # owlrl takes zero to be too small for a double.
    is_zero = re.compile(r"literal '0(\.0*)?' does not match").search
    return [error for error in graph.objects(None, OWL_RL_ERROR) if not is_zero(error)]


def profile_violations(*files):
    """Returns a line for each way in which one of the Turtle files is not OWL 2 DL."""
    if not (shutil.which("javac") and (JARS / "owlapi-api.jar").exists()):
        pytest.skip("libowlapi-java and a JDK are not installed")
    jars = (str(jar) for name in NEEDED.split() for jar in JARS.glob(f"{name}.jar"))
    program = Path(__file__).with_name("OwlProfile.java")
    command = ["java", "-cp", os.pathsep.join(jars), program, *files]
    return subprocess.run(
        command, stdout=subprocess.PIPE, text=True, check=True
    ).stdout.splitlines()
