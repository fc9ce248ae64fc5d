"""What any simulated drone has: a room, motion capture, a radio and faults."""
