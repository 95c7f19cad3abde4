"""What ROS messages mean, without ROS: for those that a node receives and those in a bag alike."""

from typing import Any

Message = Any
"""Anything with the fields of a ROS message."""
