"""Turns triples into the element trees of railML documents again. That is called *restoring*."""
