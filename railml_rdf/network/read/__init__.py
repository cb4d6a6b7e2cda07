"""Records in the model what the files state, as their elements are read."""
