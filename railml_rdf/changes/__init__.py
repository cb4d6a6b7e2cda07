"""What differs between two revisions.

`revision` reads one as text for each element with an id. `pairing` sets aside those that are
`unchanged`. The rest become `trees`, whose children `matching` pairs up for `comparing` to word.
"""
