"""Talking to a Crazyflie through cflib. Only ``client`` imports that library, which is GPLv3."""
