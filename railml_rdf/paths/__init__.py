"""The parts of `path` and `nearest`: finding the elements, following the track, and the output."""

EXTENSIONS = {".txt": "text", ".json": "json", ".geojson": "geojson"}
