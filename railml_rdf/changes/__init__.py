"""Finds what differs between two revisions of a file.

`revision` reads each element that has an id as text, and `pairing` skips the elements whose text is
the same. The others are rebuilt as `trees`. `matching` pairs up their children, and `comparing`
puts the differences into words.
"""
