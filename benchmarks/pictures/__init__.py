"""The manual's pictures, taken from real lessons on the teaching page."""
