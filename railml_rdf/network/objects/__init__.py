"""Works out what holds for each object: its group, what it inherits, its role and its state."""
