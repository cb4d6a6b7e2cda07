"""Builds the model of the track, and works out what the files imply. `model` defines the words.

`read` records what the files state, `resolving` works out what follows, and `derived` writes that
as triples. A value is worked out only where the files determine it. Each folder imports only from
those before it: model, read, location, topology, geometry, objects, interlocking.
"""
