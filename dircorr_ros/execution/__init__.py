"""Running plans: one executor, and a driver for playback, for an arm and for a drone."""
