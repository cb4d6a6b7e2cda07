"""The first stage: the SHACL shapes, shipped or the user's own, and what each rule reads."""
