"""The policy that takes a robot to a goal. It uses no ROS and no clock, and never waits."""
