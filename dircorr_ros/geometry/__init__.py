"""Shapes, the distances between them, the space that a robot sweeps, and the verdict on a plan."""
