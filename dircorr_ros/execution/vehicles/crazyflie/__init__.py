"""The Bitcraze Crazyflie, whose own controller follows the setpoints that we send it."""
