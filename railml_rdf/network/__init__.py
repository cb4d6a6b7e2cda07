"""The model of the track: net elements, their ends and joints, and where things stand.

`survey` records what the files state, `resolving` works out what follows from it, and `derived`
turns that into triples. A value is worked out only where the files determine it.
"""
