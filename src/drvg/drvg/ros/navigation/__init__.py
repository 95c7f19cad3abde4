"""The ROS side of navigation, which the nodes that take goals and routes share."""
