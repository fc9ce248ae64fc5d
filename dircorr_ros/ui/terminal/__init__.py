"""The teacher's console in a terminal."""
