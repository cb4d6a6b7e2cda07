"""The helpers that tests share, one job to a module."""
