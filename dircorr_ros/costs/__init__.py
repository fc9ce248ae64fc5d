"""The ``CostTerm`` interface in term.py, and a file for each term."""
