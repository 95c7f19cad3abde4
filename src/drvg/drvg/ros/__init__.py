"""Thin ROS 2 nodes. Importing this package, `stack` or `processes` needs no ROS."""
