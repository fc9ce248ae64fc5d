"""Terminals, keys and gamepads, with no ROS."""
