"""Arms: reading a URDF, and following a plan in joint space."""
