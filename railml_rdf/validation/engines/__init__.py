"""The second stage: runs the shapes on a graph, whole or in pieces."""
