"""Moves railML forward: `railml2` makes railML 3.2, and `railml3` takes each later step."""
