"""The RDF basics that all parts use: namespaces, formats, the vocabulary and a small index."""
