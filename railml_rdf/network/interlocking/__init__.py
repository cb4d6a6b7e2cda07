"""Checks routes, overlaps and train detection (TVD) sections against the track."""
