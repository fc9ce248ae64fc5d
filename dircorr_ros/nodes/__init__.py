"""One file per ROS node. This is the only package that imports rclpy or messages."""
