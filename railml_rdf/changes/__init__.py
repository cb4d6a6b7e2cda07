"""What differs between two revisions.

`revision` reads one as text for each element with an id, and `unchanged` skips most of them.
What still differs becomes `trees`, whose children `matching` pairs up for `comparing` to describe.
"""
