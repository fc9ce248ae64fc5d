"""Reading a gamepad as keys."""
