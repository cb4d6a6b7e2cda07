"""Turns XML into triples, which is called lifting. docs/reference/mapping.md has the rules."""
