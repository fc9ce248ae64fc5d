"""The sticks that take a Mambo where it should be."""
