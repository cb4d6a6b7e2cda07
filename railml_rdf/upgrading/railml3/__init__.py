"""Moves railML 3 from one version to the next, on the element tree.

`steps` has the order of the work. Most modules give some facts their new place, and then `table`
applies the ontology's table of changes, which leaves out and lists whatever has found none.
"""
