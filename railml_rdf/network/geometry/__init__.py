"""Puts net elements and located elements on the map."""
