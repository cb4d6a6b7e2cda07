"""The element tree: a railML document as its users know it, whether it came as XML or as RDF.

`element` defines the tree. `from_xml`, `verbatim` and `from_triples` read it.
"""
