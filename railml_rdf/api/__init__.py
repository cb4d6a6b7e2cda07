"""The public functions. Each has a module of its own name, with the type of its result."""
