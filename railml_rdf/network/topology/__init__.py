"""Works out how net elements join, and which ways a train can take over them."""
