"""What a Crazyflie is to follow, and what it does by itself if it hears no more."""
