"""Fitting the dynamics to flight logs."""
