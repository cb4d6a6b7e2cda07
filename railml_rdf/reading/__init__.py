"""Opens a file, bytes or a stream, and reads it as XML, RDF or TOML."""
