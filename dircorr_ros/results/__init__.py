"""The plans that a user gets, and their plots, tables and messages."""
