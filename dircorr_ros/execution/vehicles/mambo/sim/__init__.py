"""A simulated Mambo, which misbehaves as the real one does."""
