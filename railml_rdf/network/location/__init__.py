"""Works out where along the track each element stands, and what it covers."""
