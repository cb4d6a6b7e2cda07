"""Exports the network to the formats of other tools: GeoJSON and ERA's ontology."""
