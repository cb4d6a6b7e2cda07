"""Triple stores: the embedded one, and remote ones over HTTP."""

DEFAULT_TIMEOUT = 60.0
# The start of the name of a graph that holds data on its way into a remote store.
STAGING = "urn:railml-rdf:loading:"
