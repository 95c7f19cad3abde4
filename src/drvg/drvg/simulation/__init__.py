"""A simulated base and its world, which need no ROS."""
