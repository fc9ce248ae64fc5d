"""Helpers for writing CasADi expressions, and for evaluating them quickly."""
