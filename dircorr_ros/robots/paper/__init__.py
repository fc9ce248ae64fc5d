"""The three robots of the paper."""
