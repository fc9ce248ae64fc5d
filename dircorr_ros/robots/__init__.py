"""The ``Robot`` interface in robot.py, and a file or a folder for each kind of robot."""
