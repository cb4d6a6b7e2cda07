"""Holds routes, overlaps and train detection sections against the track."""
