"""The parts of `path`: finding the two ends, listing what the way passes, and writing it."""

EXTENSIONS = {".txt": "text", ".json": "json", ".geojson": "geojson"}
