"""The built-in robots, one to a file."""
