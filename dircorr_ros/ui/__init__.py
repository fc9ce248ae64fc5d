"""What a teacher sees and presses: the terminal, a gamepad, the page and reports. None of it needs ROS."""
