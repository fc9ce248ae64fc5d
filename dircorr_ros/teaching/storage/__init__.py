"""The lesson file: its records, and the state and the plans that they stand for."""
