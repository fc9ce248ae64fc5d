"""Rules that a plan must keep, with a file for each kind in ``kinds/``."""
