"""Finds what differs between two revisions of a file.

`inputs` reads each revision as element trees, while `unchanged` empties the elements that both have
alike. `revision` lists the *owners* in what is left: the elements that have an id, and the roots.
All else belongs to the nearest owner around it. `pairing` finds each owner's counterpart, `details`
compares the two by their `contents`, and `comparing` puts the differences into words.
"""
