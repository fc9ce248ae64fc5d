"""Teachers that are not people: simulated ones, and files of presses."""
