"""Turns routes into twists, and stops the robot for obstacles."""
