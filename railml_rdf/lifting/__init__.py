"""Turns XML into triples, which is called lifting. docs/mapping.md has the rules."""
