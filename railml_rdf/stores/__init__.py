"""Triple stores: the embedded one, and remote ones over HTTP."""

import os

Folder = str | os.PathLike[str]

DEFAULT_TIMEOUT = 60.0
# The start of the name of a graph that holds data on its way into a remote store.
STAGING = "urn:railml-rdf:loading:"
# The start of the name of a graph that says where another graph came from.
RECORD = "https://w3id.org/railml-rdf/record/"
