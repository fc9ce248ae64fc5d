"""Where the drone is, and where it should be."""
