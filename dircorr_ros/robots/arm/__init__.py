"""An arm that is described by a URDF."""
