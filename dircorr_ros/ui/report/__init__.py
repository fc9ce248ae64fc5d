"""A lesson written up as one HTML page and two CSV files, from its records alone."""
