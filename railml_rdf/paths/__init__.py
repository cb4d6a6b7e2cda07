"""The way between two elements that a user names: its ends, what it passes, and its formats."""

EXTENSIONS = {".txt": "text", ".json": "json", ".geojson": "geojson"}
