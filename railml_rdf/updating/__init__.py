"""Applies a SPARQL Update to the staged triples of a document."""
