"""One folder for each make of drone, with a ``vehicle.py`` that ``registry`` finds."""
