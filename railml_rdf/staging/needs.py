"""Lets a caller of `staged` say what it needs besides the triples that the inputs state."""

from enum import Flag, auto


class Need(Flag):
    # The bytes of each railML input, and the line of each element.
    LINES = auto()
    # The derived triples. Those that RDF has are kept only where they cannot be worked out again.
    DERIVED = auto()
    # The derived triples, and only those that follow from the inputs.
    RECOMPUTED = auto()
    # Only the shipped rules will read the derived triples, so many need not be worked out.
    FOR_RULES = auto()
    # The model of the track, as each part's `network`.
    MODEL = auto()
    # The same with its levels and its mileage, which take much memory.
    WHOLE_MODEL = auto()
    # Inputs may share a name, since their triples never meet.
    NAMESAKES = auto()
    # The inputs are to be judged. Those that share a base are read in the order of their names, so
    # that the order given does not decide which element of an id is the first. No warning is logged
    # of what becomes a finding.
    VERDICT = auto()
    # RDF inputs are the graphs of a store. They are one network, and no IRI is changed.
    AS_STORED = auto()
    # The outline of a railML input also keeps the order of long lists, and the text of all values.
    EXACT = auto()
    # The triples will be held in memory, which can start while a large RDF file is being read.
    HELD = auto()
    # The labels, kinds and geometry of RDF stay as given, for a caller that reports edits of them.
    AS_EDITED = auto()
    # Graphs may be revisions of one network. Each is then a network of its own.
    REVISIONS = auto()
    # The SHA-256 of each file.
    DIGEST = auto()
