"""A simulated Crazyflie, which misbehaves as its real firmware does."""
