"""What any drone needs in order to be flown. Nothing here knows a make of drone, or imports ROS."""
