"""The interface to a base's kinematics."""

from typing import Protocol

from drvg.kinematics.twist import Twist


class MotionModel(Protocol):
    """Says which motions a base can make. Each drive has one implementation."""

    def constrain(self, twist: Twist) -> Twist:
        """Return the part of a twist that the base's wheels can produce."""
        ...
