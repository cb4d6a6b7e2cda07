"""Runs the shapes on a graph. This is the second stage of validation."""
