"""Turns triples and shapes into findings.

The shapes decide what is a fault. The Python code finds its line and words its message.
"""
