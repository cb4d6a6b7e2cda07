"""Works out the track plan from the graph: where tracks run, and where elements stand on them."""
